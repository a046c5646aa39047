"""Values against time: the tachogram, and any other series with one value a beat or window."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from bokeh import models

from ....arrays import Floats
from ....arrival import BeatSeries
from ....arrival.protocol import Interval
from ....natural_time import Extremes
from . import colours
from .decimation import series_envelope
from .frame import Figure, Key, Plot, add_hints, shade, time_figure, write
from .groups import Group, keys

MOST_POINTS = 4000
_FEW_POINTS = 300
_BAND_NOTE = "Each column spans the least to the greatest value in it."


def tachogram(
    times_s: Floats, intervals_ms: Floats, groups: list[Group], span_s: tuple[float, float]
) -> Plot:
    """Plot each interval at the beat that ends it."""
    ordinary, *others = groups
    ceiling_ms = interval_ceiling_ms(intervals_ms)
    shown_ms = np.minimum(intervals_ms, ceiling_ms)
    figure = time_figure(span_s, "Interval, ms", 250)
    ordinary_ms = np.where(ordinary.members, shown_ms, np.nan)
    _draw(figure, times_s, ordinary_ms, span_s, ordinary.colour)
    for group in others:
        x, y = times_s[group.members], shown_ms[group.members]
        if len(x) > MOST_POINTS // 2:
            columns = series_envelope(x, y, span_s)
            x, y = np.tile(columns.times_s, 2), np.append(columns.low, columns.high)
        size = 7 if len(x) < _FEW_POINTS else 4
        dots = figure.scatter(x, y.astype(np.float32), marker=group.marker, size=size, alpha=0.8)
        dots.glyph.update(line_color=group.colour, fill_color=group.colour)
        add_hints(figure, dots, {"Time": "@x{0.0} s", "Interval": "@y{0} ms"})
    notes = [_BAND_NOTE] if len(times_s) > MOST_POINTS else []
    if (intervals_ms > ceiling_ms).any():
        notes.append(f"Intervals over {ceiling_ms:.0f} ms are drawn at that height.")
    return Plot("Tachogram", figure, keys(groups), " ".join(notes), wide=True)


def interval_ceiling_ms(intervals_ms: Floats) -> float:
    """Give the height past which one long pause would flatten every other interval."""
    return float(np.ceil(2.5 * np.nanmedian(intervals_ms) / 100) * 100)


def series_plot(
    title: str, lines: Sequence[tuple[Key, BeatSeries]], span_s: tuple[float, float]
) -> Plot:
    """Plot series that share a unit, each in its key's colour."""
    figure = time_figure(span_s, height=190)
    for key, series in lines:
        _draw(figure, series.times_s, series.values, span_s, key.colour)
    unit = lines[0][1].unit
    legend = [key for key, _ in lines] if len(lines) > 1 else []
    note = _BAND_NOTE if any(len(series.values) > MOST_POINTS for _, series in lines) else ""
    return Plot(f"{title}, {unit}" if unit else title, figure, legend, note, wide=True)


def extremes_plot(found: Extremes, span_s: tuple[float, float]) -> Plot:
    """Plot ΔS against time, with its two extremes marked."""
    title = f"ΔS{found.scale}"
    series = BeatSeries(found.times_s, found.delta_s, "")
    plot = series_plot(title, [(Key(title, colours.ACCENT), series)], span_s)
    times_s, values = [found.max_time_s, found.min_time_s], [found.max_delta_s, found.min_delta_s]
    dots = plot.figure.scatter(times_s, values, size=10, color=colours.AMBER)
    add_hints(plot.figure, dots, {"Time": "@x{0.0} s", "Value": "@y{0.00000}"})
    return replace(plot, keys=[Key("greatest and least", colours.AMBER)])


def mark_protocol(figure: Figure, intervals: Sequence[Interval]) -> None:
    """Tint and name the protocol's intervals along the top of a plot against time."""
    figure.extra_y_ranges = {"share": models.Range1d(0, 1)}
    figure.y_range.update(range_padding=0.4, renderers=list(figure.renderers))
    for index, each in enumerate(intervals):
        shade(figure, [each.start_s], [each.end_s], colours.MUTED, 0.04 if index % 2 else 0.1)
        middle_s = (each.start_s + each.end_s) / 2
        write(figure, [middle_s], [0.89], [each.name], colours.MUTED, y_range_name="share")


def _draw(
    figure: Figure, times_s: Floats, values: Floats, span_s: tuple[float, float], colour: str
) -> None:
    if len(values) > MOST_POINTS:
        centres_s, low, high, width_s = series_envelope(times_s, values, span_s)
        figure.vbar(centres_s, width_s, high, low, color=colour, line_width=0.6)
        return
    source = models.ColumnDataSource({"x": times_s, "y": values.astype(np.float32)})
    figure.line("x", "y", source=source, color=colour, alpha=0.6)
    size = 4 if len(values) < _FEW_POINTS else 2.5
    dots = figure.scatter("x", "y", source=source, color=colour, size=size, line_color=None)
    add_hints(figure, dots, {"Time": "@x{0.0} s", "Value": "@y{0.0[0000]}"})
