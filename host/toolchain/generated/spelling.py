"""Translate a kernel for the host, with every operator as a call that a prelude defines.

The translation for an ATmega trusts a kernel and is fitted to one state. This one runs inside the
user's own process, so it checks each index and divisor. It is C, or Python where there is no
compiler; prelude.h and prelude.py give the calls their meaning.
"""

import ast

from ..avr.translator.source import POINTERS, Kernel, assigned_names, parameters, range_arguments
from ..avr.translator.text import indented

_CALLS = {
    ast.Add: "add",
    ast.Sub: "subtract",
    ast.Mult: "multiply",
    ast.FloorDiv: "divide",
    ast.Mod: "modulo",
    ast.LShift: "shift_left",
    ast.RShift: "shift_right",
    ast.BitAnd: "bit_and",
    ast.BitOr: "bit_or",
    ast.BitXor: "bit_xor",
}
_RELATIONS = {ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}


def local_names(kernel: Kernel) -> list[tuple[str, str]]:
    """List every local as (function, name). Its place in the list is its slot in a run."""
    return [
        (function.name, name)
        for function in kernel.functions.values()
        for name in sorted({*parameters(function), *assigned_names(function)} - set(POINTERS))
    ]


def spell(kernel: Kernel, in_c: bool) -> str:
    """Give the kernel's functions. The kernel itself is `kernel(run, count)`."""
    speller = _Speller(kernel, in_c)
    functions = list(kernel.functions.values())
    lines = [f"{speller.signature(each)};" for each in functions if in_c]
    return "\n".join(lines + [line for each in functions for line in speller.function(each)]) + "\n"


class _Speller:
    def __init__(self, kernel: Kernel, in_c: bool) -> None:
        self._kernel, self._in_c = kernel, in_c
        self._slots = {local: slot for slot, local in enumerate(local_names(kernel))}
        self._function = kernel.entry

    def signature(self, function: ast.FunctionDef) -> str:
        values = [f"v{self._slots[function.name, name]}" for name in _value_parameters(function)]
        if self._in_c:
            listed = "".join(f", word {name}" for name in values)
            return f"static inline word {self._name(function)}(Run *run{listed})"
        return f"def {self._name(function)}({', '.join(['run', *values])})"

    def function(self, function: ast.FunctionDef) -> list[str]:
        self._function, given = function, _value_parameters(function)
        unset = sorted(assigned_names(function) - set(given))
        body = [f"{'word ' * self._in_c}v{self._slot(name)} = number(0);" for name in unset]
        body += [self._set(name, f"v{self._slot(name)}") for name in given]
        body += [*self._block(function.body), "return number(0);"]
        return self._suite(self.signature(function), body)

    def _name(self, function: ast.FunctionDef) -> str:
        if function is self._kernel.entry:
            return "kernel"
        return f"helper{list(self._kernel.functions).index(function.name)}"

    def _slot(self, name: str) -> int:
        return self._slots[self._function.name, name]

    def _set(self, name: str, value: str) -> str:
        slot = self._slot(name)
        return f"v{slot} = assign(run, {slot}, v{slot}, {value});"

    def _suite(self, head: str, body: list[str]) -> list[str]:
        if self._in_c:
            return [f"{head} {{", *indented(body), "}"]
        return [f"{head}:", *indented(body or ["pass"])]

    def _block(self, statements: list[ast.stmt]) -> list[str]:
        return [line for statement in statements for line in self._statement(statement)]

    def _statement(self, node: ast.stmt) -> list[str]:
        match node:
            case ast.Assign([target], value):
                return [self._store(target, self._value(value))]
            case ast.AugAssign(target, op, value):
                return [self._store(target, self._operation(op, self._value(target), value, node))]
            case ast.Expr(ast.Call() as call):
                return [f"{self._value(call)};"]
            case ast.If(test, body, orelse):
                taken = self._suite(f"if ({self._condition(test)})", self._block(body))
                return taken + (self._suite("else", self._block(orelse)) if orelse else [])
            case ast.While(test, body):
                inside = [f"spend(run, {node.lineno});", *self._block(body)]
                return self._suite(f"while ({self._condition(test)})", inside)
            case ast.For():
                return self._counted(node)
            case ast.Return(value):
                return [f"return {self._value(value) if value else 'number(0)'};"]
            case ast.Break() | ast.Continue():
                return [f"{ast.unparse(node)};"]
        return []

    def _store(self, target: ast.expr, value: str) -> str:
        if isinstance(target, ast.Subscript):
            index = self._value(target.slice)
            return f"write_{ast.unparse(target.value)}(run, {index}, {value}, {target.lineno});"
        return self._set(ast.unparse(target), value)

    def _counted(self, loop: ast.For) -> list[str]:
        start, stop, step = range_arguments(loop)
        first, end = (
            f"whole(run, {self._value(each)}, {loop.lineno})" if each else "0"
            for each in (start, stop)
        )
        stride, name = self._kernel.value_of(step) if step else 1, ast.unparse(loop.target)
        assert stride
        head = f"for k in range({first}, {end}, {stride})"
        if self._in_c:
            sign = "<" if stride > 0 else ">"
            head = f"for (int32_t k = {first}, end = {end}; k {sign} end; k += {stride})"
        take = [f"v{self._slot(name)} = number(0);", self._set(name, "number(k)")]
        return self._suite(head, [*take, *self._block(loop.body)])

    def _condition(self, node: ast.expr) -> str:
        match node:
            case ast.BoolOp(op, values):
                joints = (" and ", " && ") if isinstance(op, ast.And) else (" or ", " || ")
                return f"({joints[self._in_c].join(map(self._condition, values))})"
            case ast.UnaryOp(ast.Not(), operand):
                return f"({'!' if self._in_c else 'not '}{self._condition(operand)})"
            case ast.Compare(left, [op], [right]):
                relation = _RELATIONS[type(op)]
                return f"(size({self._value(left)}) {relation} size({self._value(right)}))"
        return f"(size({self._value(node)}) != 0)"

    def _operation(
        self, op: ast.operator, left: str, right: ast.expr, at: ast.stmt | ast.expr
    ) -> str:
        return f"{_CALLS[type(op)]}(run, {left}, {self._value(right)}, {at.lineno})"

    def _value(self, node: ast.expr) -> str:
        if (constant := self._kernel.value_of(node)) is not None:
            return f"number({constant})"
        match node:
            case ast.Name(name):
                return f"v{self._slot(name)}"
            case ast.Subscript(pointer, index):
                return f"read_{ast.unparse(pointer)}(run, {self._value(index)}, {node.lineno})"
            case ast.UnaryOp(op, operand):
                minuend = f"number({0 if isinstance(op, ast.USub) else -1})"
                return self._operation(ast.Sub(), minuend, operand, node)
            case ast.BinOp(left, op, right):
                return self._operation(op, self._value(left), right, node)
            case ast.IfExp(test, body, orelse):
                when, yes, no = self._condition(test), self._value(body), self._value(orelse)
                return f"({when} ? {yes} : {no})" if self._in_c else f"({yes} if {when} else {no})"
            case ast.Call(ast.Name("int"), [argument]):
                return self._value(argument)
        assert isinstance(node, ast.Call)
        callee = self._kernel.functions[ast.unparse(node.func)]
        given = dict(zip(parameters(callee), node.args, strict=True))
        values = [self._value(given[name]) for name in _value_parameters(callee)]
        return f"{self._name(callee)}({', '.join(['run', *values])})"


def _value_parameters(function: ast.FunctionDef) -> list[str]:
    return [name for name in parameters(function) if name not in POINTERS]
