"""Find the holes in a list of beat intervals from the times beside it."""

import numpy as np

from ...arrays import Floats
from ..column import Column
from ..limits import MAX_HOLES_S
from . import stamps
from .clocks import describe_clock, stated_unit_s
from .grid import spoken_s
from .losses import Marks, find_losses

_UNITS_S = (1.0, 1e-3, 1e-6, 1e-9, 60.0, 86_400.0)
_SHORTEST_HOLE_S = 0.25
_SHORTENED_HOLE_S = 3600.0
# Empty cells in more rows than this are rows that had no beat to report.
_RARELY_MISSING = 0.1


def pacing_unit_s(rr_s: Floats, clock: Column) -> float | None:
    """Give the unit in which the times advance as the intervals add up, if there is one."""
    known = ~np.isnan(rr_s + clock.values)
    times, sums_s = clock.values[known], np.cumsum(rr_s[known])
    stated_s = stated_unit_s(clock)
    # Several intervals may share the time of their packet.
    for lag in (lag for lag in (1, 4, 16) if lag < len(times)):
        ratios = (times[lag:] - times[:-lag]) / (sums_s[lag:] - sums_s[:-lag])
        for unit_s in (stated_s,) if stated_s else _UNITS_S:
            if np.mean(np.abs(ratios * unit_s - 1) < 0.4) > 0.5:
                return unit_s
    return None


def with_holes(rr_s: Floats, clock: Column, notes: list[str]) -> tuple[Floats, Floats | None]:
    """Give the intervals with a NaN for each hole, and when each ends, if the times tell."""
    rows = np.flatnonzero(~np.isnan(rr_s))
    unit_s = pacing_unit_s(rr_s, clock)
    if unit_s is None and len(rows):
        fresh = rows[np.diff(rr_s[rows], prepend=np.inf) != 0]
        held = np.full(len(rr_s), np.nan)
        held[fresh] = rr_s[fresh]
        if len(fresh) < 0.5 * len(rows) and (unit_s := pacing_unit_s(held, clock)):
            rr_s, rows = held, fresh
            notes.append("An interval that is repeated from row to row counts once.")
    unit_s = unit_s or stated_unit_s(clock)
    times = clock.values[rows]
    if unit_s is None or np.count_nonzero(np.diff(times) > 0) <= np.sum(np.diff(times) < 0):
        notes.append(f"The times in {describe_clock(clock)} do not follow the intervals; unused.")
        return rr_s, None
    # An interval with a damaged time is taken to follow the one before.
    timed = np.arange(len(rows))[stamps.usable_rows(times)]
    times_s, kept_s = times[timed], rr_s[rows]
    stamps.to_seconds(times_s, unit_s)
    holes_s = np.zeros(len(rows))
    after, lost_s = find_losses(_marks(times_s, kept_s, timed), 1.0, _SHORTEST_HOLE_S)
    holes_s[timed[after]] = lost_s
    if holes_s.sum() > MAX_HOLES_S:
        short_s = min(_SHORTENED_HOLE_S, MAX_HOLES_S / len(after))
        notes.append(
            f"The clock jumps by {spoken_s(holes_s.max())}. No hole is kept longer than "
            f"{spoken_s(short_s)}, so later times are earlier than the file's."
        )
        holes_s = np.minimum(holes_s, short_s)
    marked = holes_s > 0
    if len(rows) > (1 - _RARELY_MISSING) * len(rr_s):
        marked[1:] |= np.diff(rows) > 1
    ends_s, at = np.cumsum(kept_s + holes_s), np.flatnonzero(marked)
    found = f"{len(at):,}, of {spoken_s(holes_s.sum())} in all" if len(at) else "none"
    notes.append(f"Time is {describe_clock(clock)}. Holes in the list: {found}.")
    return np.insert(kept_s, at, np.nan), np.insert(ends_s, at, ends_s[at - 1] + holes_s[at])


def _marks(times_s: Floats, rr_s: Floats, timed: stamps.Rows) -> Marks:
    """A time may be that of the beat which ends its interval, or of the one which starts it."""
    ends_s = np.cumsum(rr_s)
    at_end, at_start = ends_s[timed], (ends_s - rr_s)[timed]
    error_end, error_start = (np.median(np.abs(np.diff(times_s - s))) for s in (at_end, at_start))
    return Marks(times_s, at_start if error_start < 0.5 * error_end else at_end)
