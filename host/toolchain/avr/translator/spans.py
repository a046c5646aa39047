"""Interval arithmetic on 32-bit words. A kernel never overflows, so results are clipped."""

import ast
from typing import NamedTuple

from .source import OPERATORS


class Span(NamedTuple):
    """The least and the greatest that a value can be."""

    low: int
    high: int

    @property
    def is_single(self) -> bool:
        """Say whether the value is known."""
        return self.low == self.high

    def within(self, other: "Span") -> bool:
        """Say whether `other` holds all of this."""
        return other.low <= self.low and self.high <= other.high

    def hull(self, other: "Span") -> "Span":
        """Give the least span that holds both."""
        if self is other:
            return self
        return Span(min(self.low, other.low), max(self.high, other.high))

    def overlap(self, other: "Span") -> "Span | None":
        """Give what both hold, if anything."""
        low, high = max(self.low, other.low), min(self.high, other.high)
        return Span(low, high) if low <= high else None


WORD = Span(-(1 << 31), (1 << 31) - 1)
AVR_INT = Span(-(1 << 15), (1 << 15) - 1)
# No uint16_t: on an AVR it would make the arithmetic around it unsigned.
C_TYPES = {"uint8_t": Span(0, 255), "int8_t": Span(-128, 127), "int16_t": AVR_INT, "int32_t": WORD}
NEGATED: dict[type[ast.cmpop], type[ast.cmpop]] = {
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Lt: ast.GtE,
    ast.GtE: ast.Lt,
    ast.Gt: ast.LtE,
    ast.LtE: ast.Gt,
}


def single(value: int) -> Span:
    """Make the span of one value."""
    return Span(value, value)


def c_type(span: Span) -> str:
    """Name the smallest type that holds the span."""
    return next(name for name, limits in C_TYPES.items() if span.within(limits))


def apply(op: ast.operator, left: Span, right: Span) -> Span:
    """Bound the result of a binary operator."""
    if isinstance(op, ast.LShift | ast.RShift):
        right = right.overlap(Span(0, 31)) or Span(0, 31)
    elif isinstance(op, ast.FloorDiv | ast.Mod):
        if right.low < 0:
            return WORD
        right = Span(max(right.low, 1), max(right.high, 1))
    if not (left.is_single and right.is_single):
        if isinstance(op, ast.Mod):
            return Span(0, right.high - 1)
        if isinstance(op, ast.BitAnd | ast.BitOr | ast.BitXor):
            return _bitwise(op, left, right)
    corners = [OPERATORS[type(op)][1](a, b) for a in left for b in right]
    return Span(min(corners), max(corners)).overlap(WORD) or WORD


def _bitwise(op: ast.operator, left: Span, right: Span) -> Span:
    masks = [side.high for side in (left, right) if side.low >= 0]
    if masks and isinstance(op, ast.BitAnd):
        return Span(0, min(masks))
    top = 1 << max(max(end, ~end).bit_length() for end in (*left, *right))
    return Span(0 if len(masks) == 2 else -top, top - 1)


def satisfying(op: type[ast.cmpop], left: Span, right: Span) -> tuple[Span, Span] | None:
    """Narrow both sides to where the comparison can hold, or give None if it cannot."""
    if op in (ast.Gt, ast.GtE):
        swapped = satisfying(ast.Lt if op is ast.Gt else ast.LtE, right, left)
        return swapped and (swapped[1], swapped[0])
    if op is ast.Eq:
        first = second = left.overlap(right)
    elif op is ast.NotEq:
        first, second = _without(left, right), _without(right, left)
    else:
        strict = op is ast.Lt
        first = left.overlap(Span(WORD.low, right.high - strict))
        second = right.overlap(Span(left.low + strict, WORD.high))
    return (first, second) if first and second else None


def _without(span: Span, other: Span) -> Span | None:
    if not other.is_single:
        return span
    return span.overlap(
        Span(span.low + (span.low == other.low), span.high - (span.high == other.low))
    )
