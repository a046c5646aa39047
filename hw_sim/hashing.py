"""Noise that is a hash of a time or a number, and so the same however it is asked for."""

import numpy as np

from .source import Floats

_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
_SHIFT = np.uint64(31)


def _bits(numbers: np.ndarray, key: int) -> np.ndarray:
    bits = numbers.astype(np.int64).view(np.uint64) + np.uint64(key * 1_000_003 % 2**64)
    for _ in range(3):
        bits = (bits ^ (bits >> _SHIFT)) * _GOLDEN_RATIO
    return bits


def uniform(numbers: np.ndarray, key: int) -> Floats:
    """A value from -1 to 1 for each whole number. Another `key` gives other values."""
    return _bits(numbers, key) / 2.0**63 - 1


def normal(numbers: np.ndarray, key: int) -> Floats:
    """Nearly Gaussian values with a standard deviation of 1: the sum of four uniform ones."""
    quarters = _bits(numbers, key).view(np.int16).reshape(-1, 4)
    return quarters.sum(axis=1) * (3**0.5 / 2**16)
