"""The time-domain formulas. NaN marks a gap, and no difference is taken across one."""

import math

import numpy as np

from ..arrays import Floats

NN50_MS = 50
AMO_BIN_MS = 50
TRIANGULAR_BIN_MS = 1000 / 128
SEGMENT_S = 300
FEWEST_DIFFERENCES = 8
AMO_BASELINE_PERCENT = 30
PNN50_BASELINE_PERCENT = 20
MEDSD_BASELINE_MS = 50
# Rounding to a nanosecond stops float error from carrying exactly 50 ms over a limit.
_DECIMALS = 6


def known(values: Floats) -> Floats:
    """Drop the gaps."""
    return values[~np.isnan(values)]


def differences(values: Floats) -> Floats:
    """Subtract each value from the next, where the two are truly adjacent."""
    return known(np.diff(values))


def mean_rate_bpm(intervals_ms: Floats) -> float:
    """Give the rate of the mean interval."""
    return 60_000 / float(np.nanmean(intervals_ms))


def sdnn(values: Floats) -> float:
    """Give the standard deviation, with the divisor N - 1."""
    return float(np.nanstd(values, ddof=1))


def rmssd(values: Floats) -> float:
    """Give the root mean square of the successive differences."""
    return math.sqrt(np.mean(differences(values) ** 2))


def pnn50_percent(intervals_ms: Floats, extra_in_divisor: int = 0) -> float:
    """Give the share of successive differences above 50 ms."""
    sizes = np.abs(differences(intervals_ms)).round(_DECIMALS)
    return 100 * int(np.count_nonzero(sizes > NN50_MS)) / (len(sizes) + extra_in_divisor)


def medsd(values: Floats) -> float:
    """Give the median size of the successive differences."""
    return float(np.median(np.abs(differences(values))))


def _modal_share(values: Floats, width: float) -> float:
    _, counts = np.unique(values.round(_DECIMALS) // width, return_counts=True)
    return int(counts.max()) / len(values)


def amo_percent(intervals_ms: Floats) -> float:
    """Give the share of intervals in the fullest 50 ms bin."""
    return 100 * _modal_share(known(intervals_ms), AMO_BIN_MS)


def triangular_index(intervals_ms: Floats, origin_ms: float) -> float:
    """Divide the number of intervals by that in the fullest bin of 1/128 s."""
    return 1 / _modal_share(known(intervals_ms) - origin_ms, TRIANGULAR_BIN_MS)


def sd1(values: Floats) -> float:
    """Give the spread of the Poincaré plot across its diagonal."""
    return sdnn(np.diff(values)) / math.sqrt(2)


def sd2(values: Floats) -> float:
    """Give the spread of the Poincaré plot along its diagonal."""
    return sdnn(values[1:] + values[:-1]) / math.sqrt(2)


def five_minute_segments(intervals_ms: Floats, times_s: Floats) -> list[Floats]:
    """Cut a series every 5 min, and keep the segments that are at least half covered."""
    present = ~np.isnan(intervals_ms)
    values, times = intervals_ms[present], times_s[present]
    if not len(values):
        return []
    numbers = (times - times[0] + values[0] / 1000) // SEGMENT_S
    segments = np.split(values, np.flatnonzero(np.diff(numbers)) + 1)
    return [each for each in segments if len(each) > 1 and each.sum() / 1000 >= SEGMENT_S / 2]


def stress_percent(amo_percent: float, pnn50_percent: float, medsd_ms: float) -> float:
    """Average three measures, each scaled so that its population baseline gives 50."""
    components = (
        min(amo_percent / (2 * AMO_BASELINE_PERCENT), 1),
        max(1 - pnn50_percent / (2 * PNN50_BASELINE_PERCENT), 0),
        max(1 - medsd_ms / (2 * MEDSD_BASELINE_MS), 0),
    )
    return round(100 * sum(components) / len(components), 9)
