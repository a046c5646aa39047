"""Plots with no time axis: Poincaré, spectrum, histogram, ROC, Bland-Altman and the Λ plane."""

import numpy as np

from ....analysis.groups import Roc
from ....arrays import Floats
from ....hrv import Agreement, Histogram, Hrv
from ....hrv.spectrum import Spectrum
from ....natural_time import NaturalTime, thesis_cohort
from ....natural_time.cohort import Source
from ....natural_time.labels import HEALTHY_ABOVE
from . import colours
from .decimation import occupied_cells
from .frame import Figure, Key, Plot, add_hints, new_figure
from .groups import Group, keys
from .series import MOST_POINTS, interval_ceiling_ms

_CELLS = 120
_BAND_COLOURS = {"vlf": colours.MUTED, "lf": colours.AMBER, "hf": colours.ACCENT}
_HIGHEST_HZ = 0.5


def poincare(intervals_ms: Floats, groups: list[Group], hrv: Hrv | None = None) -> list[Plot]:
    """Plot each interval against the one before. A pair is ordinary only if both are."""
    before, after = intervals_ms[:-1], intervals_ms[1:]
    left = np.maximum(before, after) <= interval_ceiling_ms(intervals_ms)
    if not left.any():
        return []
    low, high = (pick(np.append(before[left], after[left])) for pick in (np.min, np.max))
    margin = max(0.06 * (high - low), 5)
    limits = (low - margin, high + margin)
    figure = new_figure("Interval, ms", "Next interval, ms", 340, x_range=limits, y_range=limits)
    figure.line(limits, limits, color=colours.MUTED, alpha=0.4, line_dash="dashed")
    cell = (limits[1] - limits[0]) / _CELLS if left.sum() > MOST_POINTS else None
    # A pair goes to the group of its later beat, unless that one is ordinary.
    claims = [(group, group.members[1:]) for group in groups[1:]]
    claims += [(group, group.members[:-1]) for group in groups[1:]]
    for group, claimed in [*claims, (groups[0], left)]:
        _dots(figure, before[claimed & left], after[claimed & left], group, cell)
        left = left & ~claimed
    legend = keys(groups)
    if hrv and hrv.mean_nn_ms and hrv.sd1_ms and hrv.sd2_ms:
        turn = np.linspace(0, 2 * np.pi, 73)
        along, across = hrv.sd2_ms * np.cos(turn), hrv.sd1_ms * np.sin(turn)
        x, y = (hrv.mean_nn_ms + (along + side * across) / np.sqrt(2) for side in (-1, 1))
        figure.line(x, y, color=colours.INK, line_width=1.5)
        legend.append(Key("SD1 by SD2", colours.INK, "○"))
    return [Plot("Poincaré plot", figure, legend)]


def _dots(figure: Figure, x: Floats, y: Floats, group: Group, cell: float | None) -> None:
    counts = np.ones(len(x))
    if cell:
        x, y, counts = occupied_cells(x, y, cell)
    alpha = np.minimum(0.35 + 0.1 * np.log(counts), 1) if cell else 0.45 * counts
    *points, opacity = (values.astype(np.float32) for values in (x, y, alpha))
    figure.scatter(
        *points, marker=group.marker, size=3 if cell else 5, color=group.colour, alpha=opacity
    )


def spectrum_plot(spectrum: Spectrum) -> Plot:
    """Plot the density, with the bands that the series was long enough for filled in."""
    bands_hz = spectrum.settings.bands_hz
    highest_hz = max(_HIGHEST_HZ, *(high for _, high in bands_hz.values()))
    shown = spectrum.frequencies_hz <= highest_hz
    frequencies_hz, density = spectrum.frequencies_hz[shown], spectrum.density[shown]
    figure = new_figure("Frequency, Hz", "Density, ms²/Hz", 340, x_range=(0, highest_hz))
    figure.y_range.start = 0
    figure.yaxis.formatter.use_scientific = False
    legend = []
    for band, (low, high) in bands_hz.items():
        if getattr(spectrum, band) is not None:
            inside = frequencies_hz[(frequencies_hz > low) & (frequencies_hz < high)]
            x = np.concatenate(([low], inside, [high]))
            y = np.interp(x, frequencies_hz, density)
            figure.varea(x, 0, y, color=_BAND_COLOURS[band], alpha=0.45)
            legend.append(Key(band.upper(), _BAND_COLOURS[band], "■"))
    line = figure.line(frequencies_hz, density, color=colours.INK, line_width=1.2)
    add_hints(figure, line, {"Frequency": "@x{0.000} Hz", "Density": "@y{0.0} ms²/Hz"})
    return Plot("Spectrum", figure, legend)


def histogram_plot(found: Histogram) -> Plot:
    """Plot how many kept intervals fall in each bin."""
    figure = new_figure("Interval, ms", "Count", 240)
    figure.y_range.start = 0
    bars = figure.vbar(found.centres_ms, 0.9 * found.bin_ms, found.counts, color=colours.ACCENT)
    add_hints(figure, bars, {"Around": "@x{0} ms", "Count": "@top"})
    return Plot("Interval histogram", figure)


def roc_plot(roc: Roc) -> Plot:
    """Plot sensitivity against false alarms, with the best threshold marked."""
    limits = (-0.02, 1.02)
    figure = new_figure("1 − specificity", "Sensitivity", 380, x_range=limits, y_range=limits)
    figure.line([0, 1], [0, 1], color=colours.MUTED, alpha=0.4, line_dash="dashed")
    figure.line(
        roc.false_positive_rates, roc.true_positive_rates, color=colours.ACCENT, line_width=2
    )
    best = [1 - roc.specificity_percent / 100], [roc.sensitivity_percent / 100]
    figure.scatter(*best, size=10, color=colours.AMBER)
    return Plot("ROC curve", figure, [Key("best threshold", colours.AMBER)])


def bland_altman_plot(found: Agreement) -> Plot:
    """Plot each pair's difference against its mean, with the bias and the limits."""
    x, y = found.means_ms, found.differences_ms
    figure = new_figure("Mean of the two, ms", "PPG minus ECG, ms", 280)
    cell = max(np.ptp(x), np.ptp(y), 1) / _CELLS if len(x) > MOST_POINTS else None
    _dots(figure, x, y, Group("pairs", np.ones(len(x), bool), colours.ACCENT), cell)
    figure.hspan(y=[found.bias_ms], color=colours.INK)
    limits_ms = [found.lower_limit_ms, found.upper_limit_ms]
    figure.hspan(y=limits_ms, color=colours.AMBER, line_dash="dashed")
    legend = [Key("bias", colours.INK, "━"), Key("95 % limits", colours.AMBER, "╌")]
    return Plot("Bland-Altman plot", figure, legend)


def lambda_plane(whole: NaturalTime, pieces: list[NaturalTime], signal: Source) -> Plot:
    """Place the recording, and its blocks or windows, among the published subjects."""
    figure = new_figure("Λ7", "Λ49", 380)
    limit7, limit49 = HEALTHY_ABOVE[signal]
    figure.vspan(x=[limit7], color=colours.MUTED, line_dash="dashed")
    figure.hspan(y=[limit49], color=colours.MUTED, line_dash="dashed")
    cohort = thesis_cohort(signal)
    legend = [Key("healthy", colours.GOOD), Key("inpatients", colours.AMBER, "▲")]
    for key, members, marker in zip(
        legend, (~cohort.patient, cohort.patient), ("circle", "triangle"), strict=True
    ):
        x, y = cohort.lambda7[members], cohort.lambda49[members]
        figure.scatter(x, y, marker=marker, size=7, color=key.colour, alpha=0.55, line_color=None)
    if points := [(each.lambda7, each.lambda49) for each in pieces if each.lambda49 is not None]:
        figure.scatter(*np.array(points, np.float32).T, size=4, color=colours.ACCENT, alpha=0.4)
        legend.append(Key("its parts", colours.ACCENT, "•"))
    here = figure.scatter(
        [whole.lambda7], [whole.lambda49], marker="diamond", size=22, color=colours.ACCENT
    )
    here.glyph.update(line_color=colours.INK, line_width=1.5)
    add_hints(figure, here, {"Λ7": "@x{0.000}", "Λ49": "@y{0.000}"})
    note = f"The subjects and the dashed {signal.upper()} limits are those of Baldoumas et al."
    return Plot(
        "The Λ7-Λ49 plane", figure, [Key("this recording", colours.ACCENT, "◆"), *legend], note
    )
