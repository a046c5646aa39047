"""Tell missed, extra and ectopic beats from sinus variability.

Each limit is a multiple of the subject's own variability nearby, so deep breathing passes. It has
a floor, so a very steady rhythm loses nothing to jitter, and a ceiling, so a run of ectopic beats
cannot raise it above themselves.
"""

import numpy as np

from ..arrays import Flags, Floats
from .series_loops import running_rank

LEVEL_BEATS = 15
SPREAD_BEATS = 91
SPREAD_PERCENTILE = 80
SPREADS = 2.4
# Floors and ceilings, as shares of the local interval.
SPIKE = (0.25, 0.50)
LONG = (0.40, 0.60)
SHORT = (0.25, 0.45)
JUMP_FLOOR = 0.12
# A fast heart has little vagal tone to vary with, so this ceiling follows the interval.
JUMP_CEILING = {0.6: 0.22, 1.0: 0.48}
# Breathing is too slow to make this many large steps in a row alternate in sign.
ALTERNATING_STEPS = 6
ALTERNATING_STEP = 0.18
# Sinus rhythm slows more abruptly than it quickens, so a smaller drop than rebound is suspect.
DROP_SHARE = 0.7
FIRST_LIMIT = 0.15
PASSES = 3
FEWEST_CALM_SHARE = 0.1


def find_artefacts(intervals: Floats) -> dict[str, Flags]:
    """Flag the intervals, in seconds and with no NaN, that a false or missed beat spoils."""
    if len(intervals) < 3:
        return {}
    # Means of pairs stay level in bigeminy, where a plain median would flip between two values.
    level = _running((intervals + _next(intervals)) / 2, LEVEL_BEATS, 50)
    steps = np.abs(intervals - _previous(intervals)) / level
    offsets = np.abs(intervals / level - 1)
    found = _judge(intervals, level, FIRST_LIMIT, FIRST_LIMIT)
    # Variability is measured only where nothing is suspect, so that ectopic beats do not hide
    # one another. What was suspect in error is cleared by the limits that follow.
    for _ in range(PASSES):
        calm = ~_with_next(np.any(list(found.values()), axis=0))
        found = _judge(intervals, level, _limit(steps, calm), _limit(offsets, calm))
    return found


def _judge(
    intervals: Floats, level: Floats, step_limit: Floats | float, offset_limit: Floats | float
) -> dict[str, Flags]:
    before, after = _previous(intervals), _next(intervals)
    offset, drop, rebound = (
        change / level for change in (intervals - level, before - intervals, after - intervals)
    )
    ceiling = np.interp(level, list(JUMP_CEILING), list(JUMP_CEILING.values()))
    jump = np.clip(step_limit, JUMP_FLOOR, ceiling)
    premature = (drop > DROP_SHARE * jump) & (rebound > jump) & (offset < 0)
    premature |= _in_bigeminy(drop, rebound) | _in_couplet(drop, offset, rebound, jump)
    short = -offset > np.clip(offset_limit, *SHORT)
    long = offset > np.clip(offset_limit, *LONG)
    long |= np.maximum(drop, rebound) < -np.clip(step_limit, *SPIKE)
    # An extra beat cuts one interval in two, and the shorter part gives it away.
    split = (intervals <= after) & _adds_up(intervals + after, level)
    split_before = (intervals < before) & _adds_up(intervals + before, level) & ~split
    extra = _with_next(split) | _with_next(split_before[::-1])[::-1]
    return {"extra": extra, "ectopic": _with_next((premature | short) & ~extra), "missed": long}


def _in_bigeminy(drop: Floats, rebound: Floats) -> Flags:
    turns = (drop * rebound > 0) & (np.minimum(np.abs(drop), np.abs(rebound)) > ALTERNATING_STEP)
    row = np.ones(ALTERNATING_STEPS - 1)
    ends_a_row = np.convolve(turns, row) == len(row)
    return (np.convolve(ends_a_row, row, "valid") > 0) & (drop > 0)


def _in_couplet(drop: Floats, offset: Floats, rebound: Floats, jump: Floats) -> Flags:
    """Find two early beats in a row: the first has the drop, and the second the rebound."""
    both_early = np.maximum(offset, _next(offset)) < -DROP_SHARE * jump
    return _with_next(both_early & (drop > jump) & (_next(rebound) > jump))


def _limit(sizes: Floats, calm: Flags) -> Floats:
    places = np.flatnonzero(calm) if calm.mean() > FEWEST_CALM_SHARE else np.arange(len(sizes))
    spread = _running(sizes[places], SPREAD_BEATS, SPREAD_PERCENTILE)
    return SPREADS * np.interp(np.arange(len(sizes)), places, spread)


def _adds_up(total: Floats, level: Floats) -> Flags:
    return np.abs(total / level - 1) < 0.3


def _previous(values: Floats) -> Floats:
    return np.concatenate((values[1:2], values[:-1]))


def _next(values: Floats) -> Floats:
    return np.concatenate((values[1:], values[-2:-1]))


def _with_next(flags: Flags) -> Flags:
    return flags | np.concatenate(([False], flags[:-1]))


def _running(values: Floats, length: int, percentile: int) -> Floats:
    width = min(length, len(values) - 1) | 1
    return running_rank(np.pad(values, width // 2, "reflect"), width, width * percentile // 100)
