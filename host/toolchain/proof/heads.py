"""The head of a loop: a world that is stretched until it holds whatever comes round to it.

How far to stretch is guesswork, and may be any. The proof rests on `outgrown` alone.
"""

from collections import Counter
from collections.abc import Iterator
from copy import copy

from .findings import Findings, by_variable, note
from .machine import UNBOUNDED, Machine
from .relations import Relation
from .values import WORD, Span, Value
from .world import Item, Limits, World, looser, same

Variable = str | int
Growth = tuple[dict[Variable, Span], dict[Relation, Limits], set[str]]
"""The variables and the relations that left the head's bounds, and the locals that were unset."""

# A bound may grow this often before it jumps, as values need some passes to spread.
_PATIENCE = 2
_LEAKY_GUESSES = 8
# With no haste, a count below this is never overshot.
_SMALL_COUNT = 33


class Head:
    """The world at entry, with spans in place of the variables that the loop changes."""

    def __init__(self, machine: Machine, entry: World, relations: list[Relation]) -> None:
        self._machine = machine
        self._entry = entry.copy()
        self._entry.loaded = {}
        self._steps: Counter[object] = Counter()
        self.spans: dict[Variable, Span] = {}
        self.limits = {relation: machine.limits(relation, entry) for relation in relations}
        self.unset: set[str] = set()
        self.has_jumped = False

    def world(self) -> World:
        """Give a world to start a trip in."""
        world = self._entry.copy()
        for variable, span in self.spans.items():
            if isinstance(variable, int):
                world.cells[variable] = span
            else:
                world.locals[variable] = span
        for name in self.unset:
            del world.locals[name]
        # A symbol made now is shared by all paths. The insides of arrays can do without.
        for at, span in self.spans.items():
            if isinstance(at, str) and at in world.locals:
                world.local(at)
            elif isinstance(at, int) and any(self.spans.get(at + i) != span for i in (-2, 2)):
                world.cell(at)
        for name in self._machine.sums.keys() & self.spans.keys():
            world.locals[name] = UNBOUNDED
        for relation, limits in self.limits.items():
            self._machine.assume(relation, limits, world)
        return world

    def resume(self, earlier: "Head") -> None:
        """Start from where an earlier visit to the loop ended."""
        for variable, item in self._variables():
            if variable in earlier.spans:
                self.spans[variable] = self._entry.span(item).hull(earlier.spans[variable])
        for relation, limits in earlier.limits.items():
            self.limits[relation] = looser(limits, self.limits[relation])

    def outgrown(self, worlds: list[World]) -> Growth | None:
        """Say what in the worlds at the end of a trip this head does not hold."""
        spans: dict[Variable, Span] = {}
        limits: dict[Relation, Limits] = {}
        unset: set[str] = set()
        for world in worlds:
            for variable, start in self._variables():
                item = (
                    world.cells[variable]
                    if isinstance(variable, int)
                    else world.locals.get(variable)
                )
                held = self.spans.get(variable, start)
                if item is None:
                    unset.add(str(variable))
                elif item is not held and not same(item, held):
                    before = self._entry.span(held)
                    after = before.hull(world.span(item))
                    if variable in self._machine.sums:
                        after = UNBOUNDED
                    if after != before or isinstance(held, Value):
                        note(spans, variable, after)
            for relation, old in self.limits.items():
                new = looser(limits.get(relation, old), self._machine.limits(relation, world))
                if new != old:
                    limits[relation] = new
        return (spans, limits, unset) if spans or limits or unset else None

    def stretch(self, growth: Growth, findings: Findings, haste: int) -> None:
        """Take in the growth, and jump ahead where it keeps coming. `haste` is in bits a pass."""
        spans, limits, unset = growth
        self.unset |= unset
        resting, starts = by_variable(findings.resting), dict(self._variables())
        for variable, new in spans.items():
            if variable in starts and new != UNBOUNDED:
                old = self._entry.span(self.spans.get(variable, starts[variable]))
                low, high, goal = new.low, new.high, resting.get(variable, new)
                if low < old.low:
                    low = -self._jump(variable, -1, -low, -goal.low, haste)
                if high > old.high:
                    high = self._jump(variable, 1, high, goal.high, haste)
                if (low, high) != new[:2]:
                    self.has_jumped, step = True, new.stride
                    new = Span(low + (new.low - low) % step, high - (high - new.high) % step, step)
            self.spans[variable] = new
        for relation, (least, most) in limits.items():
            old_least, old_most = self.limits[relation]
            self.limits[relation] = (
                least if least == old_least else self._loosen(relation, 0, least),
                most if most == old_most else self._loosen(relation, 1, most),
            )

    def tightened(self, findings: Findings) -> "Head | None":
        """Guess a smaller head, in which a variable holds only its entry and what it is given."""
        written = by_variable(findings.written)
        settled = by_variable(findings.resting, findings.plain)
        other = copy(self)
        other.spans, other.limits, other._steps = {**self.spans}, {**self.limits}, Counter()
        for variable, item in self._variables():
            if variable in self.spans and variable in written:
                given, rest = written[variable], settled[variable]
                enough = self._entry.span(item).hull(given.cut(rest.low, rest.high) or given)
                span = self.spans[variable]
                other.spans[variable] = span.cut(enough.low, enough.high) or span
        return other if other.spans != self.spans else None

    def _variables(self) -> Iterator[tuple[Variable, Item]]:
        yield from enumerate(self._entry.cells)
        yield from (each for each in self._entry.locals.items() if each[0] not in self.unset)

    def _jump(self, variable: Variable, sign: int, need: int, goal: int, haste: int) -> int:
        """Choose an upper bound of at least `need` for sign * variable."""
        self._steps[variable, sign] += 1
        steps = self._steps[variable, sign]
        if steps <= _PATIENCE or (not haste and abs(need) < _SMALL_COUNT):
            return need
        tested = [sign * at - 1 for at in self._machine.tested[variable] if sign * at > need]
        if tested and not need < goal < min(tested):
            self._steps[variable, sign] = 0
            return max(need, min(*tested, WORD.high))
        if goal > need and steps <= _LEAKY_GUESSES:
            return goal
        bits = need.bit_length() + haste * (steps - _PATIENCE - 1)
        return max(need, min((1 << bits) - 1 if need > 0 else 0, WORD.high))

    def _loosen(self, relation: Relation, side: int, need: int | None) -> int | None:
        claim = relation.claim[side]
        if need is None or claim is None:
            return None
        if need <= claim if side else need >= claim:
            return claim
        self._steps[relation, side] += 1
        return need if self._steps[relation, side] <= _PATIENCE else None
