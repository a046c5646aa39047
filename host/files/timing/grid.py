"""Lay the rows of a log out evenly in time, with a gap wherever samples were lost."""

from dataclasses import dataclass, field

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ..limits import check_rate, check_samples, gap_allowance
from . import stamps
from .clocks import UNIT_NAMES, Clocks, describe_clock
from .losses import Marks, Pace, catches_up, find_marks, fit_pace, pace_at
from .stamps import STEPS_JUDGED, Rows

MOST_BRIDGED = 3
_EVEN_WITHIN_STEPS = 0.45
_RATE_AGREEMENT = 0.02
# A board that pauses this long to send each packet is not sampling meanwhile.
_SENDING_PAUSE_S = 0.5
_SHORTENED_GAP_S = 60.0
_SLOWEST_CHANNEL_HZ = 10


@dataclass(eq=False)
class Grid:
    """An even time base for the rows of a log."""

    fs_hz: float
    rows: Rows | slice = field(default_factory=lambda: slice(None))
    """The rows that are used."""
    between: Floats | None = None
    """For uneven rows, where among them each sample lies."""
    after: Rows = field(default_factory=lambda: np.empty(0, np.intp))
    """The samples that follow a loss."""
    missing: Floats = field(default_factory=lambda: np.empty(0))
    notes: list[str] = field(default_factory=list)

    def place(self, name: str, series: list[Floats]) -> list[Floats]:
        """Give each series evenly spaced, with NaN in the gaps."""
        count = len(series[0][self.rows] if self.between is None else self.between)
        bridged = self.missing <= MOST_BRIDGED
        if lost := int(self.missing[bridged].sum()):
            self.notes.append(f"Single lost samples filled in from their neighbours: {lost:,}.")
        missing = shortened(self.missing, count, len(series), self.fs_hz, self.notes)
        check_samples(name, (count + missing.sum()) * len(series))
        return [self._spread(values[self.rows], missing, bridged) for values in series]

    def _spread(self, values: Floats, missing: Rows, bridged: np.ndarray) -> Floats:
        if self.between is not None:
            values = np.interp(self.between, np.arange(len(values)), values)
        if not len(missing):
            return values
        shifts = np.cumsum(missing)
        samples = np.full(len(values) + shifts[-1], np.nan)
        edges = [0, *self.after.tolist(), len(values)]
        for start, stop, shift in zip(edges, edges[1:], [0, *shifts.tolist()], strict=False):
            samples[start + shift : stop + shift] = values[start:stop]
        for back in range(1, MOST_BRIDGED + 1):
            short = bridged & (missing >= back)
            rows, share = self.after[short], back / (missing[short] + 1)
            filled = values[rows] + share * (values[rows - 1] - values[rows])
            samples[rows + shifts[short] - back] = filled
        return samples


def fill_slower(values: Floats, fs_hz: float) -> bool:
    """Fill in a channel that is sampled more slowly than the rows come. Say whether it is one."""
    missing = np.isnan(values)
    if missing.mean() < 0.3:
        return False
    rows = np.flatnonzero(~missing)
    strides = np.diff(rows)
    usual = np.quantile(strides, 0.75) if len(strides) else 0
    if not 2 <= usual <= fs_hz / _SLOWEST_CHANNEL_HZ:
        return False
    inside = np.arange(rows[0], rows[-1])[np.repeat(strides <= 1.5 * usual, strides)]
    values[inside] = np.interp(inside, rows, values[rows])
    return True


def shortened(missing: Floats, present: int, channels: int, fs_hz: float, notes: list[str]) -> Rows:
    """Cut the longest gaps short if they would take far more memory than the samples do."""
    allowed = gap_allowance(present * channels) / channels
    if missing.sum() <= allowed:
        return missing.astype(np.intp)
    ordered = np.sort(missing)
    short = max(MOST_BRIDGED + 1, min(_SHORTENED_GAP_S * fs_hz, allowed / 2 / len(missing)))
    longest_kept = ordered[np.cumsum(ordered) <= allowed / 2].max(initial=0)
    cut = missing >= max(short, ordered[np.searchsorted(ordered, longest_kept, side="right")])
    if np.sum(missing[~cut]) > allowed:
        cut = missing > short
    notes.append(
        f"The clock jumps by {spoken_s(missing.max() / fs_hz)}. Jumps this long "
        f"({np.count_nonzero(cut):,} in all) are kept as gaps of {spoken_s(short / fs_hz)}, so "
        "later times are earlier than the file's."
    )
    return np.where(cut, short, missing).astype(np.intp)


def spoken_s(seconds: float) -> str:
    """Give a length of time in a unit that suits it."""
    for unit_s, unit in ((365.25 * 86_400, "years"), (86_400, "days"), (3600, "hours")):
        if seconds >= 2 * unit_s:
            return f"{seconds / unit_s:.3g} {unit}"
    return f"{seconds:.4g} s"


def numbered_grid(fs_hz: float, clocks: Clocks) -> Grid:
    """Leave gaps where the numbers of rows or packets skip."""
    skipped = stamps.skipped_numbers(clocks.numbers.values) if clocks.numbers else None
    if clocks.numbers is None or skipped is None:
        return Grid(fs_hz)
    after = np.flatnonzero(skipped)
    note = f"The numbers in {describe_clock(clocks.numbers)} show lost samples."
    return Grid(fs_hz, after=after, missing=skipped[after], notes=[note])


def timed_grid(name: str, clocks: Clocks, unit_s: float, given_hz: float | None) -> Grid:
    """Find the rate and the losses. With `given_hz` the stamps only mark the losses.

    The clock's values are overwritten, to spare a copy.
    """
    assert clocks.stamps is not None
    rows = stamps.usable_rows(clocks.stamps.values)
    times_s = clocks.stamps.values[rows]
    restarts = stamps.to_seconds(times_s, unit_s)
    skipped = stamps.skipped_numbers(clocks.numbers.values[rows]) if clocks.numbers else None
    step_s, wait_s = _first_look(times_s, given_hz)
    places = None if skipped is None else np.cumsum(skipped + 1) - 1
    marks = find_marks(times_s, places, step_s)
    if len(marks) < 2 or not step_s > 0:
        raise InputError(f"The timestamps of {name} hardly change; add --fs.")
    pace = fit_pace(marks, 1 / given_hz if given_hz else None)
    if given_hz and marks.firsts is not None and wait_s > 1:
        pause_s = wait_s * (1 - 1 / (given_hz * pace.step_s))
        if pause_s > max(_SENDING_PAUSE_S, 0.05 * wait_s):
            pace = pace_at(marks, 1 / given_hz, _SENDING_PAUSE_S / 2)
    check_rate(f"The time column of {name}", 1 / pace.step_s, "; correct its unit, or add --fs")
    is_even = np.ptp(pace.residuals_s) < 2 * _EVEN_WITHIN_STEPS * pace.step_s
    are_arrivals = not is_even and catches_up(marks, pace)
    longest_step_s = max(3 * wait_s, (MOST_BRIDGED + 1.5) * pace.step_s)
    if is_even or are_arrivals:
        grid = _even_grid(marks, pace, skipped)
    elif given_hz:
        grid = _even_grid(marks, _sure_losses(marks, pace, longest_step_s), skipped)
    else:
        grid = _interpolated_grid(times_s, marks, longest_step_s)
    grid.rows, grid.notes = rows, [_clock_note(clocks, unit_s, grid.fs_hz, given_hz)]
    if grid.between is not None:
        grid.notes.append("The timestamps are uneven; the samples are interpolated to that rate.")
    elif are_arrivals or marks.firsts is not None:
        grid.notes.append(
            "The rows came in packets or with uneven delays; the samples stay evenly spaced."
        )
    if left_out := len(clocks.stamps.values) - len(times_s):
        grid.notes.append(f"Rows left out for a missing, repeated or stray time: {left_out:,}.")
    if restarts:
        grid.notes.append(
            f"The clock restarts; each restart is a gap of {stamps.RESTART_GAP_S:g} s or more."
        )
    grid.fs_hz = given_hz or grid.fs_hz
    return grid


def _first_look(times_s: Floats, given_hz: float | None) -> tuple[float, float]:
    """Give the rough time between samples, and between arrivals."""
    steps_s = np.diff(times_s[:STEPS_JUDGED])
    waits_s = [stamps.usual_wait(steps_s, 1.0)]
    if given_hz:
        # A known rate settles whether rows between long waits are a burst or a stretch.
        short_s = float(np.quantile(steps_s, 0.9)) if len(steps_s) else 0
        waits_s += [stamps.recurring_wait(steps_s) or short_s, short_s]
    looks = [(stamps.usual_step(steps_s, wait_s), wait_s) for wait_s in waits_s]
    return next((look for look in looks if abs(look[0] * (given_hz or 0) - 1) < 0.15), looks[0])


def _sure_losses(marks: Marks, pace: Pace, longest_step_s: float) -> Pace:
    """Among stamps that wander, only a pause is a loss."""
    steps = np.diff(marks.times_s[:STEPS_JUDGED]) / pace.step_s
    if np.mean(np.abs(steps - np.round(steps)) < 0.2) > 0.8:
        return pace
    sure = pace.lost_s > longest_step_s - pace.step_s
    return Pace(pace.step_s, pace.after[sure], pace.lost_s[sure], pace.residuals_s)


def _even_grid(marks: Marks, pace: Pace, skipped: Floats | None) -> Grid:
    edges = np.concatenate([[0], pace.after, [len(marks)]])
    longest_s = (marks.times_s[edges[1:] - 1] - marks.times_s[edges[:-1]]).max()
    slack = (4 * pace.scatter_s + 1e-9) / max(longest_s, pace.step_s)
    fs_hz = _round_rate_hz(pace.step_s, min(slack, 0.005))
    after = pace.after if marks.firsts is None else marks.firsts[pace.after]
    # Rounding the running total keeps the errors from adding up.
    missing = np.diff(np.round(np.cumsum(np.minimum(pace.lost_s * fs_hz, 1e13))), prepend=0)
    if skipped is not None:
        skipped[after] += missing
        after, missing = np.arange(len(skipped)), skipped
    return Grid(fs_hz, after=after[missing > 0], missing=missing[missing > 0])


def _interpolated_grid(times_s: Floats, marks: Marks, longest_step_s: float) -> Grid:
    steps_s = np.diff(times_s)
    pauses = np.flatnonzero(steps_s > longest_step_s) + 1
    starts, ends = np.append(0, pauses), np.append(pauses, len(times_s)) - 1
    ordinary_s = np.delete(steps_s, pauses - 1)[:STEPS_JUDGED]
    step_s = float(ordinary_s.mean())
    if marks.firsts is None:
        usual_s = np.quantile(ordinary_s, 0.5, method="lower")
        near_s = float(ordinary_s[np.abs(ordinary_s - usual_s) <= 0.55 * usual_s].mean())
        # Where jitter bunches the rows, the usual step overstates the true one.
        step_s = near_s if 0 < near_s < 1.03 * step_s else step_s
        known = np.arange(len(times_s))
    else:
        known = np.unique(np.concatenate([marks.firsts[1:] - 1, starts, ends]))
    fs_hz = _round_rate_hz(step_s, _RATE_AGREEMENT)
    firsts, lasts = np.round(times_s[starts] * fs_hz), np.round(times_s[ends] * fs_hz)
    counts = (lasts - firsts + 1).astype(np.intp)
    after, missing = np.cumsum(counts)[:-1], np.maximum(firsts[1:] - lasts[:-1] - 1, 1)
    slots = np.arange(counts.sum()) + np.repeat(firsts - np.append(0, after), counts)
    between = np.round(np.interp(slots / fs_hz, times_s[known], known), 6)
    between = np.clip(between, np.repeat(starts, counts), np.repeat(ends, counts))
    return Grid(fs_hz, between=between, after=after, missing=missing)


def _round_rate_hz(step_s: float, slack: float) -> float:
    """Give the roundest rate that the timestamps allow."""
    rates_hz = (round(1 / step_s, digits) for digits in range(7))
    return next((rate for rate in rates_hz if abs(rate * step_s - 1) <= slack), 1 / step_s)


def _clock_note(clocks: Clocks, unit_s: float, fs_hz: float, given_hz: float | None) -> str:
    assert clocks.stamps is not None
    clock = describe_clock(clocks.stamps)
    if given_hz:
        differs = abs(fs_hz / given_hz - 1) > _RATE_AGREEMENT
        gives = f", which gives {fs_hz:g} Hz," if differs else ""
        return f"Time follows --fs, {given_hz:g} Hz; {clock}{gives} only marks lost samples."
    unit = UNIT_NAMES.get(unit_s, f"ticks of 1/{1 / unit_s:g} s")
    note = f"Time is {clock}, in {unit}, which gives {fs_hz:g} Hz"
    if clocks.passed_over is None:
        return f"{note}."
    return f"{note}; {describe_clock(clocks.passed_over)} is not used."
