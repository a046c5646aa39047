"""Refuse whatever lies outside the viper subset of docs/kernels.md."""

import ast
from itertools import permutations

from .source import (
    OPERATORS,
    POINTERS,
    SMALL_INT_LIMIT,
    Kernel,
    assigned_names,
    parameters,
    range_arguments,
)

_COMPARISONS = (ast.Eq, ast.NotEq, ast.Lt, ast.LtE, ast.Gt, ast.GtE)
_SIGNATURES = (["state", "block", "count"], ["state", "block", "side", "count"])

# A pointer's name with a fixed index, or with None for any.
Place = tuple[str, int | None]


def check_subset(kernel: Kernel) -> None:
    """Check every viper function of the file."""
    if parameters(kernel.entry) not in _SIGNATURES:
        kernel.refuse(kernel.entry, "a kernel takes state, block, perhaps side, and count")
    checkers = [_FunctionChecker(kernel, function) for function in kernel.functions.values()]
    for checker in checkers:
        checker.check_recursion()
    for checker in checkers:
        checker.check()


class _FunctionChecker:
    def __init__(self, kernel: Kernel, function: ast.FunctionDef) -> None:
        self._kernel = kernel
        self._function = function
        self._pointers = set(parameters(function)) & set(POINTERS)
        self._locals = (set(parameters(function)) | assigned_names(function)) - set(POINTERS)

    def check(self) -> None:
        function, refuse = self._function, self._kernel.refuse
        arguments = function.args
        if any((arguments.defaults, arguments.vararg, arguments.kwarg)) or (
            arguments.kwonlyargs or arguments.posonlyargs
        ):
            refuse(function, "parameters must be plain, with no defaults")
        for parameter in arguments.args:
            wanted = "ptr32" if parameter.arg in POINTERS else "int"
            if not parameter.annotation or ast.unparse(parameter.annotation) != wanted:
                refuse(parameter, f"{parameter.arg} must be {wanted}; pointers are {POINTERS}")
        for name in sorted(self._locals & {*self._kernel.constants, *self._kernel.functions}):
            refuse(function, f"the local {name} hides a constant or a helper; rename it")
        self._statements(function.body[bool(ast.get_docstring(function)) :])

    def check_recursion(self) -> None:
        waiting, seen = [self._function], set()
        while waiting:
            for call, callee in self._helper_calls(waiting.pop()):
                if callee is self._function:
                    self._kernel.refuse(call, "recursion has no bound on its stack; use a loop")
                if callee.name not in seen:
                    seen.add(callee.name)
                    waiting.append(callee)

    def _statements(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            self._statement(statement)

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Assign(targets, value):
                for target in targets:
                    self._target(target)
                if len(targets) > 1:
                    self._kernel.refuse(node, "assign to one target at a time")
                self._values(value, *filter(None, [getattr(targets[0], "slice", None)]))
            case ast.AugAssign(target, op, value) if type(op) in OPERATORS:
                self._target(target)
                self._values(target, value)
            case ast.If(test, body, orelse) | ast.While(test, body, [] as orelse):
                self._condition(test)
                self._statements(body + orelse)
            case ast.For(ast.Name(), ast.Call(ast.Name("range"), [_, *rest], []), _, []) if (
                len(rest) < 3
            ):
                self._loop(node)
            case ast.Expr(ast.Call() as value) | ast.Return(ast.expr() as value):
                self._value(value)
            case ast.Break() | ast.Continue() | ast.Pass() | ast.Return():
                pass
            case _:
                self._outside(node)

    def _loop(self, loop: ast.For) -> None:
        start, stop, step = range_arguments(loop)
        self._target(loop.target)
        self._values(*filter(None, (start, stop)))
        if step and not self._kernel.value_of(step):
            self._kernel.refuse(step, "the step of a range must be a constant other than 0")
        if assigned_names(loop.target) & assigned_names(*loop.body):
            self._kernel.refuse(loop, "the loop changes its own counter; use while")
        self._statements(loop.body)

    def _target(self, node: ast.expr) -> None:
        match node:
            case ast.Subscript(ast.Name("side")):
                self._kernel.refuse(node, "side is read only")
            case ast.Subscript() | ast.Name():
                self._value(node)
            case _:
                self._outside(node)

    def _condition(self, node: ast.expr) -> None:
        match node:
            case ast.BoolOp(values=values):
                for value in values:
                    self._condition(value)
            case ast.UnaryOp(ast.Not(), operand):
                self._condition(operand)
            case ast.Compare(left, [op], [right]) if isinstance(op, _COMPARISONS):
                self._values(left, right)
            case ast.Constant(bool()):
                pass
            case _:
                self._value(node)

    def _value(self, node: ast.expr) -> None:
        constant = self._kernel.value_of(node)
        if constant is not None and not -SMALL_INT_LIMIT <= constant < SMALL_INT_LIMIT:
            self._kernel.refuse(node, f"{ast.unparse(node)} lies outside ±2³⁰")
        match node:
            case ast.Constant(value) if type(value) is int:
                pass
            case ast.Name(name):
                if name not in self._locals and constant is None:
                    self._kernel.refuse(node, f"{name} is neither an int local nor a const()")
            case ast.Subscript(ast.Name(pointer), index) if pointer in self._pointers:
                if self._helper_calls(index):
                    self._kernel.refuse(node, "an index calls a helper; put it in a local first")
                self._value(index)
            case ast.UnaryOp(ast.USub() | ast.Invert(), operand):
                self._value(operand)
            case ast.BinOp(left, op, right) if type(op) in OPERATORS:
                if constant is None:
                    self._values(left, right)
            case ast.IfExp(test, body, orelse):
                self._condition(test)
                self._value(body)
                self._value(orelse)
            case ast.Call(ast.Name("int"), [argument], []):
                self._value(argument)
            case ast.Call(ast.Name(name), _, []) if name in self._kernel.functions:
                self._call(node, self._kernel.functions[name])
            case _:
                self._outside(node)

    def _call(self, call: ast.Call, callee: ast.FunctionDef) -> None:
        names = parameters(callee)
        if len(names) != len(call.args):
            self._kernel.refuse(call, f"{callee.name} takes {len(names)} arguments")
        values = []
        for name, argument in zip(names, call.args, strict=True):
            if name not in POINTERS:
                values.append(argument)
            elif name not in self._pointers or ast.unparse(argument) != name:
                self._kernel.refuse(argument, f"pass {name} itself as {callee.name}'s {name}")
        self._values(*values)

    def _values(self, *operands: ast.expr) -> None:
        """Check operands that Python takes from left to right, and C in any order."""
        for operand in operands:
            self._value(operand)
        for writer, other in permutations(operands, 2):
            for pointer, index in (
                self._places(writer, ast.Store) if self._helper_calls(writer) else ()
            ):
                touched = {at for name, at in self._places(other, object) if name == pointer}
                if touched and (index is None or touched & {index, None}):
                    self._kernel.refuse(
                        writer, "a helper changes what this line also uses; call it a line earlier"
                    )

    def _places(self, node: ast.AST, use: type) -> set[Place]:
        places = {
            (ast.unparse(each.value), self._kernel.value_of(each.slice))
            for each in ast.walk(node)
            if isinstance(each, ast.Subscript) and isinstance(each.ctx, use)
        }
        return places.union(*(self._places(callee, use) for _, callee in self._helper_calls(node)))

    def _helper_calls(self, node: ast.AST) -> list[tuple[ast.Call, ast.FunctionDef]]:
        functions = self._kernel.functions
        return [
            (each, functions[ast.unparse(each.func)])
            for each in ast.walk(node)
            if isinstance(each, ast.Call) and ast.unparse(each.func) in functions
        ]

    def _outside(self, node: ast.AST) -> None:
        shown = ast.unparse(node).splitlines()[0][:60]
        self._kernel.refuse(node, f"`{shown}` is outside the viper subset; see docs/kernels.md")
