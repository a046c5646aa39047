"""Lists of beat intervals: their unit, their gaps, and how they differ from waveforms."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..recording import Recording
from . import names
from .column import Column
from .timing.holes import pacing_unit_s, with_holes

_USUAL_INTERVALS_S = (0.25, 2.5)
_UNITS_S = (1.0, 1e-3)
_VALUES_JUDGED = 20_000
_ROWS_JUDGED = 500_000
# Outside these lie the middles of 10- and 12-bit converters, and few resting hearts.
_RESTING_MS = (530, 1600)
_STUCK_COUNTS = (255, 511, 512, 1023, 1024, 2047, 2048)
_LONG_LIST = 1000
_QRS_WIDTHS = (2, 3, 5, 8, 12)


def usual_unit_s(values: Floats) -> float | None:
    """Give the unit, s or ms, in which the values would be heartbeats, if there is one."""
    values = values[:: len(values) // _ROWS_JUDGED + 1]
    known = values[~np.isnan(values)]
    if not len(known) or np.mean(known > 0) < 0.6 or np.sum(known < 0) > 3 + 0.02 * len(known):
        return None
    low, high = _USUAL_INTERVALS_S
    usual = np.median(known[known > 0])
    return next((unit for unit in _UNITS_S if low <= usual * unit <= high), None)


def could_be_intervals(values: Floats) -> bool:
    """Tell intervals from ADC counts or volts in the same range.

    Doubling the lag at most doubles the variance of a random walk's changes, but quadruples a
    smooth wave's. Breathing can make intervals smooth too, but then they swing little and fast.
    """
    if usual_unit_s(values) is None:
        return False
    known = values[values > 0][:_VALUES_JUDGED]
    if len(known) < 100:
        return True
    changes = [known[lag:] - known[:-lag] for lag in (1, 2, 4, 8, 16, 32)]
    variances = np.array([change.var() for change in changes]) + 1e-12
    growth = variances[1:] / variances[:-1]
    low, middle, high = np.quantile(known, [0.005, 0.5, 0.995])
    wide = high - low > 0.5 * middle
    slow_wave = growth[3:].max() > 2.8
    complexes = growth[:3].max() > 1.5 and _spikes_recur(known)
    if slow_wave or complexes or (wide and growth.max() > 2.6) or _rests_on_odd_level(known):
        return False
    # Premature, missed and false beats may recur too, but spoil only one or two values.
    calm = np.median(np.lib.stride_tricks.sliding_window_view(known, 5), axis=1)
    return not any(_bumps_recur(calm, width) for width in _QRS_WIDTHS)


def match_times(values: Floats, clock: Column) -> bool:
    """Tell intervals that stand beside the times of their beats."""
    values, clock = values[:_ROWS_JUDGED], replace(clock, values=clock.values[:_ROWS_JUDGED])
    unit_s = usual_unit_s(values)
    return unit_s is not None and pacing_unit_s(values * unit_s, clock) is not None


def from_values(name: str, title: str, values: Floats, clock: Column | None = None) -> Recording:
    """Read intervals in the unit of their title, or else of their size."""
    stated_s = 1 / 1024 if "1024" in title else names.time_unit_s(title)
    unit_s = stated_s or usual_unit_s(values)
    if unit_s is None:
        raise InputError(
            f"The values in {name} are heartbeat intervals neither in s nor in ms; "
            "head them 'RR (ms)' or 'RR (s)'."
        )
    rr_s, ends_s = np.where(values > 0, values * unit_s, np.nan), None
    notes: list[str] = []
    if clock is not None:
        rr_s, ends_s = with_holes(rr_s, clock, notes)
    unit = {1.0: "s", 1e-3: "ms"}.get(unit_s, f"units of {unit_s:g} s")
    how = "as the header says" if stated_s else "judged by their size"
    gaps = np.count_nonzero(np.isnan(rr_s))
    notes.insert(0, f"Read {len(rr_s) - gaps:,} beat intervals in {unit}, {how}.")
    if gaps and ends_s is None:
        notes.append(f"Intervals that are missing or not positive, and so gaps: {gaps:,}.")
    return Recording(name, rr_s=rr_s, notes=tuple(notes), rr_times_s=ends_s)


def from_beat_times(name: str, times: Floats) -> Recording:
    """Read a rising list as the times of beats."""
    found = from_values(name, "", np.diff(times))
    notes = ("The values rise, so they are read as the times of beats.", *found.notes)
    return Recording(name, rr_s=found.rr_s, notes=notes)


def _spikes_recur(values: Floats) -> bool:
    """Tell brief, steep changes at even distances, as an ECG has."""
    steepness = np.abs(values[3:] - values[:-3])
    steep = np.flatnonzero(steepness > 0.6 * np.quantile(steepness, 0.998))
    distances = np.diff(steep[np.diff(steep, prepend=-np.inf) > 25])
    if len(distances) < 5 or len(steep) > 0.1 * len(values):
        return False
    return bool(np.median(np.abs(distances / np.median(distances) - 1)) < 0.1)


def _bumps_recur(values: Floats, width: int) -> bool:
    """Tell bumps of about this many samples at even distances. Averaging lifts them from noise."""
    means = np.convolve(values, np.ones(width) / width, "valid")
    bends = np.abs(2 * means[width:-width] - means[: -2 * width] - means[2 * width :])
    high = np.flatnonzero(bends > 0.7 * np.quantile(bends, 0.995))
    distances = np.diff(high[np.diff(high, prepend=-np.inf) > max(20, 8 * width)])
    if len(distances) < 8 or len(high) > 0.05 * len(values):
        return False
    # A few distances can be even by chance.
    allowed = 0.12 * min(1, len(distances) / 20)
    stands_out = np.median(bends[high]) > 5 * np.median(bends)
    return bool(stands_out and np.median(np.abs(distances / np.median(distances) - 1)) < allowed)


def _rests_on_odd_level(values: Floats) -> bool:
    """Tell many whole numbers that keep to a level at which a heart would not stay."""
    level = np.median(values)
    if level in _STUCK_COUNTS and np.mean(values == level) > 0.9:
        return True
    low, high = _RESTING_MS
    if len(values) < _LONG_LIST or low <= level <= high or level < 10 or np.any(values % 1):
        return False
    levels = np.median(values[: len(values) // 50 * 50].reshape(-1, 50), axis=1)
    return bool(level > high or np.ptp(np.quantile(levels, [0.1, 0.9])) < 0.1 * level)
