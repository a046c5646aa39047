"""A signal with its beats: an excerpt at full resolution, and the whole as an envelope."""

from dataclasses import dataclass

import numpy as np
from bokeh import models
from bokeh.core.property.vectorization import Expr
from numpy.typing import NDArray

from ....arrays import Flags, Floats
from ....recording import Channel
from ..sections.layout import duration
from . import colours
from .decimation import signal_envelope
from .frame import Figure, Key, Plot, add_hints, shade, time_figure, write
from .groups import Group, keys

EXCERPT_SAMPLES = 64_800
VIEW_S = 10
_NEIGHBOURS = 9
# Times are counted in the browser, which saves two thirds of an excerpt's bytes.
_SAMPLE_TIMES = "return Float64Array.from(this.data.y, (_, index) => start_s + index / fs_hz)"


@dataclass(frozen=True, eq=False)
class Marks:
    """The beats to mark on a signal."""

    times_s: Floats
    groups: list[Group]
    words: NDArray[np.str_] | None = None
    """To write over each beat; an empty one writes nothing."""


def signal_plots(channel: Channel, marks: Marks, start_s: float = 0.0) -> list[Plot]:
    """Plot a channel whose first sample was taken at `start_s`."""
    count, fs_hz = len(channel.samples), channel.fs_hz
    if not np.isfinite(channel.samples).any():
        return []
    focus_s = _focus_s(marks.times_s, marks.groups[0].members, start_s)
    centred = round((focus_s - start_s) * fs_hz) - EXCERPT_SAMPLES // 2
    first = max(min(centred, count - EXCERPT_SAMPLES), 0)
    excerpt = channel.samples[first : first + EXCERPT_SAMPLES]
    span_s = (start_s + first / fs_hz, start_s + (first + len(excerpt)) / fs_hz)
    plots = [_excerpt_plot(channel, excerpt, span_s, focus_s, marks)]
    if count > 3 * VIEW_S * fs_hz or count > len(excerpt):
        plots.append(_overview(channel, start_s, span_s if count > len(excerpt) else None))
    return plots


def _focus_s(times_s: Floats, ordinary: Flags, start_s: float) -> float:
    """Choose the first unusual beat among the most ordinary ones: it shows both kinds."""
    if not len(times_s):
        return start_s
    company = np.convolve(ordinary, np.ones(2 * _NEIGHBOURS + 1))[_NEIGHBOURS:-_NEIGHBOURS]
    return float(times_s[np.argmax(np.where(ordinary, -1, company))])


def _excerpt_plot(
    channel: Channel, excerpt: Floats, span_s: tuple[float, float], focus_s: float, marks: Marks
) -> Plot:
    first_s, last_s = span_s
    figure = time_figure(span_s, height=260, drag="xpan,xwheel_zoom")
    scrolls = last_s - first_s > VIEW_S
    if scrolls:
        left_s = min(max(focus_s - VIEW_S / 2, first_s), last_s - VIEW_S)
        figure.x_range.update(start=left_s, end=left_s + VIEW_S)
    # report.js finds the trace by its name, and fits this range to the samples in view.
    figure.y_range = models.Range1d()
    clock = {"start_s": float(first_s), "fs_hz": float(channel.fs_hz)}
    trace = models.ColumnDataSource({"y": excerpt.astype(np.float32)}, name="trace", tags=[clock])
    times = Expr(models.CustomJSExpr(args=clock, code=_SAMPLE_TIMES))
    figure.line(times, "y", source=trace, color=_colour(channel), line_width=1.3, line_join="round")
    _mark_beats(figure, marks, excerpt, first_s, channel.fs_hz)
    title = f"{channel.name}, {channel.unit}" if channel.unit else channel.name
    note = f"The slider moves through {duration(last_s - first_s)} at full resolution."
    return Plot(title, figure, keys(marks.groups), note if scrolls else "", True, scrolls)


def _mark_beats(
    figure: Figure, marks: Marks, excerpt: Floats, first_s: float, fs_hz: float
) -> None:
    positions = np.rint((marks.times_s - first_s) * fs_hz).astype(np.intp)
    inside = (positions >= 0) & (positions < len(excerpt))
    for group in marks.groups:
        chosen = group.members & inside
        x, y = marks.times_s[chosen], excerpt[positions[chosen]].astype(np.float32)
        size = 10 if group.marker == "x" else 6
        dots = figure.scatter(
            x, y, marker=group.marker, color=group.colour, size=size, line_width=2
        )
        add_hints(figure, dots, {"Time": "@x{0.000} s"})
        if marks.words is not None:
            write(figure, x, y, marks.words[chosen].tolist(), group.colour, y_offset=-7)


def _overview(channel: Channel, start_s: float, excerpt_s: tuple[float, float] | None) -> Plot:
    length_s = len(channel.samples) / channel.fs_hz
    figure = time_figure((start_s, start_s + length_s), height=130)
    times_s, low, high, width_s = signal_envelope(channel.samples, channel.fs_hz, start_s)
    figure.vbar(times_s, width_s, high, low, color=_colour(channel), line_width=0.6)
    figure.yaxis.ticker.desired_num_ticks = 3
    legend = []
    if excerpt_s:
        shade(figure, [excerpt_s[0]], [excerpt_s[1]], colours.AMBER, 0.3)
        figure.vspan(x=[sum(excerpt_s) / 2], color=colours.AMBER, level="underlay")
        legend.append(Key("the excerpt above", colours.AMBER, "■"))
    return Plot(f"All {duration(length_s)}, from least to greatest", figure, legend, wide=True)


def _colour(channel: Channel) -> str:
    return colours.SIGNALS.get(str(channel.signal), colours.INK)
