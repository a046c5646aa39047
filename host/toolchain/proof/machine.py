"""Evaluate expressions and assignments in one world, and check each step."""

import ast
from collections import Counter, defaultdict
from functools import reduce

from . import arithmetic
from .findings import Findings, Kind
from .program import COUNT, SAMPLE_INDEX, Assign, Expression, Local, Operation, Test, Word
from .relations import FILLED, Relation
from .values import WORD, Place, Span, Value, add, between, constant, subtract, unknown
from .world import Limits, UnreachableError, World, stored

# The block, as locals: this trip's word and side word, any later word, and any word at all.
SAMPLE, SIDE, AHEAD, ANYWHERE = "@sample", "@side", "@ahead", "@anywhere"
# In the findings: all that is written to the block, and what is written to other trips' words.
BLOCK_WRITES, STRAY_WRITES = "@writes", "@strays"
UNBOUNDED = between(-(1 << 62), 1 << 62)

_SHIFTS = between(0, 31)
_MOST_CASES = 256


class Machine:
    """After an alarm it goes on with some value in range; the proof has failed by then."""

    def __init__(self, sums: dict[str, range], side: Span) -> None:
        self.sums = sums
        self.side = side
        self.findings = Findings()
        self.tested: dict[str | int, set[int]] = defaultdict(set)
        """For each variable, its values at which some comparison changes."""

    def value(self, expression: Expression, world: World) -> Value:
        """Evaluate an expression."""
        if isinstance(expression, int):
            return constant(expression)
        if isinstance(expression, Operation):
            return self._operate(expression, world)
        if isinstance(expression, Word):
            return self._load(expression, world)
        if expression.name in self.sums:
            return self._sum(expression.name, world)
        if expression.name in world.locals:
            return world.local(expression.name)
        if expression.node:
            self.findings.alarm("unset", expression.node)
        return unknown(WORD)

    def _operate(self, operation: Operation, world: World) -> Value:
        left, right = self.value(operation.left, world), self.value(operation.right, world)
        operator, node = operation.operator, operation.node
        if node and operator in ("<<", ">>"):
            right = self._within(_SHIFTS, right, "shift", node, world)
        elif node and operator in ("/", "%") and (span := world.span(right)).cut(0, 0):
            self.findings.alarm("division", node, span)
            right = unknown(span.cut(1, span.high) or between(1, 1))
        result = arithmetic.apply(world, operator, left, right)
        return self._within(WORD, result, "overflow", node, world) if node else result

    def _within(
        self, allowed: Span, value: Value, kind: Kind, node: ast.AST, world: World
    ) -> Value:
        if allowed.low <= value.low and value.high <= allowed.high:
            return value
        span = world.span(value)
        if allowed.low <= span.low and span.high <= allowed.high:
            return value.limited(span.low, span.high)
        self.findings.alarm(kind, node, span)
        return unknown(span.cut(allowed.low, allowed.high) or between(0, 0))

    def assign(self, statement: Assign, world: World) -> None:
        """Carry out an assignment."""
        target = statement.target
        if isinstance(target, Local):
            value = self._assigned(statement, target.name, world)
            world.locals[target.name] = stored(value)
        elif target.pointer == "state":
            index, words = self._state_index(target, world)
            self._store(index, words, self._assigned(statement, words, world), world)
        else:
            self._write_block(target, self._assigned(statement, BLOCK_WRITES, world), world)

    def _assigned(self, statement: Assign, place: Place, world: World) -> Value:
        cases = self._cases(statement, world)
        if not cases:
            return self._noted(self.value(statement.value, world), place, world)
        spans = []
        for case in cases:
            try:
                spans.append(case.span(self._noted(self.value(statement.value, case), place, case)))
            except UnreachableError:
                continue
        if not spans:
            raise UnreachableError(world)
        return unknown(reduce(Span.hull, spans))

    def _cases(self, statement: Assign, world: World) -> list[World]:
        """Give a world for each value of a small divisor, in which the statement is linear."""
        if statement.divisor is None:
            return []
        divisor = self.value(statement.divisor, world)
        members = world.span(divisor).members()
        cases = []
        for member in members if 1 < len(members) <= _MOST_CASES else ():
            try:
                (case := world.copy()).constrain(divisor, member, member)
            except UnreachableError:
                continue
            cases.append(case)
        return cases

    def _noted(self, value: Value, place: Place, world: World) -> Value:
        span = world.span(value)
        self.findings.write(place, span, _resting_level(value, place, world))
        return value.limited(span.low, span.high) if span.stride else constant(span.low)

    def _load(self, word: Word, world: World) -> Value:
        if word.pointer != "state":
            return self._read_block(word, world)
        return self._state_word(*self._state_index(word, world), world)

    def _state_index(self, word: Word, world: World) -> tuple[Value, range]:
        index = self.value(word.index, world)
        if word.node:
            if not world.cells:
                self.findings.alarm("index", word.node, world.span(index))
                raise UnreachableError(world)
            index = self._within(between(0, len(world.cells) - 1), index, "index", word.node, world)
        return index, world.span(index).members()

    def _state_word(self, index: Value, words: range, world: World) -> Value:
        if len(words) == 1:
            value = world.cell(words.start)
        elif entry := world.loaded.get(index.form):
            return entry[1]
        else:
            items = set(world.cells[words.start : words.stop : words.step])
            value = unknown(reduce(Span.hull, map(world.span, items)), words)
            world.loaded[index.form] = words, value
        for name, summed in self.sums.items():
            if words[0] in summed and words[-1] in summed:
                # The sum less this word is the sum of the others.
                low, high, largest_low, least_high = _totals(summed, world)
                others = subtract(self._sum(name, world), value)
                world.constrain(others, low - largest_low, high - least_high)
        return value

    def _sum(self, name: str, world: World) -> Value:
        item = world.locals[name]
        if not isinstance(item, Value):
            low, high, *_ = _totals(self.sums[name], world)
            if (span := item.cut(low, high)) is None:
                raise UnreachableError(world)
            world.locals[name] = span
        return world.local(name)

    def _store(self, index: Value, words: range, value: Value, world: World) -> None:
        for name, summed in self.sums.items():
            if words[0] in summed and words[-1] in summed:
                change = subtract(value, self._state_word(index, words, world))
                world.locals[name] = stored(add(self._sum(name, world), change))
            elif _overlap(words, summed):
                world.locals[name] = UNBOUNDED
        world.loaded = {k: v for k, v in world.loaded.items() if not _overlap(words, v[0])}
        if len(words) == 1:
            world.cells[words.start] = stored(value)
            for name, summed in self.sums.items():
                # Once a ring is cleared, its sum is known again.
                if words.start in summed and len(ends := set(_totals(summed, world)[:2])) == 1:
                    world.locals[name] = Span(min(ends), max(ends), 0)
            return
        span, part = world.span(value), slice(words.start, words.stop, words.step)
        either = {item: world.span(item).hull(span) for item in set(world.cells[part])}
        world.cells[part] = [either[item] for item in world.cells[part]]
        world.loaded[index.form] = words, value

    def _block_index(self, word: Word, world: World) -> tuple[Value, Span]:
        """Give the index, and how far ahead of this trip's word it lies."""
        assert word.node
        index = self.value(word.index, world)
        ahead = UNBOUNDED
        if SAMPLE in world.locals:
            ahead = world.span(subtract(index, world.local(SAMPLE_INDEX)))
        is_below_count = ahead.high <= 0 or world.span(subtract(index, world.local(COUNT))).high < 0
        if not is_below_count or world.span(index).low < 0:
            self.findings.alarm("index", word.node, world.span(index))
        return index, ahead

    def _read_block(self, word: Word, world: World) -> Value:
        is_current = self._block_index(word, world)[1] == (0, 0, 0)
        if word.pointer == "side":
            return world.local(SIDE) if is_current else unknown(self.side)
        return world.local(SAMPLE) if is_current else unknown(world.span(world.locals[ANYWHERE]))

    def _write_block(self, word: Word, value: Value, world: World) -> None:
        index, ahead = self._block_index(word, world)
        span, stretched = world.span(value), [ANYWHERE]
        if ahead == (0, 0, 0):
            world.locals[SAMPLE] = stored(value)
        else:
            self.findings.write(STRAY_WRITES, span)
            stretched += [SAMPLE] * bool(ahead.cut(0, 0)) + [AHEAD] * (ahead.high > 0)
        for name in stretched:
            if name in world.locals:
                world.locals[name] = world.span(world.locals[name]).hull(span)
                self.findings.write(name, span)
        if FILLED in world.locals and world.span(subtract(index, world.local(FILLED))) == (0, 0, 0):
            world.locals[FILLED] = filled = add(index, constant(1))
            self.findings.write(FILLED, world.span(filled))

    def note_test(self, test: Test, right: Value, difference: Value) -> None:
        """Remember the value of a variable at which a comparison with a constant changes."""
        if not right.terms and isinstance(test.left, Local):
            self.tested[test.left.name].add(right.constant)
        elif not right.terms and isinstance(test.left, Word) and isinstance(test.left.index, int):
            self.tested[test.left.index].add(right.constant)
        if len(difference.terms) == 1 and (origin := difference.terms[0][0].origin):
            place, span = origin
            stride = span.stride
            at = -difference.constant * stride // difference.terms[0][1] + span.low % stride
            for variable in [place] if isinstance(place, str) else place[:64]:
                self.tested[variable].add(at)

    def limits(self, relation: Relation, world: World) -> Limits:
        """Bound a relation on the sides that it makes a claim about."""
        span = world.span(self._difference(relation, world))
        low, high = relation.claim
        return None if low is None else span.low, None if high is None else span.high

    def assume(self, relation: Relation, limits: Limits, world: World) -> None:
        """Tell a world the limits that were found for a relation in all the runs that it holds."""
        low, high = limits
        difference = self._difference(relation, world)
        if limits != (None, None):
            world.constrain(difference, low, high)
        if low is None or low != high or not difference.terms:
            return
        # Writing one side of an equation in terms of the other makes later arguments shorter.
        left, old = relation.left, world.span(self.value(relation.left, world))
        equal = add(self.value(relation.right, world), constant(low))
        world.constrain(equal, old.low, old.high)
        if isinstance(left, Local) and left.name in world.locals:
            world.locals[left.name] = stored(equal)
        elif isinstance(left, Word) and isinstance(left.index, int):
            world.cells[left.index] = stored(equal)

    def _difference(self, relation: Relation, world: World) -> Value:
        return subtract(self.value(relation.left, world), self.value(relation.right, world))


def _overlap(one: range, other: range) -> bool:
    if len(one) == 1:
        return one.start in other
    return one.start < other.stop and other.start < one.stop


def _totals(words: range, world: World) -> tuple[int, int, int, int]:
    """Give the least and the greatest sum of some words, their largest low and their least high."""
    counted = Counter(world.cells[words.start : words.stop])
    spans = [(world.span(item), times) for item, times in counted.items()]
    return (
        sum(span.low * times for span, times in spans),
        sum(span.high * times for span, times in spans),
        max((span.low for span, _ in spans), default=0),
        min((span.high for span, _ in spans), default=0),
    )


def _resting_level(value: Value, place: Place, world: World) -> Span | None:
    """Guess where `x = a * x + rest` with 0 < a < 1 comes to rest: at rest / (1 - a)."""
    for symbol, weight in value.terms if value.scale > 1 else ():
        if symbol.origin and symbol.origin[0] == place and symbol.origin[1].stride == 1:
            if not 0 < weight < value.scale:
                return None
            rest = {each: times for each, times in value.terms if each is not symbol}
            high = value.constant + world.largest(rest)
            low = value.constant - world.largest({each: -times for each, times in rest.items()})
            leak = value.scale - weight
            return between(-(-low // leak), -(-high // leak)).cut(WORD.low, WORD.high)
    return None
