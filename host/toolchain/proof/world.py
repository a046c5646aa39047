"""Everything known at one point of a kernel, along some of the paths that reach it."""

from collections.abc import Iterator
from functools import reduce
from math import gcd

from .values import Place, Span, Symbol, Terms, Value, unknown

Item = Span | Value
"""What a variable holds. A span becomes a value with a symbol of its own when it is first read."""
Limits = tuple[int | None, int | None]

# Fewer facts, or fewer of them in one argument, lose precision and never soundness.
_MOST_FACTS = 32
_FACTS_IN_AN_ARGUMENT = 3


class UnreachableError(Exception):
    """What a world knows is contradictory, so no run is in it."""

    def __init__(self, world: "World") -> None:
        self.world = world


class World:
    """The locals and the state, with bounds on symbols and on sums of them."""

    __slots__ = ("_bounds", "cells", "facts", "in_facts", "loaded", "locals", "narrowed")

    def __init__(self, cells: list[Item]) -> None:
        self.cells = cells
        self.locals: dict[str, Item] = {}
        self.loaded: dict[object, tuple[range, Value]] = {}
        """State words at unknown indices, by the form of the index."""
        # Copies share the rest until one of them learns something.
        self.narrowed: dict[Symbol, tuple[int, int]] = {}
        self.facts: dict[Terms, Limits] = {}
        self.in_facts: frozenset[Symbol] = frozenset()
        self._bounds: dict[Terms, tuple[int, int]] = {}

    def copy(self) -> "World":
        """Give a world that can change on its own."""
        other = World(self.cells.copy())
        other.locals, other.loaded = self.locals.copy(), self.loaded.copy()
        other.narrowed, other.facts, other._bounds = self.narrowed, self.facts, self._bounds
        other.in_facts = self.in_facts
        return other

    def local(self, name: str) -> Value:
        """Read a local."""
        item = self.locals[name]
        if isinstance(item, Value):
            return item
        value = unknown(item, name)
        if item.stride:
            self.locals[name] = value
        return value

    def cell(self, index: int) -> Value:
        """Read a word of the state."""
        item = self.cells[index]
        if isinstance(item, Value):
            return item
        value = unknown(item, range(index, index + 1))
        if item.stride:
            self.cells[index] = value
        return value

    def span(self, item: Item) -> Span:
        """Bound a value with all that is known."""
        if not isinstance(item, Value):
            return item
        terms, total, scale = item.terms, item.constant, item.scale
        if not terms:
            return Span(total, total, 0)
        if (bounds := self._bounds.get(terms)) is None:
            bounds = self._bounds[terms] = self._bound(terms)
        low = max(item.low, -(-(bounds[0] + total) // scale))
        high = min(item.high, (bounds[1] + total) // scale)
        stride = gcd(*[weight for _, weight in terms]) if scale == 1 else 1
        low, high = low + (total - low) % stride, high - (high - total) % stride
        if low > high:
            raise UnreachableError(self)
        return Span(low, high, stride if high > low else 0)

    def constrain(self, value: Value, low: int | None, high: int | None) -> None:
        """Keep only the runs in which the value lies from `low` to `high`."""
        if (low is not None and low > value.high) or (high is not None and high < value.low):
            raise UnreachableError(self)
        if not value.terms:
            return
        common = gcd(*[weight for _, weight in value.terms])
        if low is not None:
            low = -(-(low * value.scale - value.constant) // common)
        if high is not None:
            high = (high * value.scale - value.constant) // common
        if value.terms[0][1] < 0:
            common = -common
            low, high = None if high is None else -high, None if low is None else -low
        terms = tuple((symbol, weight // common) for symbol, weight in value.terms)
        self._bounds = {}
        if len(terms) > 1:
            self._add_fact(terms, low, high)
        self.narrowed = self.narrowed.copy()
        if high is not None:
            self._narrow(terms, high)
        if low is not None:
            self._narrow(tuple((symbol, -weight) for symbol, weight in terms), -low)

    def _add_fact(self, terms: Terms, low: int | None, high: int | None) -> None:
        self.facts = facts = self.facts.copy()
        old_low, old_high = facts.pop(terms, (None, None))
        if low is None or (old_low is not None and old_low > low):
            low = old_low
        if high is None or (old_high is not None and old_high < high):
            high = old_high
        if low is not None and high is not None and low > high:
            raise UnreachableError(self)
        facts[terms] = low, high
        self.in_facts = self.in_facts.union(dict(terms))
        if len(facts) > _MOST_FACTS:
            del facts[next(iter(facts))]

    def _narrow(self, terms: Terms, most: int) -> None:
        """Bound each symbol of a sum that is at most `most`, with the others at their least."""
        slack = most + self.largest({symbol: -weight for symbol, weight in terms})
        if slack < 0:
            raise UnreachableError(self)
        for symbol, weight in terms:
            low, high = self.narrowed.get(symbol) or symbol.limits
            if (reach := slack // abs(weight)) < high - low:
                self.narrowed[symbol] = (low, low + reach) if weight > 0 else (high - reach, high)

    def largest(self, terms: dict[Symbol, int]) -> int:
        """Bound a sum from above by its symbols' own limits."""
        narrowed, total = self.narrowed, 0
        for symbol, weight in terms.items():
            total += weight * (narrowed.get(symbol) or symbol.limits)[weight > 0]
        return total

    def _bound(self, terms: Terms) -> tuple[int, int]:
        upper = self.largest if self.in_facts.isdisjoint(dict(terms)) else self._upper
        return -upper({symbol: -weight for symbol, weight in terms}), upper(dict(terms))

    def _upper(self, terms: dict[Symbol, int]) -> int:
        """Bound a sum from above, by taking multiples of facts out of it, the best first.

        Throughout, scale * the sum <= the terms left + taken.
        """
        best, scale, taken = self.largest(terms), 1, 0
        used: list[Terms] = []
        for _ in range(_FACTS_IN_AN_ARGUMENT):
            choice = None
            for fact, times, rest, part in self._eliminations(terms, used):
                bound = (self.largest(rest) + taken * times + part) // (scale * times)
                if choice is None or bound < choice[0]:
                    choice = bound, fact, times, rest, part
            if choice is None:
                break
            bound, fact, times, terms, part = choice
            best, scale, taken = min(best, bound), scale * times, taken * times + part
            used.append(fact)
        return best

    def _eliminations(
        self, terms: dict[Symbol, int], used: list[Terms]
    ) -> Iterator[tuple[Terms, int, dict[Symbol, int], int]]:
        """Yield (fact, times, rest, part) with times * terms <= rest + part, a symbol fewer."""
        for fact, limits in reversed(self.facts.items()):
            last = None
            for symbol, weight in fact:
                if not (ours := terms.get(symbol)):
                    continue
                times, multiple = abs(weight), ours if weight > 0 else -ours
                limit = limits[multiple > 0]
                if limit is None or last == (times, multiple) or fact in used:
                    continue
                last = times, multiple
                rest = {each: times * value for each, value in terms.items()}
                for each, value in fact:
                    rest[each] = rest.get(each, 0) - multiple * value
                yield fact, times, rest, multiple * limit


def same(one: Item, other: Item) -> bool:
    """Say whether two items are sure to be the same value."""
    return isinstance(one, Value) and isinstance(other, Value) and one.form == other.form


def join(worlds: list[World]) -> World:
    """Give one world that holds the runs of all. A local that one of them lacks is unset."""
    first, *others = worlds
    joined = World(first.cells.copy())
    differing = {
        index
        for other in others
        for index, (ours, theirs) in enumerate(zip(first.cells, other.cells, strict=True))
        if ours is not theirs
    }
    merged: dict[tuple, Item] = {}
    for index in differing:
        items = [world.cells[index] for world in worlds]
        joined.cells[index] = _merged(worlds, items, range(index, index + 1), merged)
    for name, item in first.locals.items():
        items = [world.locals[name] for world in worlds if name in world.locals]
        if len(items) == len(worlds):
            is_shared = all(each is item for each in items)
            joined.locals[name] = item if is_shared else _merged(worlds, items, name, merged)
    joined.loaded = {
        key: entry
        for key, entry in first.loaded.items()
        if all(other.loaded.get(key) is entry for other in others)
    }
    joined.narrowed, joined.facts = first.narrowed, first.facts
    for other in others:
        joined.narrowed = {
            symbol: (min(low, theirs[0]), max(high, theirs[1]))
            for symbol, (low, high) in joined.narrowed.items()
            if (theirs := other.narrowed.get(symbol))
        }
        joined.facts = {
            terms: either
            for terms, limits in joined.facts.items()
            if terms in other.facts
            and (either := looser(limits, other.facts[terms])) != (None, None)
        }
    joined.in_facts = frozenset(symbol for terms in joined.facts for symbol, _ in terms)
    return joined


def looser(one: Limits, other: Limits) -> Limits:
    """Give the limits that hold wherever either pair does."""
    low = None if one[0] is None or other[0] is None else min(one[0], other[0])
    high = None if one[1] is None or other[1] is None else max(one[1], other[1])
    return low, high


def _merged(worlds: list[World], items: list[Item], place: Place, done: dict[tuple, Item]) -> Item:
    """Variables that are equal in each world stay equal: `done` holds what they were given."""
    span = reduce(Span.hull, map(World.span, worlds, items))
    first = items[0]
    if isinstance(first, Value) and all(same(first, item) for item in items):
        return first.limited(span.low, span.high)
    if all(isinstance(item, Span) and item.stride for item in items):
        return span
    if any(isinstance(item, Span) and item.stride for item in items):
        return stored(unknown(span, place))
    forms = tuple(item.form if isinstance(item, Value) else item for item in items)
    if forms not in done:
        done[forms] = stored(unknown(span, place))
    return done[forms]


def stored(value: Value) -> Item:
    """Give a value as a variable holds it."""
    return value if value.terms else Span(value.constant, value.constant, 0)
