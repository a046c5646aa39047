"""Decide which column is the clock, and in what unit it counts."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from .. import names
from ..column import LOG_TIME, Column
from .stamps import usual_step

UNIT_NAMES = {1.0: "s", 1e-3: "ms", 1e-6: "µs", 1e-9: "ns", 86_400.0: "days", 60.0: "minutes"}
_GUESSED_UNITS_S = (1.0, 1e-3, 1e-6, 1e-9, 86_400.0)
# Timers that only a second clock can tell from the usual units.
_TICKS_S = (1e-2, 1e-4, 1e-7, 1 / 32_768)
_USUAL_RATES_HZ = (4.0, 20_000.0)
_UNIX_YEARS_S = (1e9, 4e9)
_ROWS_JUDGED = 20_000
_FEWEST_STAIRS = 20
_SHORTEST_RECORDING_S = 2.0


@dataclass(frozen=True)
class Clocks:
    """The columns that place the rows."""

    stamps: Column | None
    numbers: Column | None
    """Numbers of rows or of packets, which show losses but give no rate."""
    passed_over: Column | None
    """The next best clock."""


def split_clocks(columns: list[Column]) -> tuple[Clocks, list[Column]]:
    """Set aside every column of times or row numbers. Give the best of each, and the rest."""
    stamps: list[Column] = []
    numbers: list[Column] = []
    data: list[Column] = []
    for i, column in enumerate(map(_as_running_time, columns)):
        if _is_clock(column, first=i == 0, alone=len(columns) == 1):
            (numbers if _counts_rows(column) else stamps).append(column)
        elif not column.per_packet:
            data.append(column)
    best, second, *_ = [*sorted(stamps, key=_merit, reverse=True), None, None]
    # A table's own index never skips a number, so the board's is the one that does.
    counter = max(numbers, key=lambda each: np.sum(_steps(each) != 1), default=None)
    return Clocks(best, counter, second), data


def run_backwards(columns: list[Column]) -> bool:
    """Tell rows that list the newest first, as databases export them. A date is no countdown."""
    clocks = [each for each in columns if each.unit_s == 1 or _is_unix_time(each)]
    if not clocks or len(columns) < 2 or any(each.per_packet for each in columns):
        return False
    return all(np.sum(steps < 0) > 10 and not np.any(steps > 0) for steps in map(_steps, clocks))


def _is_unix_time(column: Column) -> bool:
    return names.is_time(column.title) and _unix_unit_s(column) is not None


def describe_clock(column: Column) -> str:
    """Name a clock for a note."""
    if column.by_host:
        return "the terminal's stamp before each line"
    if column.title == LOG_TIME:
        return "the board's stamp before each line"
    return f"column {column.title!r}" if names.words(column.title) else "the rising column"


def stated_unit_s(column: Column) -> float | None:
    """Give the unit that the column's form, its title or a date in Unix time shows."""
    return column.unit_s or names.time_unit_s(column.title) or _unix_unit_s(column)


def find_unit_s(
    name: str, clocks: Clocks, expected_hz: float | None, regularity: Callable[[float], float]
) -> float:
    """Give the clock's unit. `regularity` says how much the signal is a heart's at some rate."""
    clock = clocks.stamps
    assert clock is not None
    if unit_s := stated_unit_s(clock) or _unit_by_other_clock(clock, clocks.passed_over):
        return unit_s
    step = usual_step(_steps(clock))
    low, high = (expected_hz / 30, expected_hz * 30) if expected_hz else _USUAL_RATES_HZ
    fitting = [unit for unit in _GUESSED_UNITS_S if low * step * unit < 1 <= high * step * unit]
    if not fitting:
        raise InputError(f"The times in {name} step by {step:g}, which fits no unit; add --fs.")
    # Steps of 100 are 10 Hz in ms, and 10 kHz in µs.
    slow_s, fast_s = fitting[0], fitting[-1]
    if fast_s >= slow_s or len(clock.values) * step * fast_s < _SHORTEST_RECORDING_S:
        return slow_s
    slow, fast = (regularity(1 / (step * unit)) for unit in (slow_s, fast_s))
    if abs(slow - fast) < 0.2:
        raise InputError(
            f"The times in {name} give {1 / (step * slow_s):g} Hz in {UNIT_NAMES[slow_s]} and "
            f"{1 / (step * fast_s):g} Hz in {UNIT_NAMES[fast_s]}; say which with --fs."
        )
    return slow_s if slow > fast else fast_s


def _start(column: Column) -> Floats:
    start = column.values[:_ROWS_JUDGED]
    return start[~np.isnan(start)]


def _steps(column: Column) -> Floats:
    return np.diff(_start(column))


def _as_running_time(column: Column) -> Column:
    """Add up a column that gives the time since the row before."""
    if not names.is_time_step(column.title) or column.per_packet or _rises(column):
        return column
    if not len(start := _start(column)) or start.min() < 0:
        return column
    unit_s = names.time_unit_s(column.title)
    title = f"time summed from {column.title}"
    return replace(column, title=title, values=np.nancumsum(column.values), unit_s=unit_s)


def _is_clock(column: Column, first: bool, alone: bool) -> bool:
    """A column is time only if its form, its name or its behaviour says so."""
    title = column.title
    if column.unit_s:
        return True
    if column.per_packet:
        return _rises(column) and not names.is_other(title)
    if names.signal_of(title) or names.is_interval(title):
        return names.is_time(title) and _rises(column)
    if names.is_time(title):
        return _rises(column) or (first and not alone)
    if names.is_measurement(title):
        return False
    if alone or names.is_other(title):
        return _rises(column)
    if names.is_counter(title):
        return _rises(column) or _goes_by_ones(column)
    return _goes_by_ones(column) or _keeps_time(column)


def _rises(column: Column) -> bool:
    steps = _steps(column)
    up, down = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    # Rows that are dated back from their packet's arrival may overlap the packet before.
    lenient = names.is_time(column.title) or _unix_unit_s(column)
    return bool(up >= 3 and down <= (0.2 if lenient else 0.02) * up)


def _goes_by_ones(column: Column) -> bool:
    steps = _steps(column)
    return len(steps) >= 3 and np.mean(steps == 1) > 0.8


def _keeps_time(column: Column) -> bool:
    """Tell a clock from a reading that happens to rise, such as a warming sensor's."""
    if not _rises(column):
        return False
    start, steps = _start(column), _steps(column)
    if _unix_unit_s(column):
        return True
    stairs = np.count_nonzero(steps > 0)
    in_ticks = not np.any(start % 1) and stairs >= _FEWEST_STAIRS
    from_zero = abs(start[0]) < np.ptp(start)
    if not (in_ticks or from_zero or stairs > 0.9 * len(steps)):
        return False
    parts = np.array_split(steps, int(np.clip(stairs // 10, 1, 8)))
    low, high = np.quantile([usual_step(part) for part in parts], [0.25, 0.75])
    return bool(high < 1.5 * low)


def _unix_unit_s(column: Column) -> float | None:
    start = _start(column)
    if len(start) < 2:
        return None
    middle, step = np.median(start), np.ptp(start) / len(start)
    low, high = _UNIX_YEARS_S
    # A board's micros() passes through the same numbers, in far larger steps.
    fitting = (unit for unit in _GUESSED_UNITS_S[:4] if low < middle * unit < high)
    return next((unit for unit in fitting if step * unit < 30), None)


def _counts_rows(column: Column) -> bool:
    """Steps of 1 with no unit could be row numbers, seconds or milliseconds."""
    if stated_unit_s(column) and not re.search("(?i)interval", column.title):
        return False
    steps = _steps(column)
    if column.per_packet and not names.is_time(column.title):
        steps = steps[steps != 0]
    by_ones = np.sum(steps == 1) > 0.8 * len(steps) and np.mean(steps == 0) < 0.05
    # A board that empties its sensor's FIFO stamps the rows a millisecond apart, and then waits.
    waits = steps[steps > 1]
    in_bursts = len(waits) >= 8 and len(waits) * np.median(waits) > len(steps)
    return names.is_counter(column.title) or bool(by_ones and not in_bursts)


def _merit(column: Column) -> tuple[bool, int, bool, bool, int]:
    """Prefer the board's clock: by name, else as the more even one, else as the one from boot."""
    steps = _steps(column)
    rising = int(np.sum(steps > 0))
    side = -2 if column.by_host else names.clock_side(column.title)
    step = usual_step(steps)
    even = rising > 0 and np.mean(np.abs(steps - step) < 0.3 * step) > 0.9
    tells_the_date = column.unit_s == 1 or _unix_unit_s(column) is not None
    return rising >= min(3, len(steps)) and rising > 0, side, bool(even), not tells_the_date, rising


def _unit_by_other_clock(clock: Column, other: Column | None) -> float | None:
    if other is None or not (other_unit_s := stated_unit_s(other)):
        return None
    lag = max(1, min(len(clock.values), _ROWS_JUDGED) // 3)
    own, others = (c.values[lag : 3 * lag] - c.values[: 2 * lag] for c in (clock, other))
    both = (own > 0) & (others > 0) if len(own) == 2 * lag else np.zeros(0, bool)
    if not np.any(both):
        return None
    ratio = np.median(others[both] / own[both]) * other_unit_s
    units_s = (*_GUESSED_UNITS_S[:4], *_TICKS_S)
    nearest = min(units_s, key=lambda unit: abs(np.log(ratio / unit)))
    return nearest if abs(ratio / nearest - 1) < 0.1 else None
