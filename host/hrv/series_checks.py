"""Check the arrays that callers pass in."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats
from ..errors import InputError

LONGEST_TYPICAL_INTERVAL_S = 10.0


def as_series(values: ArrayLike, name: str) -> Floats:
    """Give one row of numbers, in which NaN marks a gap."""
    try:
        series = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} holds something other than numbers; pass numbers.") from error
    if series.ndim != 1 or np.isinf(series).any():
        raise InputError(f"{name} is not one row of finite numbers; mark a gap with NaN.")
    return series


def as_positive_series(values: ArrayLike, name: str) -> Floats:
    """Give one row of durations in any unit."""
    series = as_series(values, name)
    if (series <= 0).any():
        raise InputError(f"{name} holds a value of zero or less; mark a gap with NaN.")
    return series


def as_times(times_s: ArrayLike, count: int) -> Floats:
    """Give one rising time for each of `count` values."""
    times = as_series(times_s, "times_s")
    if len(times) != count:
        raise InputError(f"There are {len(times)} times for {count} values; pass one for each.")
    if np.isnan(times).any() or (np.diff(times) < 0).any():
        raise InputError("times_s holds NaN or runs backwards; pass rising times.")
    return times


def as_flags(flags: ArrayLike | None, count: int) -> Flags:
    """Give a fresh row of `count` flags; None sets none of them."""
    row = np.zeros(count, dtype=bool) if flags is None else np.array(flags, dtype=bool)
    if row.shape != (count,):
        raise InputError(f"There are {row.size} flags for {count} intervals; pass one for each.")
    return row


def as_timed_intervals(intervals_s: ArrayLike, times_s: ArrayLike | None) -> tuple[Floats, Floats]:
    """Give the intervals and the time at which each ends, by default their running sum."""
    intervals = as_positive_series(intervals_s, "intervals_s")
    known = intervals[~np.isnan(intervals)]
    if len(known) and np.median(known) > LONGEST_TYPICAL_INTERVAL_S:
        raise InputError(
            f"A typical interval of {np.median(known):g} s is no heartbeat; "
            "pass seconds, not milliseconds or samples."
        )
    times = np.nancumsum(intervals) if times_s is None else as_times(times_s, len(intervals))
    return intervals, times
