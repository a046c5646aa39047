"""Tell samples that came late from samples that were lost, and measure the time between samples.

A row's delay is its timestamp less the time that its place in the file gives it. After a late
row the delay falls again, because the rows behind it catch up. After a loss it never does. So a
loss is a step in the floor of the delays, and the pace is the slope of that floor.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from .stamps import CHUNK, STEPS_JUDGED, Rows, chunked_steps

# Rows that have not caught up by then were lost. A longer wait would let a clock's drift in.
_CATCH_UP_S = 20.0
_FEWEST_AHEAD = 8
# Near the end a late row has no time to catch up, so it takes more to call it a loss.
_END_S = 5.0
_LOSS_IN_DELAYS = 3
_SMALLEST_LOSS_STEPS = 0.6
_FIRST_GUESS_LAGS = (1, 4, 16, 64, 256)
# How much tighter a fit must be, in nepers, to justify a loss after every row.
_COST_OF_LOSSES = 3.0
_POINTS_FITTED = 200_000
# How far the floor may stray from a line, as a share of the length: by an oscillator's own
# wander, and before even rows in packets are taken to come at a changing rate.
_CLOCK_WANDER = 0.001
_CHANGING_RATE = 0.02


@dataclass(frozen=True, eq=False)
class Marks:
    """The timestamps that say most: those of all rows, or of one row in each burst."""

    times_s: Floats
    places: Floats | None = None
    """Each one's number of samples from the start; None if they are 0, 1, 2 and so on."""
    firsts: Rows | None = None
    """The first row of each one's burst; None if there are no bursts."""

    def __len__(self) -> int:
        return len(self.times_s)

    def at(self, start: int, stop: int, stride: int = 1) -> tuple[Floats, Floats]:
        """Give places and times."""
        part = slice(start, min(stop, len(self)), stride)
        counted = np.arange(start, part.stop, stride, dtype=float)
        return counted if self.places is None else self.places[part], self.times_s[part]

    def head(self) -> "Marks":
        """Give as many as are needed to judge them."""
        places, times_s = self.at(0, STEPS_JUDGED)
        return Marks(times_s, places, self.firsts)

    @property
    def wait_s(self) -> float:
        return float(np.median(np.diff(self.times_s[:STEPS_JUDGED])))


@dataclass(frozen=True, eq=False)
class Pace:
    """Even sampling with losses, as fitted to the marks."""

    step_s: float
    after: Rows
    """The marks that follow a loss."""
    lost_s: Floats
    residuals_s: Floats
    """How late the marks are, against the fit."""

    @property
    def scatter_s(self) -> float:
        return float(np.abs(self.residuals_s - np.median(self.residuals_s)).mean())


def find_marks(times_s: Floats, places: Floats | None, step_s: float) -> Marks:
    """Keep one row of each burst: the last, or the first if packets carry their start's time."""
    if np.mean(np.diff(times_s[:STEPS_JUDGED]) <= step_s / 2) < 0.3:
        return Marks(times_s, places)
    parts = (at + 1 + np.flatnonzero(steps > step_s / 2) for at, steps in chunked_steps(times_s))
    firsts = np.concatenate([[0], *parts])
    lasts = np.append(firsts[1:], len(times_s)) - 1
    choices = [
        Marks(times_s[rows], rows.astype(float) if places is None else places[rows], firsts)
        for rows in (lasts, firsts)
    ]

    def unevenness(marks: Marks) -> float:
        counts, waits_s = map(np.diff, marks.at(0, STEPS_JUDGED))
        return float(np.quantile(np.abs(waits_s - counts * step_s), 0.75)) if len(counts) else 0

    return choices[1] if unevenness(choices[1]) < 0.7 * unevenness(choices[0]) else choices[0]


def fit_pace(marks: Marks, expected_s: float | None) -> Pace:
    """Try several first guesses of the step, since losses bias some and late rows others."""
    head = marks.head()
    places, times_s = head.at(0, len(head))
    guesses = [
        float(np.median((times_s[lag:] - times_s[:-lag]) / (places[lag:] - places[:-lag])))
        for lag in _FIRST_GUESS_LAGS
        if lag == 1 or 3 * lag < len(head)
    ]
    guesses.append(float(np.ptp(times_s) / np.ptp(places)))
    if expected_s and 0.5 < expected_s / guesses[0] < 2:
        guesses.append(expected_s)

    def cost(pace: Pace) -> float:
        tightness = np.log(max(pace.scatter_s, 0.3 * guesses[-1]))
        return float(tightness + _COST_OF_LOSSES * len(pace.after) / len(head))

    distinct = {round(np.log(guess), 3): guess for guess in guesses if guess > 0}
    best = min((_settle(head, guess) for guess in distinct.values()), key=cost)
    return best if len(head) == len(marks) else _settle(marks, best.step_s, rounds=1)


def pace_at(marks: Marks, step_s: float, least_s: float) -> Pace:
    """Find the losses at a step that is known."""
    whole = Marks(marks.times_s, marks.places)
    return Pace(step_s, *find_losses(whole, step_s, least_s), np.zeros(1))


def find_losses(marks: Marks, step_s: float, least_s: float) -> tuple[Rows, Floats]:
    """Give the marks before which at least `least_s` was lost, and how long each loss is."""
    wait_s = max(marks.wait_s, 1e-9)
    ahead = int(np.clip(_CATCH_UP_S / wait_s, _FEWEST_AHEAD, CHUNK))
    delays_s = _delays_s(marks, step_s, 0, STEPS_JUDGED)
    lateness_s = delays_s - _floor_ahead(delays_s, ahead)
    threshold_s = max(least_s, _LOSS_IN_DELAYS * float(np.median(lateness_s)))
    end = len(marks) - max(_FEWEST_AHEAD // 2, round(_END_S / wait_s))
    after, lost_s = [np.empty(0, np.intp)], [np.empty(0)]
    for start in range(0, len(marks), CHUNK):
        first = max(0, start - ahead)
        delays_s = _delays_s(marks, step_s, first, start + CHUNK + ahead)
        if not np.any(np.diff(delays_s) > threshold_s):
            continue
        floor_s = _floor_ahead(delays_s, ahead)
        rises_s = np.diff(floor_s, prepend=floor_s[0])
        steps = np.flatnonzero(rises_s > threshold_s)
        sure = (first + steps < end) | (rises_s[steps] > 2 * lateness_s.max())
        if marks.firsts is not None:
            # The first and the last burst may be parts of one.
            outer = np.isin(first + steps, (1, len(marks) - 1))
            sure &= ~outer | (rises_s[steps] > threshold_s + 1.2 * wait_s)
        steps = steps[sure]
        sizes_s = floor_s[steps] - _floor_behind(delays_s, steps, ahead)
        own = (first + steps >= start) & (first + steps < start + CHUNK)
        after.append(first + steps[own])
        lost_s.append(sizes_s[own])
    return np.concatenate(after), np.concatenate(lost_s)


def catches_up(marks: Marks, pace: Pace) -> bool:
    """Tell times of arrival, whose errors cancel, from times of sampling, whose errors add up."""
    parts = np.array_split(pace.residuals_s, min(10, len(pace.residuals_s)))
    floors_s = np.sort([part.min() for part in parts])
    held_s = marks.times_s[-1] - pace.lost_s.sum()
    if np.ptp(floors_s) > max(0.3, 2 * marks.wait_s, _CHANGING_RATE * held_s):
        return False
    if marks.firsts is not None:
        return True
    places, times_s = marks.at(0, STEPS_JUDGED)
    errors_s = np.diff(times_s) - np.diff(places) * pace.step_s
    errors_s[pace.after[pace.after <= len(errors_s)] - 1] = 0
    # Rows dated back from their packet's arrival: exact steps, and a jump either way between.
    odd = np.abs(errors_s - np.median(errors_s)) > 0.15 * pace.step_s
    if odd.mean() < 0.25 and np.sum(errors_s[odd] < 0) > 0.25 * odd.sum() > 0:
        return True
    delays_s = np.cumsum(errors_s)
    longest = min(len(delays_s) // 12, round(_CATCH_UP_S / pace.step_s))
    if longest < 8 or np.ptp(floors_s[1:-1]) > max(1.5 * pace.step_s, _CLOCK_WANDER * held_s):
        return False
    lags = np.geomspace(1, longest, 8).astype(int)
    growth = [np.var(delays_s[lag:] - delays_s[:-lag]) / lag for lag in lags]
    return bool(growth[-1] < 0.25 * max(growth))


def _settle(marks: Marks, step_s: float, rounds: int = 3) -> Pace:
    """Find the losses at a step, and the step between those losses, in turn."""
    for _ in range(rounds):
        in_bursts = marks.firsts is not None
        least_s = (
            max(1.5 * step_s, marks.wait_s / 4) if in_bursts else _SMALLEST_LOSS_STEPS * step_s
        )
        after, lost_s = find_losses(marks, step_s, least_s)
        guess_s, (step_s, residuals_s) = step_s, _common_slope(marks, after, step_s)
        if abs(step_s / guess_s - 1) < 1e-6:
            break
    return Pace(step_s, after, lost_s, residuals_s)


def _common_slope(marks: Marks, after: Rows, step_s: float) -> tuple[float, Floats]:
    """Fit parallel lines to the runs between losses, then again without the late marks."""
    stride = len(marks) // _POINTS_FITTED | 1
    places, times_s = marks.at(0, len(marks), stride)
    runs = np.searchsorted(after, np.arange(0, len(marks), stride), side="right")
    weights = np.ones(len(runs))
    for _ in range(3):
        totals = np.bincount(runs, weights)
        x, y = (v - (np.bincount(runs, weights * v) / totals)[runs] for v in (places, times_s))
        if (spread := weights @ x**2) > 0 and (slope := weights @ (x * y) / spread) > 0:
            step_s = float(slope)
        residuals_s = y - step_s * x
        away_s = np.abs(residuals_s - np.median(residuals_s))
        weights = np.where(away_s <= max(3 * np.median(away_s), 0.5 * step_s), 1, 1e-9)
    return step_s, residuals_s


def _delays_s(marks: Marks, step_s: float, start: int, stop: int) -> Floats:
    places, times_s = marks.at(start, stop)
    return times_s - places * step_s


def _floor_ahead(values: Floats, count: int) -> Floats:
    """Give the least of each value and those that follow it, `count` in all."""
    floor, covered = values.copy(), 1
    while covered < min(count, len(floor)):
        shift = min(covered, count - covered)
        floor[:-shift] = np.minimum(floor[:-shift], floor[shift:])
        covered += shift
    return floor


def _floor_behind(values: Floats, steps: Rows, count: int) -> Floats:
    """Give the least value before each step, back to the step before."""
    if not len(steps):
        return np.empty(0)
    starts = np.maximum(steps - count, np.concatenate([[0], steps[:-1]]))
    return np.minimum.reduceat(values, np.column_stack([starts, steps]).ravel())[::2]
