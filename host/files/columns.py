"""Make a recording of bare columns: find the time, the intervals or the signals among them."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..recording import Channel, Recording
from . import intervals, names, timing
from .limits import check_rate, check_samples

_RATE_AGREEMENT = 0.05
_ROWS_JUDGED = 20_000


@dataclass(frozen=True)
class Request:
    """What the user said about a file."""

    fs_hz: float | None = None
    channel: str | None = None

    @property
    def wants_intervals(self) -> bool:
        return self.channel is not None and self.channel.casefold() == "rr"


@dataclass(frozen=True, eq=False)
class Column:
    """Values under a title, which may be empty and may end in a unit."""

    title: str
    values: Floats
    arrival: bool = False
    """True for the times at which a computer received the rows: the last choice of a clock."""


def from_columns(
    name: str,
    columns: list[Column],
    request: Request,
    notes: list[str],
    stated_fs_hz: float | None = None,
) -> Recording:
    """Interpret columns of one length. `notes` holds what was inferred so far."""
    for column in columns:
        column.values[np.isinf(column.values)] = np.nan
    if max(np.count_nonzero(~np.isnan(column.values)) for column in columns) < 2:
        raise InputError(f"{name} holds fewer than two rows of numbers; it may be truncated.")
    clock, data = _split_clock(columns)
    if found := _as_intervals(name, clock, data, request, stated_fs_hz):
        return replace(found, notes=(*notes, *found.notes))
    if not data:
        raise InputError(f"{name} holds times or row numbers but no signal; export it again.")
    if all(names.is_other(column.title) for column in data) and request.channel is None:
        titles = ", ".join(column.title for column in data)
        raise InputError(f"{name} holds no ECG or PPG, only {titles}; name another file.")
    fs_hz, series = _sample(name, clock, data, request.fs_hz, stated_fs_hz, notes)
    titles_and_units = [names.split_unit(column.title) for column in data]
    channels = tuple(
        Channel(title or f"ch{i}", series[i], fs_hz, unit, names.signal_of(title))
        for i, (title, unit) in enumerate(titles_and_units)
    )
    return Recording(name, channels, notes=tuple(notes))


def agreeing_with(recording: Recording, request: Request) -> Recording:
    """Refuse a --fs that contradicts a format which always gives its rates."""
    rates_hz = sorted({channel.fs_hz for channel in recording.channels})
    fs_hz = request.fs_hz
    if fs_hz and rates_hz and all(abs(rate / fs_hz - 1) > _RATE_AGREEMENT for rate in rates_hz):
        stated = " and ".join(f"{rate:g}" for rate in rates_hz)
        raise InputError(
            f"{recording.name} is sampled at {stated} Hz, not {fs_hz:g}; leave out --fs."
        )
    return recording


def _split_clock(columns: list[Column]) -> tuple[Column | None, list[Column]]:
    """Set aside every column of times or row numbers, and give the best of them."""
    clocks: list[Column] = []
    data: list[Column] = []
    for i, column in enumerate(columns):
        (clocks if _is_clock(column, i == 0, len(columns) == 1) else data).append(column)
    return max(clocks, key=_merit, default=None), data


def _is_clock(column: Column, first: bool, alone: bool) -> bool:
    title, rises = column.title, _rises(column.values)
    if names.signal_of(title) or names.is_interval(title):
        return names.is_time(title) and rises
    if names.is_time(title):
        return rises or column.arrival or (first and not alone)
    if alone:
        return rises and intervals.could_be_intervals(np.diff(column.values))
    return rises and (first or not title or names.is_counter(title))


def _steps(values: Floats) -> Floats:
    start = values[:_ROWS_JUDGED]
    return np.diff(start[~np.isnan(start)])


def _rises(values: Floats) -> bool:
    steps = _steps(values)
    up, down = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(up >= 3 and down <= 0.02 * up)


def _counts_rows(clock: Column) -> bool:
    """Steps of 1 with no unit could be row numbers, seconds or milliseconds."""
    if names.time_unit_s(clock.title) and "interval" not in clock.title:
        return False
    steps = _steps(clock.values)
    by_ones = np.sum(steps == 1) > 0.9 * len(steps) and steps.sum() < 1.5 * len(steps)
    return names.is_counter(clock.title) or bool(by_ones)


def _merit(clock: Column) -> tuple[bool, bool, bool, int]:
    rising = int(np.sum(_steps(clock.values) > 0))
    return not _counts_rows(clock), rising > 0, not clock.arrival, rising


def _as_intervals(
    name: str, clock: Column | None, data: list[Column], request: Request, stated_hz: float | None
) -> Recording | None:
    times = None if clock is None or _counts_rows(clock) else clock.values
    named = [column for column in data if names.is_interval(column.title)]
    has_signal = any(names.signal_of(c.title) for c in data if c not in named)
    if named and (request.wants_intervals or not has_signal):
        return intervals.from_values(name, named[0].title, named[0].values, times)
    if request.wants_intervals and len(data) == 1:
        return intervals.from_values(name, data[0].title, data[0].values, times)
    if request.fs_hz or stated_hz or has_signal or len(data) > 1:
        return None
    # `dicrotic beats` writes a column "good" beside the times.
    if not data or data[0].title == "good":
        if times is None or not intervals.could_be_intervals(np.diff(times)):
            return None
        return intervals.from_beat_times(name, times)
    title, values = data[0].title, data[0].values
    if times is not None:
        paced = intervals.match_times(values, times)
        return intervals.from_values(name, title, values, times) if paced else None
    if names.is_other(title) or intervals.usual_unit_s(values) is None:
        return None
    if not names.is_interval(name) and not intervals.could_be_intervals(values):
        raise InputError(
            f"{name} gives no sample rate and may be a waveform; add --fs, "
            "or --channel rr if it lists beat intervals."
        )
    found = intervals.from_values(name, title, values)
    return replace(found, notes=(*found.notes, "If the values are a waveform, add --fs."))


def _sample(
    name: str,
    clock: Column | None,
    data: list[Column],
    given_hz: float | None,
    stated_hz: float | None,
    notes: list[str],
) -> tuple[float, list[Floats]]:
    """Give the rate and the evenly spaced samples. --fs outranks a clock, and that a banner."""
    series = [column.values for column in data]
    fs_hz = given_hz or stated_hz
    if clock is not None and not _counts_rows(clock):
        try:
            grid = timing.fit_grid(name, clock.title, clock.values, given_hz)
        except InputError:
            if not given_hz:
                raise
            grid = None
        if grid and abs(grid.fs_hz / (given_hz or grid.fs_hz) - 1) <= _RATE_AGREEMENT:
            check_samples(name, grid.length * len(data))
            notes.extend(grid.notes)
            return given_hz or grid.fs_hz, [grid.place(values) for values in series]
        found = f"give {grid.fs_hz:g} Hz" if grid else "give no rate"
        notes.append(f"The timestamps {found}; they are ignored in favour of --fs.")
        clock = None
    if fs_hz is None:
        raise InputError(f"{name} does not give its sample rate; add --fs with the rate in Hz.")
    if not given_hz:
        check_rate(name, fs_hz)
        notes.append(f"The file states a rate of {fs_hz:g} Hz; --fs overrides it.")
    if clock is not None:
        series = timing.place_numbered(name, clock.values, series)
    return fs_hz, series
