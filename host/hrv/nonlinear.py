"""Detrended fluctuation analysis (Peng et al. 1995) and sample entropy (Richman and Moorman 2000).

NaN marks a gap or a rejected interval. Each function gives None if the series cannot support it.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Floats
from .series_loops import count_pairs, detrended_squares

TOLERANCE_SDS = 0.2
# The pairs cost the square of the runs, so past about two days only every nth run is compared.
MOST_RUNS = 250_000
# Less than this, in ms, is the rounding error of a series that does not vary.
_LEAST_FLUCTUATION = 1e-6


def dfa_alpha(
    intervals_ms: Floats, times_s: Floats, scales: range, longest_bridge_s: float
) -> float | None:
    """Give the slope of fluctuation against box length, with boxes that overlap by half.

    A box may join the intervals around a short hole, but never spans a longer one.
    """
    present = ~np.isnan(intervals_ms)
    values, times = intervals_ms[present], times_s[present]
    profile = np.cumsum(values - values.mean())
    run_numbers = np.cumsum(np.diff(times, prepend=times[0]) - values / 1000 > longest_bridge_s)
    fluctuations = np.array([_fluctuation(profile, run_numbers, scale) for scale in scales])
    if not (fluctuations > _LEAST_FLUCTUATION).all():
        return None
    return float(np.polyfit(np.log(scales), np.log(fluctuations), 1)[0])


def _fluctuation(profile: Floats, run_numbers: np.ndarray, scale: int) -> float:
    firsts = np.arange(0, len(profile) - scale, scale // 2)
    firsts = firsts[run_numbers[firsts] == run_numbers[firsts + scale - 1]]
    if not len(firsts):
        return math.nan
    return math.sqrt(max(detrended_squares(profile, firsts, scale), 0) / (scale * len(firsts)))


def sample_entropy(intervals_ms: Floats) -> float | None:
    """Give −ln of the chance that runs alike for two intervals are alike for a third."""
    tolerance = TOLERANCE_SDS * float(np.nanstd(intervals_ms, ddof=1))
    runs = sliding_window_view(intervals_ms - np.nanmean(intervals_ms), 3)
    runs = runs[~np.isnan(runs).any(axis=1)]
    runs = runs[:: 1 + len(runs) // MOST_RUNS]
    first, second, third = np.ascontiguousarray(runs[runs[:, 0].argsort()].T, np.float32)
    of_two, of_three = count_pairs(first, second, third, tolerance)
    return math.log(of_two / of_three) if of_three and tolerance > _LEAST_FLUCTUATION else None
