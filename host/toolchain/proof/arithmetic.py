"""Viper's operators on values. Divisors are not zero and shifts are in range: callers check."""

from functools import lru_cache

from ..avr.translator.source import OPERATORS
from .values import Span, Terms, Value, add, between, constant, divide_exactly, subtract, unknown
from .world import World

_EXACT = dict(OPERATORS.values())
_MOST_TERMS = 10
_RATIO_BISECTIONS = 12


def apply(world: World, operator: str, left: Value, right: Value) -> Value:
    """Give a value that holds every result. `operator` is spelt as in C."""
    if not (left.terms or right.terms):
        return constant(_EXACT[operator](left.constant, right.constant))
    if operator in "+-":
        result = add(left, right, 1 if operator == "+" else -1)
        return result if len(result.terms) <= _MOST_TERMS else unknown(world.span(result))
    left, right = _tight(world, left), _tight(world, right)
    if not (left.terms or right.terms):
        return constant(_EXACT[operator](left.constant, right.constant))
    if operator in ("<<", ">>"):
        power = unknown(between(1 << right.low, 1 << right.high))
        return _multiply(world, left, power) if operator == "<<" else _divide(world, left, power)
    if operator == "*":
        return _multiply(world, left, right)
    if operator == "/":
        return _divide(world, left, right)
    if operator == "%":
        return _remainder(world, left, right)
    return _bitwise(world, operator, left, right)


def _tight(world: World, value: Value) -> Value:
    low, high, stride = world.span(value)
    return value.limited(low, high) if stride else constant(low)


def _multiply(world: World, left: Value, right: Value) -> Value:
    if not right.terms:
        return add(constant(0), left, right.constant)
    if not left.terms:
        return add(constant(0), right, left.constant)
    corners = [a * b for a in (left.low, left.high) for b in (right.low, right.high)]
    low, high = min(corners), max(corners)
    if left.form == right.form:
        low = max(low, 0)
    for factor, quotient in ((left, right), (right, left)):
        # x * (a // b) lies within a wherever x lies within b.
        (symbol, _), *_ = quotient.terms
        if symbol.quotient_of and quotient.form == (((symbol, 1),), 0, 1):
            most, divisor = symbol.quotient_of
            if world.span(subtract(factor, divisor)).high <= 0:
                high = min(high, most)
            if world.span(add(factor, divisor)).low >= 0:
                low = max(low, -most)
    for factor, other in ((left, right), (right, left)):
        # The usual guard: x * b <= a wherever x <= a // b.
        for symbol in world.in_facts:
            if symbol.quotient_of and symbol.quotient_of[1].form == other.form:
                limit = Value(((symbol, 1),), 0, 1, *symbol.limits)
                if world.span(subtract(factor, limit)).high <= 0:
                    high = min(high, symbol.quotient_of[0])
    return unknown(between(min(low, high), high))


def _divide(world: World, left: Value, right: Value) -> Value:
    if right.low <= 0:
        if right.high < 0:
            return _divide(world, subtract(constant(0), left), subtract(constant(0), right))
        most = max(-left.low, left.high)
        return unknown(between(-most, most))
    corners = [a // b for a in (left.low, left.high) for b in (right.low, right.high)]
    low, high = min(corners), max(corners)
    if low == high:
        return constant(low)
    if not right.terms:
        multiple = subtract(left, _remainder(world, left, right))
        return divide_exactly(multiple, right.constant, low, high)
    if _are_related(world, left, right):
        high = _largest_quotient(world, left, right, low, high)
    result = unknown(between(low, high))
    if result.terms and left.low >= 0:
        result.terms[0][0].quotient_of = left.high, right
    return result


def _are_related(world: World, left: Value, right: Value) -> bool:
    ours, theirs = dict(left.terms), dict(right.terms)
    return any(
        any(symbol in ours for symbol, _ in terms) and any(symbol in theirs for symbol, _ in terms)
        for terms in (right.terms, *world.facts)
    )


def _largest_quotient(world: World, left: Value, right: Value, low: int, high: int) -> int:
    """Lower `high` to where left < (high + 1) * right can still be shown, as for part / whole."""

    def holds(limit: int) -> bool:
        return world.span(add(left, right, -limit - 1)).high < 0

    # This may have taken several facts to show, and each argument below starts from it.
    world.constrain(right, right.low, None)
    theirs = dict(right.terms)
    for symbol, weight in left.terms:
        if symbol in theirs:
            ratio = weight * right.scale // (theirs[symbol] * left.scale)
            if low <= ratio < high and holds(ratio):
                high = ratio
    for _ in range(_RATIO_BISECTIONS):
        middle = max(int((max(low, 0) * max(high, 0)) ** 0.5), high >> 4, low)
        if middle >= high:
            break
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return high


def _remainder(world: World, left: Value, right: Value) -> Value:
    if right.low <= 0:
        return unknown(between(right.low, max(right.high, 0)))
    if right.terms:
        result = unknown(between(0, min(right.high - 1, left.high if left.low >= 0 else 1 << 62)))
        world.constrain(subtract(result, right), None, -1)
        return result
    divisor = right.constant
    if left.low // divisor == left.high // divisor:
        return subtract(left, constant(left.low // divisor * divisor))
    if left.scale == 1 and not any(weight % divisor for _, weight in left.terms):
        return constant(left.constant % divisor)
    return _remainder_of(left.form, divisor)


@lru_cache(maxsize=1024)
def _remainder_of(form: tuple[Terms, int, int], divisor: int) -> Value:
    """The same division leaves the same remainder, which ties `x >> 4` to `x & 15`."""
    return unknown(between(0, divisor - 1))


def _bitwise(world: World, operator: str, left: Value, right: Value) -> Value:
    if not left.terms:
        left, right = right, left
    if not right.terms:
        mask = right.constant
        if operator == "&" and mask >= 0 and mask & (mask + 1) == 0:
            return _remainder(world, left, constant(mask + 1))
        if operator == "&" and mask > 0:
            lowest_bit = mask & -mask
            top = min(mask, left.high) if left.low >= 0 else mask
            return unknown(Span(0, mask, lowest_bit).cut(0, top) or between(0, 0))
        if operator != "&" and mask == 0:
            return left
    tops = [side.high for side in (left, right) if side.low >= 0]
    if operator == "&" and tops:
        return unknown(between(0, min(tops)))
    ends = (left.low, left.high, right.low, right.high)
    power = 1 << max(max(end, ~end).bit_length() for end in ends)
    if len(tops) < 2:
        return unknown(between(-power, power - 1))
    least = max(left.low, right.low) if operator == "|" else 0
    return unknown(between(least, min(power - 1, sum(tops))))
