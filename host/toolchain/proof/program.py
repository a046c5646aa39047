"""Reduce a kernel to a few kinds of statement, whose expressions have no effects.

A local is named `function.name`. Names that start with @ are the prover's own.
"""

import ast
from dataclasses import dataclass, field

from ..avr.translator.source import (
    OPERATORS,
    POINTERS,
    Kernel,
    assigned_names,
    parameters,
    range_arguments,
)

COUNT = "@count"
SAMPLE_INDEX = "@index"


@dataclass(frozen=True)
class Local:
    """A local's value."""

    name: str
    node: ast.AST | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Word:
    """`pointer[index]`."""

    pointer: str
    index: "Expression"
    node: ast.AST | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Operation:
    """A binary operator, spelt as in C. With no node it is not the kernel's, and is not checked."""

    operator: str
    left: "Expression"
    right: "Expression"
    node: ast.AST | None = field(default=None, compare=False)


Expression = int | Local | Word | Operation


@dataclass(eq=False)
class Test:
    """Run `before`, then compare."""

    relation: type[ast.cmpop]
    left: Expression
    right: Expression
    before: "list[Statement]" = field(default_factory=list)


@dataclass(eq=False)
class Logic:
    """`and`, `or` or `not`."""

    operator: type[ast.AST]
    operands: "list[Test | Logic]"


@dataclass(eq=False)
class Assign:
    """`divisor` is a variable divisor or shift, of which each value may be tried in turn."""

    target: Local | Word
    value: Expression
    divisor: Expression | None = None


@dataclass(eq=False)
class Branch:
    """An `if`."""

    test: Test | Logic
    body: "list[Statement]"
    otherwise: "list[Statement]"


@dataclass(eq=False)
class Loop:
    """A `while`, or a `for` whose body first takes and advances a hidden counter."""

    test: Test | Logic
    body: "list[Statement]"
    distance: Expression | None = None
    """Of a `for`: how many trips are left, at most."""
    is_over_samples: bool = False


@dataclass(eq=False)
class Call:
    """Run a helper whose parameters are set, move its result, and forget its locals."""

    function: str
    result: str


@dataclass(eq=False)
class Jump:
    """`break`, `continue` or `return`."""

    kind: type[ast.AST]


@dataclass(eq=False)
class Forget:
    """Unset locals."""

    names: list[str]


Statement = Assign | Branch | Loop | Call | Jump | Forget


def lower(kernel: Kernel) -> dict[str, list[Statement]]:
    """Give the body of each function. It leaves its result in `function.return`."""
    return {
        name: _Lowering(kernel, function).block(function.body)
        for name, function in kernel.functions.items()
    }


class _Lowering:
    def __init__(self, kernel: Kernel, function: ast.FunctionDef) -> None:
        self._kernel = kernel
        self._function = function
        self._temporaries: list[str] = []

    def block(self, nodes: list[ast.stmt]) -> list[Statement]:
        out: list[Statement] = []
        for node in nodes:
            known = len(self._temporaries)
            self._statement(node, out)
            if self._temporaries[known:]:
                out.append(Forget(self._temporaries[known:]))
                del self._temporaries[known:]
        return out

    def _local(self, name: str, node: ast.AST | None = None) -> Local:
        return Local(f"{self._function.name}.{name}", node)

    def _temporary(self) -> Local:
        local = self._local(f"@{len(self._temporaries)}")
        self._temporaries.append(local.name)
        return local

    def _statement(self, node: ast.stmt, out: list[Statement]) -> None:
        match node:
            case ast.Assign([ast.Subscript() as target], value):
                result, index = self._operands([value, target.slice], out)
                _assign(Word(ast.unparse(target.value), index, target), result, out)
            case ast.Assign([ast.Name(name)], value):
                _assign(self._local(name), self._value(value, out), out)
            case ast.AugAssign(target, op, value):
                place = self._value(target, out)
                assert isinstance(place, Local | Word)
                old = self._kept(place, out) if self._has_steps(value) else place
                change = self._value(value, out)
                _assign(place, Operation(OPERATORS[type(op)][0], old, change, node), out)
            case ast.Expr(ast.Call(ast.Name(name)) as call) if name in self._kernel.functions:
                self._value(call, out)
            case ast.Expr(ast.Call() as call):
                self._kept(self._value(call, out), out)
            case ast.If(test, body, orelse):
                out.append(Branch(self._condition(test), self.block(body), self.block(orelse)))
            case ast.While(test, body):
                out += self._counted_by_hand(node) or [
                    Loop(self._condition(test), self.block(body))
                ]
            case ast.For():
                self._for(node, out)
            case ast.Return(value):
                if value:
                    out.append(Assign(self._local("return"), self._value(value, out)))
                out.append(Jump(ast.Return))
            case ast.Break() | ast.Continue():
                out.append(Jump(type(node)))

    def _for(self, loop: ast.For, out: list[Statement]) -> None:
        start, stop, step = range_arguments(loop)
        name = self._local(ast.unparse(loop.target))
        stride = self._kernel.value_of(step) if step else 1
        assert stride
        starts_at_zero = start is None or self._kernel.value_of(start) == 0
        if starts_at_zero and stride == 1 and self._is_whole_block(loop, stop):
            out.append(self._sample_loop(name, loop.body))
        else:
            first, last = self._operands([start or ast.Constant(0), stop], out)
            counter, end = self._kept(first, out), self._kept(last, out)
            advance = [
                Assign(name, counter),
                Assign(counter, Operation("+", counter, stride, loop)),
            ]
            test = Test(ast.Lt if stride > 0 else ast.Gt, counter, end)
            distance = Operation("/", Operation("-", end, counter), stride)
            out.append(Loop(test, [*advance, *self.block(loop.body)], distance))
        # Viper and C leave different values in it.
        out.append(Forget([name.name]))

    def _is_whole_block(self, loop: ast.stmt, stop: ast.expr) -> bool:
        function = self._function
        is_outermost = function is self._kernel.entry and loop in function.body
        return is_outermost and ast.unparse(stop) == "count" not in assigned_names(function)

    def _sample_loop(self, name: Local, body: list[ast.stmt]) -> Loop:
        index = Local(SAMPLE_INDEX)
        test = Test(ast.Lt, index, Local(COUNT))
        return Loop(test, [Assign(name, index), *self.block(body)], is_over_samples=True)

    def _counted_by_hand(self, loop: ast.While) -> list[Statement]:
        """Recognise `i = 0` and `while i < count: ...; i += 1` as the loop over the samples."""
        match loop:
            case ast.While(ast.Compare(ast.Name(name), [ast.Lt()], [stop]), [*body, last]):
                if not self._is_whole_block(loop, stop) or ast.unparse(last) != f"{name} += 1":
                    return []
                earlier = self._function.body[: self._function.body.index(loop)]
                setters = [ast.unparse(each) for each in earlier if name in assigned_names(each)]
                jumps = any(isinstance(each, ast.Continue | ast.Break) for each in _own(body))
                if setters[-1:] == [f"{name} = 0"] and not (jumps or name in assigned_names(*body)):
                    index = self._local(name)
                    return [self._sample_loop(index, body), Assign(index, Local(COUNT))]
        return []

    def _condition(self, node: ast.expr) -> Test | Logic:
        before: list[Statement] = []
        match node:
            case ast.BoolOp(op, operands):
                return Logic(type(op), [self._condition(each) for each in operands])
            case ast.UnaryOp(ast.Not(), operand):
                return Logic(ast.Not, [self._condition(operand)])
            case ast.Compare(left, [op], [right]):
                first, second = self._operands([left, right], before)
                return Test(type(op), first, second, before)
        return Test(ast.NotEq, self._value(node, before), 0, before)

    def _value(self, node: ast.expr, out: list[Statement]) -> Expression:
        if (number := self._kernel.value_of(node)) is not None:
            return number
        match node:
            case ast.Name(name):
                return self._local(name, node)
            case ast.Subscript(pointer, index):
                return Word(ast.unparse(pointer), self._value(index, out), node)
            case ast.UnaryOp(op, operand):
                minuend = 0 if isinstance(op, ast.USub) else -1
                return Operation("-", minuend, self._value(operand, out), node)
            case ast.BinOp(left, op, right):
                first, second = self._operands([left, right], out)
                return Operation(OPERATORS[type(op)][0], first, second, node)
            case ast.IfExp(test, body, orelse):
                result, condition = self._temporary(), self._condition(test)
                arms: list[list[Statement]] = [[], []]
                for arm, value in zip(arms, (body, orelse), strict=True):
                    arm.append(Assign(result, self._value(value, arm)))
                out.append(Branch(condition, *arms))
                return result
            case ast.Call(ast.Name("int"), [argument]):
                return self._value(argument, out)
        assert isinstance(node, ast.Call)
        callee = self._kernel.functions[ast.unparse(node.func)]
        given = dict(zip(parameters(callee), node.args, strict=True))
        names = [name for name in given if name not in POINTERS]
        values = self._operands([given[name] for name in names], out)
        out += map(Assign, [Local(f"{callee.name}.{name}") for name in names], values)
        result = self._temporary()
        out.append(Call(callee.name, result.name))
        return Local(result.name, node)

    def _operands(self, nodes: list[ast.expr], out: list[Statement]) -> list[Expression]:
        """Take operands from left to right, keeping each before a later one can change it."""
        values = []
        for i, node in enumerate(nodes):
            value = self._value(node, out)
            values.append(self._kept(value, out) if self._has_steps(*nodes[i + 1 :]) else value)
        return values

    def _kept(self, value: Expression, out: list[Statement]) -> Local:
        out.append(Assign(result := self._temporary(), value))
        return result

    def _has_steps(self, *nodes: ast.expr) -> bool:
        return any(
            isinstance(part, ast.IfExp)
            or (isinstance(part, ast.Call) and ast.unparse(part.func) != "int")
            for node in nodes
            for part in ast.walk(node)
        )


def _own(statements: list[ast.stmt]) -> list[ast.stmt]:
    """List the statements of a loop's body that lie in no inner loop."""
    branches = [each for each in statements if isinstance(each, ast.If)]
    return statements + [inner for each in branches for inner in _own(each.body + each.orelse)]


def parts(expression: Expression) -> list[Expression]:
    """List an expression and its operands, the outermost first."""
    if isinstance(expression, Operation):
        return [expression, *parts(expression.left), *parts(expression.right)]
    return [expression]


def _assign(target: Local | Word, value: Expression, out: list[Statement]) -> None:
    inside = parts(value)
    divisors = [
        part.right
        for part in inside
        if isinstance(part, Operation)
        and part.operator in ("/", ">>")
        and not isinstance(part.right, int)
    ]
    may_feed_back = target in inside or (isinstance(target, Word) and target.pointer == "state")
    out.append(Assign(target, value, divisors[0] if divisors and may_feed_back else None))
