"""Argument checks that end in one clear sentence."""

from numbers import Integral, Real


def within(name: str, value: float, low: float, high: float) -> float:
    """Return `value` if it is a number from `low` to `high`."""
    if not (isinstance(value, Real) and low <= value <= high):
        raise ValueError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}.")
    return value


def valid_seed(seed: int) -> int:
    """Return `seed` if numpy's generators accept it."""
    if not (isinstance(seed, Integral) and seed >= 0):
        raise ValueError(f"The seed must be a whole number, 0 or more, not {seed!r}.")
    return int(seed)
