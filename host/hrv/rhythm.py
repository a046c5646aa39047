"""Tell an irregular rhythm, such as atrial fibrillation, from sinus arrhythmia.

Breathing and scattered premature beats both move the intervals a long way, but in patterns that
recur or can be predicted. A stretch is irregular where they can be neither, or in bigeminy.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats
from ..display import Tabular
from .series_checks import as_timed_intervals

WINDOW_INTERVALS = 48
STEP_INTERVALS = 16
FEWEST_INTERVALS = 20
SHORTEST_RUN_INTERVALS = 5
# The disorder past which a window is irregular. Lower finds steadier fibrillation, and flags more
# sinus rhythm with deep breathing or frequent premature beats.
DISORDER_LIMIT = 0.065
# In bigeminy three steps of every four exceed this share of the interval; breathing's never do.
BIGEMINY_STEP = 0.3
IRREGULAR_FROM_PERCENT = 10
CAUTION = "The rhythm is irregular, so HRV, stress and natural time lack their usual meaning."
_PATTERN_INTERVALS = 3
_WINDOWS_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Rhythm(Tabular):
    """Judged from beat intervals alone. It is not a diagnosis."""

    irregular: bool
    """True if a tenth of the time or more is irregular."""
    irregular_percent: float
    """The share of the time in known intervals."""
    spans_s: Floats
    """Rows of the start and end of each irregular stretch."""


def assess_rhythm(intervals_s: ArrayLike, times_s: ArrayLike | None = None) -> Rhythm | None:
    """Judge uncleaned intervals; NaN marks a gap or a doubtful one. None if there are under 20."""
    intervals, times = as_timed_intervals(intervals_s, times_s)
    present = in_runs(~np.isnan(intervals))
    intervals, times = intervals[present], times[present]
    if len(intervals) < FEWEST_INTERVALS:
        return None
    width = min(WINDOW_INTERVALS, len(intervals))
    last = len(intervals) - width
    firsts = np.append(np.arange(0, last, STEP_INTERVALS), last)
    windows = sliding_window_view(intervals, width)[firsts]
    batches = np.array_split(windows, 1 + len(windows) // _WINDOWS_AT_ONCE)
    verdicts = np.concatenate([_irregular(batch) for batch in batches])
    # Each interval shares the verdict of the window whose middle is nearest.
    flags = np.interp(np.arange(len(intervals)), firsts + width / 2, verdicts) > 0.5
    percent = round(100 * float(intervals[flags].sum() / intervals.sum()), 6)
    starts, ends = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).T
    spans_s = np.column_stack((times[starts] - intervals[starts], times[ends - 1]))
    return Rhythm(percent >= IRREGULAR_FROM_PERCENT, percent, spans_s)


def irregularity_caution(rhythm: Rhythm | None) -> str | None:
    """Give the sentence that must stand beside figures from an irregular rhythm."""
    return CAUTION if rhythm and rhythm.irregular else None


def in_runs(known: Flags) -> Flags:
    """Leave out islands between gaps: joined up, those of different rates would look disordered."""
    run_numbers = np.cumsum(~known)
    return known & (np.bincount(run_numbers, known)[run_numbers] >= SHORTEST_RUN_INTERVALS)


def _irregular(windows_s: Floats) -> np.ndarray:
    typical_s = np.median(windows_s, axis=1)
    shares = windows_s / typical_s[:, None]
    steps = np.abs(np.diff(shares))
    found = np.quantile(steps, 0.25, axis=1) > BIGEMINY_STEP
    # A healthy heart varies less as it quickens, so the limit falls with the interval.
    limits = DISORDER_LIMIT * np.sqrt(typical_s)
    suspect = _prediction_error(shares) > limits
    found[suspect] |= _pattern_distance(shares[suspect]) > limits[suspect]
    return found


def _prediction_error(shares: Floats) -> Floats:
    """Give the median error of the best linear prediction from the three intervals before."""
    centred = shares - shares.mean(axis=1, keepdims=True)
    before = sliding_window_view(centred[:, :-1], _PATTERN_INTERVALS, axis=1)
    actual = centred[:, _PATTERN_INTERVALS:, None]
    # The small ridge keeps a constant series solvable.
    gram = before.mT @ before + 1e-9 * np.eye(_PATTERN_INTERVALS)
    predicted = before @ np.linalg.solve(gram, before.mT @ actual)
    return np.median(np.abs(actual - predicted), axis=(1, 2))


def _pattern_distance(shares: Floats) -> Floats:
    """Give the median distance from each run of three intervals to the run most like it."""
    apart = np.abs(shares[:, :, None] - shares[:, None, :])
    runs = np.maximum(np.maximum(apart[:, :-2, :-2], apart[:, 1:-1, 1:-1]), apart[:, 2:, 2:])
    runs += np.diag(np.full(runs.shape[1], np.inf))
    # A short window offers fewer runs to match, which alone would lengthen the distances.
    sparseness = (WINDOW_INTERVALS / shares.shape[1]) ** (1 / _PATTERN_INTERVALS)
    return np.median(runs.min(axis=2), axis=1) / sparseness
