"""Pair two lists of beat times, one to one."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Floats
from ..errors import InputError

TOLERANCE_S = 0.15
# A distance of exactly the tolerance matches, however the division by the rate was rounded.
_SLACK_S = 1e-9

Indices = NDArray[np.intp]


def match_beats(
    reference_s: ArrayLike, detected_s: ArrayLike, tolerance_s: float = TOLERANCE_S
) -> Indices:
    """Give rows of (reference index, detected index), by reference index. The closest pair first.

    No beat is used twice, and no pair is more than `tolerance_s` apart.
    """
    if not 0 <= tolerance_s < np.inf:
        raise InputError(f"The tolerance is {tolerance_s:g} s; give a time of zero or more.")
    reference, detected = as_times(reference_s), as_times(detected_s)
    free_reference = np.argsort(reference, kind="stable")
    free_detected = np.argsort(detected, kind="stable")
    found = [np.empty((0, 2), dtype=np.intp)]
    while len(free_reference) and len(free_detected):
        ours, theirs = reference[free_reference], detected[free_detected]
        partner = _nearest(theirs, ours)
        close = np.abs(theirs[partner] - ours) <= tolerance_s + _SLACK_S
        mutual = close & (_nearest(ours, theirs)[partner] == np.arange(len(ours)))
        found.append(np.column_stack([free_reference[mutual], free_detected[partner[mutual]]]))
        free_reference = free_reference[close & ~mutual]
        free_detected = np.delete(free_detected, partner[mutual])
    pairs = np.concatenate(found)
    return pairs[np.argsort(pairs[:, 0])]


def as_times(times_s: ArrayLike) -> Floats:
    """Check a list of beat times."""
    times = np.asarray(times_s, dtype=np.float64)
    if times.ndim != 1 or not np.isfinite(times).all():
        raise InputError("Beat times must be a flat list of finite numbers, in seconds.")
    return times


def _nearest(candidates: Floats, times: Floats) -> Indices:
    """Find each time's nearest among sorted candidates: the earlier one of a tie."""
    after = np.minimum(np.searchsorted(candidates, times), len(candidates) - 1)
    before = np.maximum(after - 1, 0)
    return np.where(times - candidates[before] <= np.abs(candidates[after] - times), before, after)
