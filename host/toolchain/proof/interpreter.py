"""Run a kernel on every input at once: calls with any block, one after another, for ever."""

import ast
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

from ..avr.translator.source import Kernel
from ..avr.translator.spans import NEGATED
from . import program
from .findings import Alarm, Findings, by_variable, note
from .heads import Growth, Head
from .machine import AHEAD, ANYWHERE, BLOCK_WRITES, SAMPLE, SIDE, STRAY_WRITES, UNBOUNDED, Machine
from .program import COUNT, SAMPLE_INDEX, Local, Logic, Loop, Statement, Test
from .relations import FILLED, Invariants, between_samples
from .values import Span, Value, add, between, constant, subtract, unknown
from .world import Limits, UnreachableError, World, join, looser

LONGEST_BLOCK = 65_535

# A local that is set once the loop over the samples has run to its end.
_FINISHED = "@finished"
# In the findings: each trip's word as the trip leaves it, and which words a call returns.
_KEPT, _RETURNS_KEPT, _RETURNS_WRITES, _RETURNS_ANY = "@kept", "@all", "@written", "@any"
_ZERO = between(0, 0)
_ANY_COUNT = between(0, LONGEST_BLOCK)
_LONGEST_UNROLLED_FOR = 1100
_LONGEST_UNROLLED_WHILE = 64
_TIGHTENINGS = 4
_PASSES_TO_MEND_A_TIGHTENING = 3
_DIFFERENCES: dict[type[ast.cmpop], list[Limits]] = {
    ast.Eq: [(0, 0)],
    ast.NotEq: [(None, -1), (1, None)],
    ast.Lt: [(None, -1)],
    ast.LtE: [(None, 0)],
    ast.Gt: [(1, None)],
    ast.GtE: [(0, None)],
}

Worlds = list[World]


class Effort(NamedTuple):
    """More paths and less haste give tighter bounds, more slowly."""

    paths: int
    haste: int
    is_forgetful: bool = False
    """Whether paths are joined at the next test, so that they stay apart for a few lines only."""


@dataclass(frozen=True)
class Outcome:
    """With no alarms, every run stays within these spans."""

    alarms: list[Alarm]
    spans: dict[str | int, Span]
    """Of locals, as `function.name`, and of state words."""
    output: Span | None


@dataclass
class _Pass:
    """What leaves one trip of a loop. Worlds that left by the same statement stay together."""

    findings: Findings = field(default_factory=Findings)
    jumps: dict[type[ast.AST], list[Worlds]] = field(
        default_factory=lambda: {ast.Break: [], ast.Continue: [], ast.Return: []}
    )
    again: Worlds = field(default_factory=list)


class Interpreter:
    """One attempt at one kernel. It raises TimeoutError past `deadline`, a `thread_time`.

    `on_doubt` hears the alarms of each pass, which a later pass may still withdraw.
    """

    def __init__(
        self,
        kernel: Kernel,
        invariants: Invariants,
        inputs: tuple[Span, Span],
        effort: Effort,
        deadline: float,
        on_doubt: Callable[[list[Alarm]], None] = lambda alarms: None,
    ) -> None:
        self._on_doubt = on_doubt
        self._kernel, self._effort, self._deadline = kernel, effort, deadline
        self._input = inputs[0]
        self._machine = Machine(invariants.sums, inputs[1])
        self._functions = program.lower(kernel)
        self._relations = invariants.relations
        self._sample_relations = between_samples(kernel, invariants.relations)
        self._jumps = _Pass().jumps
        self._heads: dict[Loop, Head] = {}
        self._endless: set[Loop] = set()

    def run(self, state: Sequence[int]) -> Outcome:
        """Bound all runs from this state."""
        world = World([between(word, word) for word in state])
        world.locals = dict.fromkeys(self._machine.sums, UNBOUNDED)
        head = self._settle(Head(self._machine, world, self._relations), self._one_call)
        findings = self._machine.findings
        for relation, limits in head.limits.items():
            if looser(limits, relation.claim) != relation.claim:
                text = self._kernel.comments[relation.line].partition(":")[2].strip()
                findings.add_alarm(("invariant", relation.line, text), None)
        spans = by_variable(findings.written)
        for index, word in enumerate(state):
            note(spans, index, between(word, word))
        return Outcome(findings.listed_alarms(), spans, self._output(spans))

    def _output(self, spans: dict[str | int, Span]) -> Span | None:
        names = [_KEPT, STRAY_WRITES] * (_RETURNS_KEPT in spans)
        names += [BLOCK_WRITES] * (_RETURNS_WRITES in spans or _RETURNS_ANY in spans)
        found = [spans[name] for name in names if name in spans]
        found += [self._input] * (_RETURNS_ANY in spans)
        return reduce(Span.hull, found) if found else None

    def _one_call(self, world: World) -> Worlds:
        name, count = self._kernel.entry.name, unknown(_ANY_COUNT)
        world.locals |= {COUNT: count, f"{name}.count": count, ANYWHERE: self._input}
        if any(relation.right == Local(FILLED) for relation in self._sample_relations):
            world.locals[FILLED] = _ZERO
        self._jumps[ast.Return], outer = [], self._jumps[ast.Return]
        ends = self._run(self._functions[name], [world])
        ends += [each for group in self._jumps[ast.Return] for each in group]
        self._jumps[ast.Return] = outer
        return _surviving(ends, self._check_return)

    def _check_return(self, world: World) -> None:
        entry, findings = self._kernel.entry, self._machine.findings
        result = self._machine.value(Local(f"{entry.name}.return"), world)
        span, excess = world.span(result), world.span(subtract(result, world.local(COUNT)))
        if span.low < 0 or excess.high > 0:
            findings.alarm("count", entry.body[-1], span)
        if span == _ZERO:
            return
        if excess == _ZERO and _FINISHED in world.locals:
            findings.write(_RETURNS_KEPT, _ZERO)
        elif FILLED in world.locals and world.span(subtract(result, world.local(FILLED))).high <= 0:
            findings.write(_RETURNS_WRITES, _ZERO)
        else:
            findings.write(_RETURNS_ANY, _ZERO)

    def _run(self, statements: list[Statement], worlds: Worlds) -> Worlds:
        for statement in statements:
            if worlds:
                worlds = self._step(statement, worlds)
        return worlds

    def _step(self, statement: Statement, worlds: Worlds) -> Worlds:
        if isinstance(statement, program.Assign):
            return _surviving(worlds, lambda world: self._machine.assign(statement, world))
        if isinstance(statement, program.Branch):
            taken, skipped = self._split(statement.test, worlds)
            arms = self._run(statement.body, taken), self._run(statement.otherwise, skipped)
            return self._few(arms)
        if isinstance(statement, program.Call):
            return self._call(statement, worlds)
        if isinstance(statement, Loop):
            return (self._samples if statement.is_over_samples else self._loop)(statement, worlds)
        if isinstance(statement, program.Jump):
            self._jumps[statement.kind].append(worlds)
            return []
        _forget(statement.names, worlds)
        return worlds

    def _call(self, call: program.Call, worlds: Worlds) -> Worlds:
        self._jumps[ast.Return], outer = [], self._jumps[ast.Return]
        groups = [self._run(self._functions[call.function], worlds), *self._jumps[ast.Return]]
        self._jumps[ast.Return], prefix = outer, f"{call.function}."
        for world in (each for group in groups for each in group):
            result = world.locals.get(f"{prefix}return")
            world.locals = {
                name: item
                for name, item in world.locals.items()
                if not name.startswith(prefix) and name != call.result
            }
            if result is not None:
                world.locals[call.result] = result
        return self._few(groups)

    def _split(self, test: Test | Logic, worlds: Worlds) -> tuple[Worlds, Worlds]:
        """Give the worlds in which a condition holds, and those in which it does not."""
        if time.thread_time() > self._deadline:
            raise TimeoutError
        if isinstance(test, Test):
            worlds = self._join(worlds) if self._effort.is_forgetful else worlds
            return self._compare(test, self._run(test.before, worlds))
        if test.operator is ast.Not:
            fails, holds = self._split(test.operands[0], worlds)
            return holds, fails
        order, decided = 1 if test.operator is ast.And else -1, []
        for operand in test.operands:
            worlds, settled = self._split(operand, worlds)[::order]
            decided.append(settled)
        holds, fails = (worlds, self._few(decided))[::order]
        return holds, fails

    def _compare(self, test: Test, worlds: Worlds) -> tuple[Worlds, Worlds]:
        holds: Worlds = []
        fails: Worlds = []

        def divide(world: World) -> None:
            left, right = (self._machine.value(side, world) for side in (test.left, test.right))
            self._machine.note_test(test, right, difference := subtract(left, right))
            span = world.span(difference)
            for out, relation in ((holds, test.relation), (fails, NEGATED[test.relation])):
                for limits in _DIFFERENCES[relation]:
                    out += _where(world, difference, span, limits)

        _surviving(worlds, divide)
        return self._few([holds]), self._few([fails])

    def _few(self, groups: Iterable[Worlds]) -> Worlds:
        """Join worlds until few enough are left, keeping the groups apart for as long as can be."""
        groups, most = [group for group in groups if group], self._effort.paths
        worlds = [world for group in groups for world in group]
        if len(worlds) <= most:
            return worlds
        if len(groups) > most:
            groups = [worlds]
        share, joined = most // len(groups), []
        for group in groups:
            size = -(-len(group) // share)
            for start in range(0, len(group), size):
                joined += self._join(group[start : start + size])
        return joined

    def _join(self, worlds: Worlds) -> Worlds:
        """Give one world, or none, that holds all and keeps the relations' limits."""
        machine = self._machine
        while len(worlds) > 1:
            try:
                limits = {
                    relation: reduce(looser, [machine.limits(relation, each) for each in worlds])
                    for relation in self._relations
                }
                joined = join(worlds)
                for relation, found in limits.items():
                    machine.assume(relation, found, joined)
            except UnreachableError as error:
                if error.world not in worlds:
                    return []
                worlds = [world for world in worlds if world is not error.world]
            else:
                return [joined]
        return worlds

    def _loop(self, loop: Loop, worlds: Worlds) -> Worlds:
        outer = self._jumps
        self._jumps = {**outer, ast.Break: [], ast.Continue: []}
        for _ in range(self._trips_to_unroll(loop, worlds)):
            worlds = self._trip(loop, worlds)
            if len(self._jumps[ast.Break]) > 1:
                self._jumps[ast.Break] = [self._few(self._jumps[ast.Break])]
            if not worlds:
                break
        if worlds and loop.distance is None:
            self._endless.add(loop)
        _surviving(
            self._join(worlds),
            lambda entry: self._settle(
                Head(self._machine, entry, self._relations), lambda world: self._trip(loop, [world])
            ),
        )
        left, self._jumps = self._jumps[ast.Break], outer
        return self._few(left)

    def _trips_to_unroll(self, loop: Loop, worlds: Worlds) -> int:
        if loop.distance is None:
            return 0 if loop in self._endless else _LONGEST_UNROLLED_WHILE
        distance, most = loop.distance, [0]
        _surviving(worlds, lambda w: most.append(w.span(self._machine.value(distance, w)).high))
        return max(most) + 2 if max(most) <= _LONGEST_UNROLLED_FOR else 0

    def _trip(self, loop: Loop, worlds: Worlds) -> Worlds:
        """Go round once. Worlds that fail the test leave as if by `break`."""
        inside, left = self._split(loop.test, worlds)
        if left:
            self._jumps[ast.Break].append(left)
        self._jumps[ast.Continue] = []
        ends = self._run(loop.body, inside)
        return self._few([ends, *self._jumps[ast.Continue]])

    def _samples(self, loop: Loop, worlds: Worlds) -> Worlds:
        """Run the loop over the samples, in which `block[i]` is followed like a local."""
        _forget([_FINISHED], worlds)
        entries = self._join(worlds)
        outer = self._jumps, self._relations
        self._jumps = {**self._jumps, ast.Break: [], ast.Continue: []}
        self._relations = self._sample_relations

        def settle(entry: World) -> None:
            entry.locals |= {SAMPLE_INDEX: _ZERO, AHEAD: entry.span(entry.locals[ANYWHERE])}
            head = Head(self._machine, entry, self._relations)
            if loop in self._heads:
                head.resume(self._heads[loop])
            for name in {SAMPLE_INDEX, *self._output_counters()} & entry.locals.keys():
                if name not in head.spans:
                    head.spans[name] = entry.span(entry.locals[name]).hull(_ANY_COUNT)
            self._heads[loop] = self._settle(head, lambda world: self._one_sample(loop, world))

        _surviving(entries, settle)
        left, (self._jumps, self._relations) = self._jumps[ast.Break], outer
        worlds = [world for group in left for world in group]
        _forget([SAMPLE, SIDE, AHEAD, SAMPLE_INDEX], worlds)
        return worlds

    def _output_counters(self) -> list[str]:
        own = [relation for relation in self._relations if not relation.line]
        return [side.name for r in own for side in (r.left, r.right) if isinstance(side, Local)]

    def _one_sample(self, loop: Loop, world: World) -> Worlds:
        index = world.local(SAMPLE_INDEX)
        remaining = subtract(world.local(COUNT), index)
        span = world.span(remaining)
        finished, inside = (_where(world, remaining, span, each) for each in ((0, 0), (1, None)))
        for each in finished:
            each.locals[_FINISHED] = _ZERO
        for each in inside:
            each.locals |= {SAMPLE: each.span(each.locals[AHEAD]), SIDE: self._machine.side}
        self._jumps[ast.Break].append(finished)
        ends = self._run(loop.body, inside)

        def advance(end: World) -> None:
            self._machine.findings.write(_KEPT, end.span(end.locals[SAMPLE]))
            end.locals[SAMPLE_INDEX] = add(index, constant(1))

        ends += [each for group in self._jumps[ast.Continue] for each in group]
        return _surviving(ends, advance)

    def _settle(self, head: Head, trip: Callable[[World], Worlds]) -> Head:
        """Stretch a head until it holds all that comes round, and keep that trip's findings."""
        machine, outer = self._machine, (self._machine.findings, self._jumps)

        def go_round(head: Head, most_passes: int) -> _Pass | None:
            while most_passes:
                done, most_passes = _Pass(), most_passes - 1
                machine.findings, self._jumps = done.findings, done.jumps
                done.again = trip(head.world())
                if done.findings.alarms:
                    self._on_doubt(done.findings.listed_alarms())
                if not (growth := _outgrown(head, done.again)):
                    return done
                head.stretch(growth, done.findings, self._effort.haste)
            return None

        try:
            last = go_round(head, -1)
            assert last
            for _ in range(_TIGHTENINGS if head.has_jumped else 0):
                tighter = head.tightened(last.findings)
                better = tighter and go_round(tighter, _PASSES_TO_MEND_A_TIGHTENING)
                if not (tighter and better) or tighter.spans == head.spans:
                    break
                head, last = tighter, better
        finally:
            machine.findings, self._jumps = outer
        machine.findings.absorb(last.findings)
        for kind in (ast.Break, ast.Return):
            self._jumps[kind] += last.jumps[kind]
        return head


def _outgrown(head: Head, worlds: Worlds) -> Growth | None:
    while True:
        try:
            return head.outgrown(worlds)
        except UnreachableError as error:
            if error.world not in worlds:
                raise
            worlds = [world for world in worlds if world is not error.world]


def _where(world: World, value: Value, span: Span, limits: Limits) -> Worlds:
    """Give a copy of the world in which a value of this span keeps the limits, if it can."""
    low, high = limits
    part = span.cut(span.low if low is None else low, span.high if high is None else high)
    if part is None:
        return []
    if part == span:
        return [world.copy()]
    return _surviving([world.copy()], lambda each: each.constrain(value, low, high))


def _surviving(worlds: Worlds, action: Callable[[World], object]) -> Worlds:
    """Act on each world, and drop those that turn out to hold no run."""
    alive = []
    for world in worlds:
        try:
            action(world)
        except UnreachableError:
            continue
        alive.append(world)
    return alive


def _forget(names: list[str], worlds: Worlds) -> None:
    for world in worlds:
        for name in names:
            world.locals.pop(name, None)
