"""Mend a column of timestamps or row numbers: stray values, wraps and restarts."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats
from ...errors import InputError

Rows = NDArray[np.intp]

RESTART_GAP_S = 2.0
STEPS_JUDGED = 60_000
CHUNK = 1 << 18
# A day, half a day, an hour, a minute, parts of a second, and the counters of small boards.
WRAPS = (86_400, 43_200, 3_600, 60, 1000, 10**6, 2**16, 2**24, 2**30, 2**32)
_DAY_S = 86_400
# A late packet may overlap the next by this much; a clock that goes further back has restarted.
_LONGEST_OVERLAP_S = 2.5
_STRAY_STEPS = 20


def usual_wait(steps: Floats, unit_s: float | None = None) -> float:
    """Give the usual time from one row to the next, or from one burst of rows to the next."""
    forward = np.sort(steps[steps > 0])
    if not len(forward):
        return 0.0
    wait = float(np.quantile(forward, 0.9, method="lower"))
    long = recurring_wait(steps)
    if long is None or long <= 3 * wait:
        return wait
    # The rows between such waits are a burst, unless they are spaced as samples are.
    inside = steps[np.abs(steps) < long / 3]
    rows_each = len(inside) / np.count_nonzero(steps >= long / 3)
    lasting = rows_each * inside.mean()
    regular = np.mean(np.abs(inside - inside.mean()) < 0.55 * inside.mean()) > 0.9
    brief = unit_s is not None and lasting * unit_s < (0.5 if regular else 1)
    # A logger may also sample for some seconds every hour.
    if regular and (rows_each >= 250 if unit_s is None else lasting * unit_s > 2):
        return wait
    return long if rows_each < 50 or lasting < 0.01 * long or brief else wait


def recurring_wait(steps: Floats) -> float | None:
    """Give the length of the steps that take up most of the time, if there are several."""
    forward = np.sort(steps[steps > 0])
    if len(forward) < 8:
        return None
    total = np.cumsum(np.minimum(forward, forward[-4]))
    return float(forward[min(np.searchsorted(total, total[-1] / 2), len(forward) - 4)])


def usual_step(steps: Floats, wait: float | None = None) -> float:
    """Give the mean step, without the pauses."""
    ordinary = steps[np.abs(steps) <= 3 * (usual_wait(steps) if wait is None else wait)]
    return float(ordinary.mean()) if len(ordinary) else 0.0


def chunked_steps(values: Floats) -> Iterator[tuple[int, Floats]]:
    """Yield the differences a piece at a time, each with the row that it starts from."""
    for start in range(0, len(values) - 1, CHUNK):
        yield start, np.diff(values[start : start + CHUNK + 1])


def check_rising(name: str, stamps: Floats) -> None:
    """Refuse a clock that stands still or runs backwards."""
    steps = np.diff(stamps[~np.isnan(stamps)] if np.isnan(stamps).any() else stamps[:CHUNK])
    if len(steps) > 1 and not steps.any():
        raise InputError(
            f"The timestamps of {name} are all the same, as when a spreadsheet rounds them; "
            "export every digit, or add --fs."
        )
    if np.count_nonzero(steps > 0) <= 4 * np.count_nonzero(steps < 0):
        raise InputError(
            f"The timestamps of {name} do not rise; sort the rows by time, "
            "or add --fs to take them as they stand."
        )


def fill_packets(stamps: Floats, samples: Floats) -> None:
    """Where only the first row of each packet has a time, give it to the others."""
    untimed = np.isnan(stamps)
    if np.count_nonzero(untimed & ~np.isnan(samples)) > 0.3 * len(stamps):
        last_timed = np.where(untimed, untimed.argmin(), np.arange(len(stamps)))
        stamps[:] = stamps[np.maximum.accumulate(last_timed)]


def blank_repeated_rows(stamps: Floats, series: list[Floats]) -> None:
    """Take the time off rows that were stored twice. In a burst, only the time repeats."""
    same_time = stamps[1:] == stamps[:-1]
    if not same_time.any() or same_time.all():
        return
    same_values = np.logical_and.reduce([values[1:] == values[:-1] for values in series])
    by_chance = same_values[~same_time].mean()
    if same_values[same_time].all() and by_chance ** same_time.sum() < 1e-4:
        stamps[1:][same_time] = np.nan


def usable_rows(stamps: Floats) -> Rows | slice:
    """Leave out rows with no time, and single rows whose time is far from both neighbours'."""
    start = stamps[:STEPS_JUDGED]
    wait = usual_wait(np.diff(start[~np.isnan(start)]))
    # A log that starts in the middle of a line has a first time with digits missing.
    first_is_cut = len(stamps) > 2 and stamps[1] - stamps[0] > 1000 * wait > 0
    if all((steps >= 0).all() for _, steps in chunked_steps(stamps)):
        return slice(int(first_is_cut), None)
    rows = np.flatnonzero(~np.isnan(stamps))
    if len(rows) < 3:
        return rows
    known = stamps[rows]
    before, here, after = known[:-2], known[1:-1], known[2:]
    astray = np.maximum(before - here, here - after)
    stray = (before <= after) & (astray > 2 * (after - before)) & (astray > _STRAY_STEPS * wait)
    last_is_cut = here[-1] - after[-1] > _STRAY_STEPS * wait
    return rows[~np.concatenate([[first_is_cut], stray, [last_is_cut]])]


def to_seconds(stamps: Floats, unit_s: float) -> int:
    """Turn stamps, in place, into seconds that never fall. Give the number of restarts."""
    falls = [start + np.flatnonzero(steps < 0) for start, steps in chunked_steps(stamps)]
    backward = np.concatenate([np.empty(0, np.intp), *falls])
    restarts = 0
    if len(backward):
        wait = usual_wait(np.diff(stamps[:STEPS_JUDGED]), unit_s)
        steps = stamps[backward + 1] - stamps[backward]
        mended = steps.copy()
        for wrap in WRAPS:
            wrapped = (steps + wrap > 0) & (steps + wrap < min(_STRAY_STEPS * wait, wrap / 20))
            wrapped &= stamps[backward] < 1.1 * wrap
            mended[wrapped] = steps[wrapped] + wrap
        if unit_s == 1 and stamps.max() <= _DAY_S:
            mended[(mended < -0.75 * _DAY_S) & (mended > -_DAY_S)] += _DAY_S
        restarted = mended < -max(_LONGEST_OVERLAP_S / unit_s, 3 * wait)
        mended[restarted] = max(RESTART_GAP_S / unit_s, 4 * wait)
        restarts = int(restarted.sum())
        stamps[backward[0] + 1 :] += np.repeat(
            np.cumsum(mended - steps), np.diff(backward, append=len(stamps) - 1)
        )
        # No row was sampled after a later one had arrived.
        stamps[:] = np.minimum.accumulate(stamps[::-1])[::-1]
    stamps -= stamps[0]
    stamps *= unit_s
    return restarts


def skipped_numbers(numbers: Floats) -> Floats | None:
    """Give the number of rows missing before each row, by a counter of rows or of packets."""
    skipped = np.zeros(len(numbers))
    rows = np.arange(len(numbers))[usable_rows(numbers)]
    known = numbers[rows]
    steps = np.diff(known)
    moves = steps != 0
    if not moves.any() or np.mean(steps[moves] == 1) < 0.6:
        return None
    if np.any(falls := steps < 0):
        period = np.ptp(known) + 1
        wraps = np.mean(steps[falls] + period == 1) >= 0.5
        steps[falls] = steps[falls] + period if wraps else 1
    rows_each = np.median(np.diff(np.flatnonzero(moves), prepend=-1))
    # Rows with a damaged number are still there, and hold their place.
    skipped[rows[1:]] = np.maximum(np.round((steps - 1) * rows_each) - (np.diff(rows) - 1), 0)
    return skipped if skipped.any() else None
