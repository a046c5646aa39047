"""Make a recording of named columns: set the clocks aside, and time the intervals or signals."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..recording import Channel, Recording
from . import intervals, names, shapes
from .column import Column, Request
from .limits import check_rate
from .timing import stamps
from .timing.clocks import Clocks, find_unit_s, run_backwards, split_clocks, stated_unit_s
from .timing.grid import Grid, fill_slower, numbered_grid, timed_grid

_RATE_AGREEMENT = 0.05
_SLOWEST_WAVEFORM_HZ = 5
_LATE_TIME = 1e9
_WEEKS_OF_BEATS = 2_000_000


def from_columns(
    name: str,
    columns: list[Column],
    request: Request,
    notes: list[str],
    stated_fs_hz: float | None = None,
) -> Recording:
    """Interpret columns of one length, and empty the list. `notes` holds what was inferred."""
    for values in (column.values for column in columns):
        values[np.isinf(values)] = np.nan
    if max(np.count_nonzero(~np.isnan(column.values)) for column in columns) < 2:
        raise InputError(f"{name} holds fewer than two rows of numbers; it may be truncated.")
    if run_backwards(columns):
        for column in columns:
            column.values[:] = column.values[::-1].copy()
        notes.append("The rows run from the newest to the oldest, and are read in order of time.")
    clocks, data = split_clocks(columns)
    if len(columns) == 1 and not data and not _are_beat_times(clocks):
        clocks, data = _alone(columns[0], clocks)
    if found := _as_intervals(name, clocks, data, request, stated_fs_hz):
        return replace(found, notes=(*notes, *found.notes))
    if not data:
        raise InputError(f"{name} holds times or row numbers but no signal; export it again.")
    grid = _grid_for_waveforms(name, clocks, data, request, stated_fs_hz)
    # The clocks take as much memory as the samples, so let them go first.
    del clocks, values, columns[:]
    series = grid.place(name, [column.values for column in data])
    titles_and_units = [names.split_unit(column.title) for column in data]
    for column, values in zip(data, series, strict=True):
        if len(data) > 1 and names.signal_of(column.title) and fill_slower(values, grid.fs_hz):
            grid.notes.append(f"{column.title} has values on some rows only, and is interpolated.")
    channels = tuple(
        Channel(title or f"ch{i}", series[i], grid.fs_hz, unit, names.signal_of(title))
        for i, (title, unit) in enumerate(titles_and_units)
    )
    return Recording(name, channels, notes=(*notes, *grid.notes))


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


def _are_beat_times(clocks: Clocks) -> bool:
    return clocks.stamps is not None and intervals.could_be_intervals(np.diff(clocks.stamps.values))


def _alone(column: Column, clocks: Clocks) -> tuple[Clocks, list[Column]]:
    """A single column that rises, but not as beats do, is data unless it looks like time."""
    if column.unit_s or names.is_time(column.title) or np.nanmedian(column.values) > _LATE_TIME:
        return clocks, []
    return Clocks(None, None, None), [column]


def _as_intervals(
    name: str, clocks: Clocks, data: list[Column], request: Request, stated_hz: float | None
) -> Recording | None:
    clock = clocks.stamps
    named = [column for column in data if names.is_interval(column.title)]
    if not request.wants_intervals:
        named = [each for each in named if not _is_sampled(each, clock, request.fs_hz or stated_hz)]
    others = [column for column in data if column not in named]
    has_signal = any(names.signal_of(column.title) for column in others)
    could_be_signal = request.fs_hz and any(names.is_generic(each.title) for each in others)
    if named and (request.wants_intervals or not (has_signal or could_be_signal)):
        return intervals.from_values(name, named[0].title, named[0].values, clock)
    if request.wants_intervals and len(data) == 1:
        return intervals.from_values(name, data[0].title, data[0].values, clock)
    if request.fs_hz or stated_hz or has_signal or len(data) > 1:
        return None
    # `dicrotic beats` writes a column "good" beside the times.
    if not data or data[0].title == "good":
        return (
            intervals.from_beat_times(name, clock.values)
            if clock and _are_beat_times(clocks)
            else None
        )
    title, values = data[0].title, data[0].values
    if clock is not None:
        paced = intervals.match_times(values, clock)
        return intervals.from_values(name, title, values, clock) if paced else None
    if names.is_other(title) or intervals.usual_unit_s(values) is None:
        return None
    is_likely = len(values) < _WEEKS_OF_BEATS and intervals.could_be_intervals(values)
    if not names.is_interval(name) and not is_likely:
        raise InputError(
            f"{name} gives no sample rate and may be a waveform; add --fs, "
            "or --channel rr if it lists beat intervals."
        )
    found = intervals.from_values(name, title, values)
    return replace(found, notes=(*found.notes, "If the values are a waveform, add --fs."))


def _is_sampled(column: Column, clock: Column | None, fs_hz: float | None) -> bool:
    """Tell a waveform that only goes by a name such as RR: it has a rate, and moves like one."""
    steps = np.diff(column.values[: stamps.STEPS_JUDGED])
    moves = len(steps) > 100 and np.mean(np.abs(steps) > 0) > 0.5
    if not moves or intervals.could_be_intervals(column.values):
        return False
    if clock is None:
        return bool(fs_hz)
    step_s = stamps.usual_step(np.diff(clock.values[: len(steps)])) * (stated_unit_s(clock) or 0)
    return step_s < 0.1 and not intervals.match_times(column.values, clock)


def _grid_for_waveforms(
    name: str, clocks: Clocks, data: list[Column], request: Request, stated_hz: float | None
) -> Grid:
    """A log of heart rates has no sample rate worth asking for, so say what it is instead."""
    only_readings = all(names.is_other(column.title) for column in data)
    try:
        grid = _grid(name, clocks, data, request.fs_hz, stated_hz)
    except InputError:
        if not only_readings:
            raise
        grid = None
    if grid and (not only_readings or request.channel or grid.fs_hz >= _SLOWEST_WAVEFORM_HZ):
        return grid
    titles = ", ".join(column.title for column in data)
    raise InputError(
        f"{name} holds no ECG or PPG, only {titles}; name another file, or add --fs and --signal "
        "if that is a waveform."
    )


def _grid(
    name: str, clocks: Clocks, data: list[Column], given_hz: float | None, stated_hz: float | None
) -> Grid:
    """--fs outranks a clock, and a clock outranks a rate in the header."""

    def regularity(fs_hz: float) -> float:
        return max(shapes.regularity(Channel("", each.values, fs_hz)) for each in data[:8])

    notes = []
    if clocks.stamps is not None:
        try:
            stamps.fill_packets(clocks.stamps.values, data[0].values)
            stamps.blank_repeated_rows(clocks.stamps.values, [each.values for each in data])
            stamps.check_rising(name, clocks.stamps.values)
            unit_s = find_unit_s(name, clocks, given_hz or stated_hz, regularity)
            grid = timed_grid(name, clocks, unit_s, given_hz)
        except InputError:
            if not (given_hz or stated_hz):
                raise
            notes.append("The timestamps give no rate and are not used.")
        else:
            return grid if given_hz or not stated_hz else _beside_stated_rate(grid, stated_hz)
    fs_hz = given_hz or stated_hz
    if fs_hz is None:
        raise InputError(f"{name} does not give its sample rate; add --fs with the rate in Hz.")
    if not given_hz:
        check_rate(name, fs_hz, "; correct it with --fs")
        notes.append(f"The file states a rate of {fs_hz:g} Hz; --fs overrides it.")
    grid = numbered_grid(fs_hz, clocks)
    grid.notes[:0] = notes
    return grid


def _beside_stated_rate(grid: Grid, stated_hz: float) -> Grid:
    if abs(grid.fs_hz / stated_hz - 1) > _RATE_AGREEMENT:
        grid.notes.append(f"The header says {stated_hz:g} Hz; if that is right, give it as --fs.")
    return grid
