"""Lists of beat intervals: their unit, their gaps, and how they differ from waveforms."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..recording import Recording
from . import names

_USUAL_INTERVALS_S = (0.25, 2.5)
_UNITS_S = (1.0, 1e-3)
_LATE_S = 3.0
_VALUES_JUDGED = 20_000


def usual_unit_s(values: Floats) -> float | None:
    """Give the unit, s or ms, in which the values would be heartbeats, if there is one."""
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
    return not (slow_wave or complexes or (wide and growth.max() > 2.6))


def match_times(values: Floats, times: Floats) -> bool:
    """Tell intervals that stand beside the times of their beats."""
    unit_s = usual_unit_s(values)
    return unit_s is not None and _time_unit_s(values * unit_s, times) is not None


def from_values(name: str, title: str, values: Floats, times: Floats | None = None) -> Recording:
    """Read intervals in the unit of their title, or else of their size."""
    stated_s = names.time_unit_s(title)
    unit_s = stated_s or usual_unit_s(values)
    if unit_s is None:
        raise InputError(
            f"The values in {name} are heartbeat intervals neither in s nor in ms; "
            "head them 'RR (ms)' or 'RR (s)'."
        )
    rr_s = np.where(values > 0, values * unit_s, np.nan)
    if times is not None and (time_unit_s := _time_unit_s(rr_s, times)):
        late = np.diff(times) * time_unit_s > np.fmax(rr_s[1:], rr_s[:-1]) + _LATE_S
        rr_s = np.insert(rr_s, np.flatnonzero(late) + 1, np.nan)
    unit = {1.0: "s", 1e-3: "ms"}.get(unit_s, f"units of {unit_s:g} s")
    how = "as the header says" if stated_s else "judged by their size"
    notes = [f"Read {len(values):,} beat intervals in {unit}, {how}."]
    if gaps := np.count_nonzero(np.isnan(rr_s)):
        notes.append(f"Intervals that are missing or not positive, and so gaps: {gaps:,}.")
    return Recording(name, rr_s=rr_s, notes=tuple(notes))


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


def _time_unit_s(rr_s: Floats, times: Floats) -> float | None:
    steps = np.diff(times)
    for unit_s in _UNITS_S:
        if np.mean(np.abs(steps * unit_s - rr_s[1:]) < 0.4 * rr_s[1:]) > 0.6:
            return unit_s
    return None
