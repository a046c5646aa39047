"""What the prover knows of one integer: its span, and how it depends on other unknowns."""

import itertools
from math import gcd
from typing import NamedTuple

from ..avr.translator.source import SMALL_INT_LIMIT


class Span(NamedTuple):
    """The integers from `low` to `high` in steps of `stride`, which is 0 for a single one."""

    low: int
    high: int
    stride: int

    def hull(self, other: "Span") -> "Span":
        """Give the least span that holds both."""
        if self == other:
            return self
        stride = gcd(self.stride, other.stride, self.low - other.low)
        return Span(min(self.low, other.low), max(self.high, other.high), stride)

    def cut(self, low: int, high: int) -> "Span | None":
        """Give the part from `low` to `high`, if there is any."""
        step = self.stride or 1
        first = self.low if low <= self.low else low + (self.low - low) % step
        last = self.high if high >= self.high else high - (high - self.low) % step
        return Span(first, last, step if last > first else 0) if first <= last else None

    def members(self) -> range:
        """List the integers."""
        return range(self.low, self.high + 1, self.stride or 1)


def between(low: int, high: int) -> Span:
    """Make the span of every integer from `low` to `high`."""
    return Span(low, high, 1 if high > low else 0)


WORD = between(-SMALL_INT_LIMIT, SMALL_INT_LIMIT - 1)

Place = str | range
"""A local by name, or some words of the state."""

_numbers = itertools.count()


class Symbol(int):
    """An unknown integer. It never changes, so whatever is learnt of it stays true."""

    limits: tuple[int, int]
    origin: "tuple[Place, Span] | None" = None
    """Where it was read. This only guides guesses."""
    quotient_of: "tuple[int, Value] | None" = None
    """Set if it is `dividend // divisor`, both non-negative: the largest dividend, the divisor."""


Terms = tuple[tuple[Symbol, int], ...]


class Value:
    """An integer equal to (constant + the sum of coefficient * symbol) / scale."""

    __slots__ = ("constant", "high", "low", "scale", "terms")

    def __init__(self, terms: Terms, constant: int, scale: int, low: int, high: int) -> None:
        self.terms = terms
        self.constant = constant
        self.scale = scale
        self.low = low
        self.high = high

    @property
    def form(self) -> tuple[Terms, int, int]:
        """Values of one form are equal."""
        return self.terms, self.constant, self.scale

    def limited(self, low: int, high: int) -> "Value":
        """Give the same value with other limits."""
        return Value(self.terms, self.constant, self.scale, low, high)


def constant(number: int) -> Value:
    """Make a known value."""
    return Value((), number, 1, number, number)


def unknown(span: Span, place: Place | None = None) -> Value:
    """Make a value of which only the span is known."""
    if not span.stride:
        return constant(span.low)
    symbol, offset = Symbol(next(_numbers)), span.low % span.stride
    symbol.limits = (span.low // span.stride, span.high // span.stride)
    if place is not None:
        symbol.origin = place, span
    return Value(((symbol, span.stride),), offset, 1, span.low, span.high)


def add(left: Value, right: Value, times: int = 1) -> Value:
    """Give left + times * right."""
    ends = (right.low, right.high) if times >= 0 else (right.high, right.low)
    low, high = left.low + times * ends[0], left.high + times * ends[1]
    if not right.terms:
        total = left.constant + times * right.constant * left.scale
        return Value(left.terms, total, left.scale, low, high)
    ours, theirs = right.scale, times * left.scale
    terms = {symbol: ours * weight for symbol, weight in left.terms}
    for symbol, weight in right.terms:
        terms[symbol] = terms.get(symbol, 0) + theirs * weight
    kept = tuple(sorted(term for term in terms.items() if term[1]))
    total = ours * left.constant + theirs * right.constant
    return _reduced(kept, total, left.scale * right.scale, low, high)


def subtract(left: Value, right: Value) -> Value:
    """Give left - right."""
    return add(left, right, -1)


def divide_exactly(value: Value, divisor: int, low: int, high: int) -> Value:
    """Divide a multiple of a positive divisor, given the limits of the result."""
    return _reduced(value.terms, value.constant, value.scale * divisor, low, high)


def _reduced(terms: Terms, total: int, scale: int, low: int, high: int) -> Value:
    if not terms:
        return constant(total // scale)
    if scale > 1 and (common := gcd(scale, total, *(weight for _, weight in terms))) > 1:
        terms = tuple((symbol, weight // common) for symbol, weight in terms)
        total, scale = total // common, scale // common
    return Value(terms, total, scale, low, high)
