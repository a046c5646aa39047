"""Tell missed, extra and ectopic beats from sinus variability.

Each limit is a multiple of the subject's own variability nearby, so deep breathing passes. It has
a floor, so a very steady rhythm loses nothing to jitter, and a ceiling, so a run of ectopic beats
cannot raise it above themselves.
"""

import numpy as np

from ..arrays import Flags, Floats

LEVEL_BEATS = 15
SPREAD_BEATS = 91
SPREADS = 5.0
# Floors and ceilings, as shares of the local interval.
JUMP = (0.10, 0.45)
SPIKE = (0.20, 0.60)
LONG = (0.40, 0.70)
SHORT = (0.30, 0.45)
# Sinus rhythm slows more abruptly than it quickens, so a smaller drop than rebound is suspect.
DROP_SHARE = 0.7


def find_artefacts(intervals: Floats) -> dict[str, Flags]:
    """Flag the intervals that an extra, an ectopic or a missed beat spoils. No NaN is allowed."""
    if len(intervals) < 3:
        return {}
    before, after = _previous(intervals), _next(intervals)
    # Means of pairs stay level in bigeminy, where a plain median would flip between two values.
    level = _running_median((intervals + after) / 2, LEVEL_BEATS)
    offset, drop, rebound = (
        change / level for change in (intervals - level, before - intervals, after - intervals)
    )
    step_limit = SPREADS * _running_median(np.abs(drop), SPREAD_BEATS)
    offset_limit = SPREADS * _running_median(np.abs(offset), SPREAD_BEATS)

    jump = np.clip(step_limit, *JUMP)
    premature = (drop > DROP_SHARE * jump) & (rebound > jump) & (offset < 0)
    short = -offset > np.clip(offset_limit, *SHORT)
    long = offset > np.clip(offset_limit, *LONG)
    long |= np.maximum(drop, rebound) < -np.clip(step_limit, *SPIKE)
    # An extra beat cuts one interval in two, and the shorter part gives it away.
    split = (intervals <= after) & _adds_up(intervals + after, level) & short
    split_before = (intervals < before) & _adds_up(intervals + before, level) & short & ~split
    extra = _with_next(split) | _with_next(split_before[::-1])[::-1]
    return {"extra": extra, "ectopic": _with_next((premature | short) & ~extra), "missed": long}


def _adds_up(total: Floats, level: Floats) -> Flags:
    return np.abs(total / level - 1) < 0.3


def _previous(values: Floats) -> Floats:
    return np.concatenate((values[1:2], values[:-1]))


def _next(values: Floats) -> Floats:
    return np.concatenate((values[1:], values[-2:-1]))


def _with_next(flags: Flags) -> Flags:
    return flags | np.concatenate(([False], flags[:-1]))


def _running_median(values: Floats, length: int) -> Floats:
    from scipy.ndimage import median_filter

    return median_filter(values, min(length, len(values) - 1) | 1, mode="mirror")
