"""Prove how large each value of a kernel can get, for any input, from one initial state.

This is abstract interpretation over intervals. The kernel is called with one sample again and
again, until no span of its state grows. Helpers are followed into at each call.
"""

import ast
from bisect import bisect_left, bisect_right, insort
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import reduce

from .source import POINTERS, Kernel, parameters, range_arguments
from .spans import AVR_INT, NEGATED, WORD, Span, apply, satisfying, single

# Locals by name and state words by index. None, in place of the whole, is code that cannot run.
Values = dict[str | int, Span]
_ZERO, _ONE = single(0), single(1)
# What a loop leaves in its counter, on which viper and C differ. It swallows any span joined to it.
_SPENT = Span(2 * WORD.low, 2 * WORD.high)


@dataclass
class Facts:
    """What holds on every run. A node that is missing never runs."""

    nodes: dict[ast.AST, Span] = field(default_factory=dict)
    """The value of each expression and augmented assignment, and each function's result."""
    variables: dict[tuple[str, str], Span] = field(default_factory=dict)
    """By function and name."""
    stored: dict[int, Span] = field(default_factory=dict)
    """What is ever written to each state word."""
    indices: dict[ast.Subscript, Span] = field(default_factory=dict)
    """The state words that each subscript can reach."""
    reached: set[ast.AST] = field(default_factory=set)
    """Statements and conditions."""


@dataclass
class _Frame:
    function: ast.FunctionDef
    calls: tuple[ast.Call, ...]
    returns: list[Values | None] = field(default_factory=list)
    result: Span | None = None
    breaks: list[Values | None] = field(default_factory=list)
    continues: list[Values | None] = field(default_factory=list)


def analyse(kernel: Kernel, state: Sequence[int]) -> Facts:
    """Bound everything in a kernel that starts from `state`."""
    analysis = _Analysis(kernel, len(state))
    values: Values = {index: single(word) for index, word in enumerate(state)}
    while True:
        after = dict(values)
        analysis.call(kernel.entry, {"count": _ONE}, after, ())
        if (after := analysis.widen(values, after)) == values:
            return analysis.facts
        values = after


def _join(*branches: Values | None) -> Values | None:
    live = [branch for branch in branches if branch is not None]
    if not live:
        return None
    joined = dict(live[0])
    for branch in live[1:]:
        for key, span in branch.items():
            if joined.setdefault(key, span) is not span:
                joined[key] = span.hull(joined[key])
    return joined


def _note(table: dict, key: Hashable, span: Span) -> Span:
    table[key] = span.hull(table.get(key, span))
    return span


class _Analysis:
    def __init__(self, kernel: Kernel, size: int) -> None:
        self.facts = Facts()
        self._kernel = kernel
        self._words = Span(0, size - 1)
        self._frame = _Frame(kernel.entry, ())
        self._loop_heads: dict[Hashable, Values | None] = {}
        # A growing span jumps to the next of these. Comparisons add the limits that they test.
        self._limits = sorted({*_SPENT, *WORD, *AVR_INT, -128, -1, 0, 1, 127, 255})

    def widen(self, before: Values, after: Values) -> Values:
        """Join the two, and let whatever grew jump ahead, so that loops settle."""
        widened, limits = dict(before), self._limits
        for key, span in after.items():
            old = widened.setdefault(key, span)
            if not span.within(old):
                widened[key] = Span(
                    old.low if span.low >= old.low else limits[bisect_right(limits, span.low) - 1],
                    old.high if span.high <= old.high else limits[bisect_left(limits, span.high)],
                )
        return widened

    def call(
        self,
        function: ast.FunctionDef,
        arguments: dict[str, Span],
        values: Values,
        calls: tuple[ast.Call, ...],
    ) -> Span:
        """Run a function, and leave its effect on the state in `values`."""
        caller, self._frame = self._frame, (frame := _Frame(function, calls))
        inside: Values = {key: span for key, span in values.items() if isinstance(key, int)}
        for name, span in arguments.items():
            self._set(name, span, inside)
        self._return(_ZERO, self._run(function.body, inside))
        self._frame = caller
        after = _join(*frame.returns) or {}
        values.update({key: span for key, span in after.items() if isinstance(key, int)})
        return _note(self.facts.nodes, function, frame.result or _ZERO)

    def _return(self, result: Span, values: Values | None) -> None:
        if values is not None:
            self._frame.returns.append(values)
            self._frame.result = result.hull(self._frame.result or result)

    def _run(self, statements: list[ast.stmt], values: Values | None) -> Values | None:
        for statement in statements:
            if values is not None:
                self.facts.reached.add(statement)
                values = self._step(statement, values)
        return values

    def _step(self, node: ast.stmt, values: Values) -> Values | None:
        match node:
            case ast.Assign([target], value):
                self._store(target, self._value(value, values), values)
            case ast.AugAssign(target, op, value):
                result = apply(op, self._value(target, values), self._value(value, values))
                self._store(target, _note(self.facts.nodes, node, result), values)
            case ast.Expr(ast.Call() as call):
                self._value(call, values)
            case ast.If(test, body, orelse):
                taken, skipped = self._split(test, values)
                return _join(self._run(body, taken), self._run(orelse, skipped))
            case ast.While() | ast.For():
                return self._loop(node, values)
            case ast.Return(value):
                self._return(self._value(value, values) if value else _ZERO, values)
                return None
            case ast.Break() | ast.Continue():
                frame = self._frame
                (frame.breaks if isinstance(node, ast.Break) else frame.continues).append(values)
                return None
        return values

    def _loop(self, loop: ast.While | ast.For, values: Values) -> Values | None:
        frame = self._frame
        outer, frame.breaks = (frame.breaks, frame.continues), []
        if isinstance(loop, ast.While):
            left = self._repeat(loop, values, None)
        else:
            left = self._count(loop, values)
        left = _join(left, *frame.breaks)
        frame.breaks, frame.continues = outer
        if left is not None and isinstance(loop, ast.For):
            left[ast.unparse(loop.target)] = _SPENT
        return left

    def _count(self, loop: ast.For, values: Values) -> Values | None:
        start, stop, step = range_arguments(loop)
        first = self._value(start, values) if start else _ZERO
        end = self._value(stop, values)
        stride = self._value(step, values).low if step else 1
        inside = Span(first.low, end.high - 1) if stride > 0 else Span(end.low + 1, first.high)
        # C's counter also holds the value that ends the loop.
        held = first.hull(end).hull(apply(ast.Add(), inside.hull(first), single(stride)))
        self._set(ast.unparse(loop.target), held, values)
        if inside.low > inside.high:
            return values
        if inside.is_single and first.is_single and end.is_single:
            return self._once(loop, values, inside)
        return self._repeat(loop, values, inside)

    def _repeat(self, loop: ast.While | ast.For, values: Values, at: Span | None) -> Values | None:
        # Going on from the last visit keeps nested loops from multiplying the work.
        place = (self._frame.calls, loop)
        head = _join(values, self._loop_heads.get(place)) or values
        while True:
            inside: Values | None = dict(head)
            left: Values | None = dict(head)
            if isinstance(loop, ast.While):
                inside, left = self._split(loop.test, dict(head))
            widened = self.widen(head, self._once(loop, inside, at) or {})
            if widened == head:
                self._loop_heads[place] = head
                return left
            head = widened

    def _once(
        self, loop: ast.While | ast.For, values: Values | None, at: Span | None
    ) -> Values | None:
        if values is not None and at and isinstance(loop, ast.For):
            values[ast.unparse(loop.target)] = at
        continues: list[Values | None] = []
        self._frame.continues = continues
        return _join(self._run(loop.body, values), *continues)

    def _split(self, test: ast.expr, values: Values | None) -> tuple[Values | None, Values | None]:
        """Give what is known where a condition holds, and where it does not."""
        if values is None:
            return None, None
        self.facts.reached.add(test)
        match test:
            case ast.UnaryOp(ast.Not(), operand):
                holds, fails = self._split(operand, values)
                return fails, holds
            case ast.BoolOp(op, operands):
                order = 1 if isinstance(op, ast.And) else -1
                settled = []
                for operand in operands:
                    values, decided = self._split(operand, values)[::order]
                    settled.append(decided)
                holds, fails = (values, _join(*settled))[::order]
                return holds, fails
            case ast.Compare(left, [op], [right]):
                return self._compare(type(op), (left, right), values)
        return self._compare(ast.NotEq, (test, ast.Constant(0)), values)

    def _compare(
        self, op: type[ast.cmpop], sides: tuple[ast.expr, ast.expr], values: Values
    ) -> tuple[Values | None, Values | None]:
        spans = [self._value(side, values) for side in sides]
        for span in spans:
            for limit in (span.low - 1, span.low) if span.is_single else ():
                if limit not in self._limits:
                    insort(self._limits, limit)

        def where(relation: type[ast.cmpop]) -> Values | None:
            if (narrowed := satisfying(relation, *spans)) is None:
                return None
            known = dict(values)
            for side, span in zip(sides, narrowed, strict=True):
                if isinstance(side, ast.Name) and side.id in known:
                    known[side.id] = span
                elif (words := self.facts.indices.get(side)) and words.is_single:  # type: ignore
                    known[words.low] = span
            return known

        return where(op), where(NEGATED[op])

    def _value(self, node: ast.expr, values: Values) -> Span:
        return _note(self.facts.nodes, node, self._evaluate(node, values))

    def _evaluate(self, node: ast.expr, values: Values) -> Span:
        match node:
            case ast.Constant(int(value)):
                return single(int(value))
            case ast.Name(name) if name in self._kernel.constants:
                return single(self._kernel.constants[name])
            case ast.Name(name):
                if not values.get(name, _SPENT).within(WORD):
                    self._kernel.refuse(
                        node, f"{name} is unset here, or is an ended loop's; set it"
                    )
                return values[name]
            case ast.Subscript():
                words = self._reach(node, values)
                return reduce(Span.hull, map(values.__getitem__, words)) if words else WORD
            case ast.UnaryOp(op, operand):
                minuend = single(0 if isinstance(op, ast.USub) else -1)
                return apply(ast.Sub(), minuend, self._value(operand, values))
            case ast.BinOp(left, op, right):
                spans = self._value(left, values), self._value(right, values)
                constant = self._kernel.value_of(node) if spans[0].is_single else None
                return apply(op, *spans) if constant is None else single(constant)
            case ast.IfExp():
                return self._choose(node, values)
            case ast.Call(ast.Name("int"), [argument]):
                return self._value(argument, values)
        assert isinstance(node, ast.Call)
        callee = self._kernel.functions[ast.unparse(node.func)]
        arguments = {
            name: self._value(argument, values)
            for name, argument in zip(parameters(callee), node.args, strict=True)
            if name not in POINTERS
        }
        return self.call(callee, arguments, values, (*self._frame.calls, node))

    def _choose(self, node: ast.IfExp, values: Values) -> Span:
        branches = self._split(node.test, values)
        results = [
            self._value(result, branch)
            for result, branch in zip((node.body, node.orelse), branches, strict=True)
            if branch is not None
        ]
        values.update(_join(*branches) or {})
        return reduce(Span.hull, results)

    def _reach(self, node: ast.Subscript, values: Values) -> range:
        """Give the state words that a subscript may mean; none if it is not of the state."""
        index = self._value(node.slice, values)
        if not isinstance(node.value, ast.Name) or node.value.id != "state":
            return range(0)
        words = index.overlap(self._words)
        if words is None:
            self._kernel.refuse(node, f"this lies outside the state's {self._words.high + 1} words")
        _note(self.facts.indices, node, words)
        return range(words.low, words.high + 1)

    def _store(self, target: ast.expr, span: Span, values: Values) -> None:
        if isinstance(target, ast.Name):
            self._set(target.id, span, values)
        elif isinstance(target, ast.Subscript):
            words = self._reach(target, values)
            for word in words:
                _note(self.facts.stored, word, span)
                values[word] = span if len(words) == 1 else span.hull(values[word])

    def _set(self, name: str, span: Span, values: Values) -> None:
        values[name] = _note(self.facts.variables, (self._frame.function.name, name), span)
