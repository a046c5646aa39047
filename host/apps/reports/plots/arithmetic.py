"""What integers cost: the error and the bits of each stage, and the sweep."""

import math
from collections.abc import Sequence

from ....comparison.distance import WORD_BITS, StageDistance
from ....comparison.sweep import AXIS_TITLES, LEAST_SHARED_PERCENT, MOST_JITTER_MS, SweepAxis
from . import colours
from .frame import Figure, Key, Plot, add_hints, new_figure, write

_LEAST_SCALE_DB = 100
# A field of `BeatDistance`, its title, and the limit drawn across it.
_SWEEP_MEASURES = (
    ("shared_percent", "Beats shared with float, %", LEAST_SHARED_PERCENT),
    ("jitter_ms", "Timing jitter, ms", MOST_JITTER_MS),
)


def stage_plots(stages: Sequence[StageDistance]) -> list[Plot]:
    """Plot each stage's SNR against float64, and the bits that it used."""
    stages = [stage for stage in stages if not math.isnan(stage.snr_db)]
    if not stages:
        return []
    names = [stage.name for stage in stages]
    snrs_db = [stage.snr_db for stage in stages]
    full_db = max([_LEAST_SCALE_DB, *(1.1 * snr for snr in snrs_db if math.isfinite(snr))])
    error = _bars(
        names,
        [min(max(snr, 0), full_db) for snr in snrs_db],
        ["exact" if snr == math.inf else f"{snr:.0f} dB" for snr in snrs_db],
        [colours.GOOD if snr == math.inf else colours.ACCENT for snr in snrs_db],
        full_db,
    )
    error.xaxis.axis_label = "SNR against float64, dB; longer is better"
    used = [stage.bits_used for stage in stages]
    bits = _bars(names, used, list(map(str, used)), [colours.VIOLET] * len(used), WORD_BITS)
    bits.xaxis.axis_label = f"Bits, of the {WORD_BITS} that a board has"
    bits.vspan(x=[WORD_BITS], color=colours.BAD, line_dash="dashed")
    return [Plot("Error by stage", error), Plot("Bits used by stage", bits)]


def _bars(
    names: list[str], lengths: Sequence[float], words: list[str], fills: list[str], full: float
) -> Figure:
    figure = new_figure(height=60 + 30 * len(names), x_range=(0, 1.22 * full), y_range=names[::-1])
    figure.ygrid.visible = False
    figure.hbar(y=names, right=lengths, height=0.62, color=fills)
    beside = {"text_align": "left", "text_baseline": "middle", "x_offset": 5}
    write(figure, lengths, names, words, colours.INK, **beside)
    return figure


def sweep_plots(name: str, axis: SweepAxis) -> list[Plot]:
    """Plot the shared beats and the jitter against one setting."""
    return [_sweep_plot(name, axis, *measure) for measure in _SWEEP_MEASURES]


def _sweep_plot(name: str, axis: SweepAxis, field: str, title: str, limit: float) -> Plot:
    values = [str(point.value) for point in reversed(axis.points)]
    figure = new_figure(AXIS_TITLES[name], height=210, x_range=values)
    figure.xgrid.visible = False
    figure.y_range.range_padding = 0.2
    ran = [point for point in axis.points if point.beats]
    data = {
        "x": [str(point.value) for point in ran],
        "y": [getattr(point.beats, field) for point in ran],
        "colour": [colours.ACCENT if point.holds else colours.BAD for point in ran],
        "marker": ["circle" if point.holds else "triangle" for point in ran],
    }
    figure.hspan(y=[limit], color=colours.MUTED, line_dash="dashed")
    figure.line("x", "y", source=data, color=colours.MUTED, alpha=0.5)
    dots = figure.scatter("x", "y", source=data, color="colour", marker="marker", size=9)
    add_hints(figure, dots, {AXIS_TITLES[name]: "@x", title: "@y{0.00}"})
    legend = [Key("holds", colours.ACCENT), Key("breaks", colours.BAD, "▲")]
    if refused := [str(point.value) for point in axis.points if point.problem]:
        figure.scatter(refused, limit, marker="x", color=colours.BAD, size=10, line_width=2)
        legend.append(Key("refused", colours.BAD, "✕"))
    return Plot(title, figure, [*legend, Key("limit", colours.MUTED, "╌")])
