"""From timestamps as loggers write them to an even grid with gaps."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..errors import InputError
from . import names
from .limits import check_rate, check_samples

_UNIT_NAMES = {60.0: "minutes", 1.0: "s", 1e-3: "ms", 1e-6: "µs", 1e-9: "ns", 86_400.0: "days"}
# Units are a thousand apart, so exactly one puts the rate in this range.
_USUAL_RATES_HZ = (4.0, 4000.0)
# A day, half a day, an hour, and the counters of Arduino and MicroPython.
_WRAPS = (86_400, 43_200, 3_600, 2**16, 2**30, 2**32)
_EVEN_WITHIN_STEPS = 0.45
_BRIDGED_STEPS = 4.5
_RESTART_GAP_S = 2.0
_STEPS_JUDGED = 200_000


@dataclass(frozen=True, eq=False)
class _Run:
    """Rows without a pause, and the grid points that they fill."""

    rows: slice
    start: int
    length: int
    positions: Floats | None
    """Where the rows lie, in samples from `start`; None if they are even already."""


@dataclass(frozen=True, eq=False)
class Grid:
    """An even time base for the rows of a log."""

    fs_hz: float
    notes: tuple[str, ...]
    _usable: NDArray[np.intp] | slice
    _runs: list[_Run]

    @property
    def length(self) -> int:
        return max(run.start + run.length for run in self._runs)

    def place(self, values: Floats) -> Floats:
        """Copy even rows, interpolate uneven ones, and leave NaN in the pauses."""
        values = values[self._usable]
        if len(self._runs) == 1 and self._runs[0].positions is None:
            return values
        samples = np.full(self.length, np.nan)
        for run in self._runs:
            part = values[run.rows]
            if run.positions is not None:
                part = np.interp(np.arange(run.length), run.positions, part)
            samples[run.start : run.start + run.length] = part
        return samples


def fit_grid(name: str, title: str, stamps: Floats, expected_hz: float | None) -> Grid:
    """Find the unit, the rate and the pauses. `expected_hz` only helps to settle the unit."""
    rows, usable = len(stamps), _usable_rows(stamps)
    stamps = stamps[usable]
    steps = np.diff(stamps)
    if len(steps) > 1 and not steps.any():
        raise InputError(
            f"The timestamps of {name} are all the same, as when a spreadsheet rounds them; "
            "export every digit, or add --fs."
        )
    if np.count_nonzero(steps > 0) <= 4 * np.count_nonzero(steps < 0):
        raise InputError(
            f"The timestamps of {name} do not rise; sort the rows by time, or add --fs."
        )
    restarts = _mend_reversals(steps)
    pauses = restarts | (steps > _pause_threshold(steps))
    in_bursts = _in_bursts(steps[~pauses])
    unit_s = names.time_unit_s(title) or _unit_s(name, float(steps[~pauses].mean()), expected_hz)
    steps[restarts] = _RESTART_GAP_S / unit_s
    times_s = np.concatenate([[0], np.cumsum(steps)]) * unit_s
    edges = [0, *(np.flatnonzero(pauses) + 1).tolist(), len(times_s)]
    spans = [slice(*pair) for pair in pairwise(edges)]
    fs_hz = _rate_hz(times_s[max(spans, key=lambda span: span.stop - span.start)], in_bursts)
    check_rate(f"The time column of {name}", fs_hz)
    check_samples(name, times_s[-1] * fs_hz)
    runs = [_run(span, times_s[span] * fs_hz, in_bursts) for span in spans]

    source = f"column {title!r}" if title else "the rising column"
    notes = [f"Time is {source}, in {_UNIT_NAMES[unit_s]}, which gives {fs_hz:g} Hz."]
    if in_bursts:
        notes.append("Rows share timestamps or came in bursts; they are spread evenly.")
    elif any(run.positions is not None for run in runs):
        notes.append("The timestamps are uneven; the samples are interpolated to that rate.")
    if left_out := rows - len(stamps):
        notes.append(f"Rows left out for a missing or stray time: {left_out:,}.")
    if restarts.any():
        notes.append(f"The clock restarts; each restart is a gap of {_RESTART_GAP_S:g} s.")
    return Grid(fs_hz, tuple(notes), usable, runs)


def place_numbered(name: str, numbers: Floats, series: list[Floats]) -> list[Floats]:
    """Leave NaN where row numbers are missing. Numbers that wrap or repeat are ignored."""
    known = ~np.isnan(numbers)
    steps = np.diff(numbers[known])
    if not len(steps) or steps.min() != 1 or steps.max() == 1 or np.median(steps) != 1:
        return series
    check_samples(name, steps.sum() * len(series))
    slots = np.concatenate([[0], np.cumsum(steps)]).astype(np.intp)
    placed = np.full((len(series), slots[-1] + 1), np.nan)
    placed[:, slots] = [values[known] for values in series]
    return list(placed)


def _usable_rows(stamps: Floats) -> NDArray[np.intp] | slice:
    """Leave out rows with no time, and single rows whose time is far from both neighbours'."""
    # A log that starts in the middle of a line has a first time with digits missing.
    first_is_cut = len(stamps) > 2 and stamps[1] - stamps[0] > 1000 * (stamps[2] - stamps[1]) > 0
    if (np.diff(stamps) >= 0).all():
        return slice(int(first_is_cut), None)
    rows = np.flatnonzero(~np.isnan(stamps))
    if len(rows) < 3:
        return rows
    before, here, after = (stamps[rows[i : len(rows) - 2 + i]] for i in range(3))
    stray = (before <= after) & (np.maximum(before - here, here - after) > 2 * (after - before))
    return rows[~np.concatenate([[first_is_cut], stray, [after[-1] < here[-1]]])]


def _pause_threshold(steps: Floats) -> float:
    """A pause is well beyond both the mean step and the usual wait between two bursts."""
    judged = steps[:: len(steps) // _STEPS_JUDGED | 1]
    forward = judged[judged > 0] if judged.any() else steps[steps > 0]
    usual_wait = np.quantile(forward, 0.9, method="lower")
    # Rows of a burst may be stamped a tick apart, so that waits are rare but regular.
    long = forward[forward > 3 * usual_wait]
    if len(long) > max(10, 0.02 * len(forward)) and long.sum() > 0.5 * forward.sum():
        usual_wait = np.median(long)
    return max(3 * usual_wait, _BRIDGED_STEPS * judged[judged <= 3 * usual_wait].mean())


def _mend_reversals(steps: Floats) -> NDArray[np.bool_]:
    """Undo wraps and small reversals in place; flag the rest as restarts."""
    restarts = np.zeros(len(steps), dtype=bool)
    backward = np.flatnonzero(steps < 0)
    if not len(backward):
        return restarts
    near = 20 * np.median(steps[steps > 0])
    for wrap in _WRAPS:
        unwrapped = steps[backward] + wrap
        steps[backward[(unwrapped > 0) & (unwrapped < min(near, wrap / 100))]] += wrap
    restarts[backward] = steps[backward] < -near
    steps[restarts] = 0
    steps[:] = np.diff(np.maximum.accumulate(np.concatenate([[0], np.cumsum(steps)])))
    return restarts


def _in_bursts(steps: Floats) -> bool:
    steps = steps[:_STEPS_JUDGED]
    return bool(np.mean(steps == 0) > 0.05 or np.median(steps) < 0.5 * steps.mean())


def _unit_s(name: str, step: float, expected_hz: float | None) -> float:
    low, high = (expected_hz / 30, expected_hz * 30) if expected_hz else _USUAL_RATES_HZ
    for unit_s in (1.0, 1e-3, 1e-6, 1e-9, 86_400.0):
        if low * step * unit_s < 1 <= high * step * unit_s:
            return unit_s
    raise InputError(f"The times in {name} step by {step:g}, which fits no unit; add --fs.")


def _line(times: Floats, in_bursts: bool) -> tuple[float, float]:
    """Fit evenly spaced times: give their step and the largest distance from them."""
    rows = np.arange(0, len(times), len(times) // _STEPS_JUDGED | 1)
    if in_bursts:
        # Whole staircases would bias the slope; their corners do not.
        steps = np.diff(times)
        corners = np.flatnonzero(steps > steps.mean()) + 1
        rows = corners if len(corners) > 2 else rows
    index, centred = rows - rows.mean(), times[rows] - times[rows].mean()
    step = float(index @ centred / (index @ index))
    return step, float(np.abs(centred - step * index).max())


def _rate_hz(times_s: Floats, in_bursts: bool) -> float:
    """Give the roundest rate that the timestamps allow."""
    step_s, scatter_s = _line(times_s, in_bursts)
    if not step_s > 0:
        return 0.0
    if in_bursts or scatter_s < _EVEN_WITHIN_STEPS * step_s:
        slack = (min(scatter_s, 2 * step_s) + 1e-9) / (step_s * len(times_s))
    else:
        steps = np.diff(times_s[:_STEPS_JUDGED])
        usual = np.quantile(steps, 0.5, method="lower")
        step_s = float(steps[np.abs(steps - usual) <= 0.55 * usual].mean())
        # Where jitter bunches the rows, the usual step overstates the true one.
        step_s = step_s if step_s < 1.03 * steps.mean() else float(steps.mean())
        slack = 0.02
    rates_hz = (round(1 / step_s, digits) for digits in range(7))
    return next((rate for rate in rates_hz if abs(rate * step_s - 1) <= slack), 1 / step_s)


def _run(rows: slice, positions: Floats, in_bursts: bool) -> _Run:
    """`positions` are the rows' times in samples."""
    count = len(positions)
    offsets = positions - np.arange(count)
    if in_bursts:
        # Within a burst the offsets fall from the burst's length to zero; more is lost rows.
        even = np.ptp(offsets) <= 2 * np.diff(positions).max(initial=0) + 1
    else:
        even = np.ptp(offsets) < 2 * _EVEN_WITHIN_STEPS
    if even:
        return _Run(rows, round(offsets.mean()) if rows.start else 0, count, None)
    if in_bursts:
        ends = np.flatnonzero(np.diff(positions, append=np.inf) > 1)
        ends = np.union1d(ends, [0])
        positions = np.interp(np.arange(count), ends, positions[ends])
    start = round(positions[0])
    return _Run(rows, start, round(positions[-1]) - start + 1, np.round(positions - start, 6))
