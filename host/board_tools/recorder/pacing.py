"""As rows arrive, tell those that are late from those that follow a loss."""

from collections import deque
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...files.timing.stamps import WRAPS

# A late row is held back this long, and two usual waits, for those behind it to catch up.
_CATCH_UP_S = 0.5
_LONGEST_STEPS = 1.8
_LONGEST_WAITS = 1.6
# The first line after a pause this long may be two halves joined.
_PAUSE_S = 0.5
_CLOCKS_AGREE_S = 2.0


@dataclass(frozen=True)
class Clock:
    """What times the rows: a column, or else their arrival."""

    step_s: float
    wait_s: float
    """The usual time between rows, or between bursts of them."""
    drift: float
    """How far off `step_s` may be, as a share."""
    column: int | None = None
    unit_s: float = 1.0
    only_counts: bool = False
    """True for row numbers, which show a loss but not the time."""


@dataclass
class Stretch:
    """Rows with none lost between them."""

    after_gap: bool
    rows: list[Floats] = field(default_factory=list)
    end_s: float = 0.0
    """When the last was taken, on the host's clock."""


class _Row(NamedTuple):
    values: Floats | None
    """None for a damaged one."""
    time_s: float
    arrived_s: float


class Pacer:
    """A long step of the clock is a loss, unless the rows after it make up for it."""

    def __init__(self, clock: Clock, lanes: list[int], last: Floats, now_s: float) -> None:
        self._clock, self._lanes = clock, lanes
        self._longest_s = max(_LONGEST_STEPS * clock.step_s, _LONGEST_WAITS * clock.wait_s)
        self._patience_s = _CATCH_UP_S + 2 * clock.wait_s
        self._waiting: deque[_Row] = deque()
        self._wrapped_s = 0.0
        self._read_s = now_s if clock.column is None else last[clock.column] * clock.unit_s
        self._given = _Row(None, self._read_s, now_s)
        self._offset_s = now_s - self._read_s
        self._in_gap = False

    def add(self, rows: Floats, now_s: float) -> list[Stretch]:
        """Take what has just arrived, and give what is now certain."""
        for row in rows:
            is_sound = np.isfinite(row[self._lanes]).all()
            time_s = self._time_s(row, now_s) if is_sound else np.nan
            self._waiting.append(_Row(row if is_sound else None, time_s, now_s))
        stretches: list[Stretch] = []
        while self._waiting:
            row = self._waiting[0]
            step_s = row.time_s - self._given.time_s
            jumps = not self._in_gap and abs(step_s) > self._longest_s
            if jumps and step_s > 0:
                jumps = not self._catches_up(step_s)
                if jumps and now_s - row.arrived_s < self._patience_s:
                    break
            self._waiting.popleft()
            self._in_gap |= jumps or row.values is None
            if row.values is None or (jumps and not 0 < step_s < _PAUSE_S + self._clock.wait_s):
                continue
            if self._in_gap or not stretches:
                stretches.append(Stretch(self._in_gap))
            stretches[-1].rows.append(row.values)
            stretches[-1].end_s = self._give(row)
        return stretches

    def _time_s(self, row: Floats, now_s: float) -> float:
        clock = self._clock
        if clock.column is None:
            return now_s
        time_s = row[clock.column] * clock.unit_s + self._wrapped_s
        if not np.isfinite(time_s):
            return self._read_s
        if (fall_s := self._read_s - time_s) > self._longest_s:
            periods_s = [wrap * clock.unit_s for wrap in WRAPS]
            if clock.only_counts and row[clock.column] <= 1:
                periods_s.append(fall_s + clock.wait_s)
            period_s = next((each for each in periods_s if 0 < each - fall_s < self._longest_s), 0)
            self._wrapped_s += period_s
            time_s += period_s
        self._read_s = float(time_s)
        return self._read_s

    def _catches_up(self, step_s: float) -> bool:
        clock = self._clock
        allowed_s = max(clock.step_s / 2, 0.4 * clock.wait_s) + clock.drift * step_s
        ahead = islice(self._waiting, round(min(step_s + self._patience_s, 60) / clock.step_s))
        return any(
            0 < row.time_s - self._given.time_s <= count * clock.step_s + allowed_s
            for count, row in enumerate(ahead, 1)
        )

    def _give(self, row: _Row) -> float:
        """Across a gap, a clock that restarted or is garbled gives way to the host's."""
        by_clock_s = row.time_s - self._given.time_s
        by_host_s = row.arrived_s - self._given.arrived_s
        if self._in_gap and not 0 < by_clock_s < by_host_s + _CLOCKS_AGREE_S:
            self._offset_s += by_host_s - by_clock_s
        self._given, self._in_gap = row, False
        return row.arrived_s if self._clock.only_counts else row.time_s + self._offset_s
