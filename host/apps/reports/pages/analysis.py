"""The page of `dicrotic analyze`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....analysis import Analysis, as_row
from ....arrays import Floats
from ....arrival import BeatSeries
from ....delineation import mean_beat
from ....errors import InputError
from ..page import Card, Tile, Verdict, missing, render
from ..plots import colours
from ..plots.beat_marks import cleaning_marks
from ..plots.frame import Key, Plot, shade
from ..plots.groups import sifted
from ..plots.series import extremes_plot, mark_protocol, series_plot, tachogram
from ..plots.shapes import mean_beat_plot, pulse_plot
from ..plots.signal import signal_plots
from ..plots.variability import (
    bland_altman_plot,
    histogram_plot,
    lambda_plane,
    poincare,
    spectrum_plot,
)
from ..sections.analysis import (
    absent,
    arrival,
    hrv,
    natural_time,
    overview,
    oximetry,
    ppg_against_ecg,
    pulse_wave,
)
from ..sections.classification import WAVES_CAUTION, durations
from ..sections.layout import figure

_TREND_BREAK_S = 5
_NO_SIGNAL = "The file holds beat intervals and no signal."
# Title, unit and column of the flat row.
_TRENDS = (
    ("Heart rate", "bpm", "hrv.mean_hr_bpm"),
    ("SDNN", "ms", "hrv.sdnn_ms"),
    ("RMSSD", "ms", "hrv.rmssd_ms"),
    ("Stress score", "%", "stress.percent"),
)


def analysis_page(analysis: Analysis, labels: bool = False) -> str:
    """Give the HTML of an analysis, with the research labels only if asked."""
    cards = (
        _signal(analysis),
        _rhythm(analysis),
        _oximetry(analysis),
        _variability(analysis),
        _natural_time(analysis, labels),
        _mean_beat(analysis),
        _arrival(analysis),
        _pressure(analysis),
        _frequencies(analysis),
        _pulse_wave(analysis),
        Card("Protocol intervals", sections=[*arrival.intervals(analysis)]),
        _agreement(analysis),
        _windows(analysis),
    )
    lacking = [missing(*item) for item in absent.reasons(analysis).items()]
    return render("analyze", analysis.name, _verdict(analysis), [*cards, *lacking])


def _verdict(analysis: Analysis) -> Verdict:
    cleaned, found, headline = analysis.cleaned, analysis.hrv, overview.headline(analysis)
    if found is None:
        return Verdict("bad", headline, analysis.reasons["hrv"], notes=analysis.notes)
    detail = (
        f"{cleaned.kept.sum():,} of {len(cleaned.kept):,} intervals were kept, "
        f"and they cover {cleaned.coverage_percent:.1f} % of the time."
    )
    cautions = [analysis.oximetry.caution] if analysis.oximetry else []
    if analysis.stress and analysis.stress.applies:
        cautions.append(analysis.stress.limits)
    return Verdict(
        "doubtful" if found.caution else "neutral",
        headline,
        detail,
        list(_tiles(analysis)),
        [" ".join(analysis.notes), *cautions],
    )


def _tiles(analysis: Analysis) -> Iterator[Tile]:
    if found := analysis.hrv:
        yield Tile("Heart rate", figure(found.mean_hr_bpm), "bpm")
        yield Tile("SDNN", figure(found.sdnn_ms), "ms")
        yield Tile("RMSSD", figure(found.rmssd_ms), "ms")
        yield Tile("pNN50", figure(found.pnn50_percent), "%")
    if light := analysis.oximetry:
        name = "SpO2" if light.calibrated else "SpO2, uncalibrated"
        yield Tile(name, figure(light.spo2_percent, 0), "%")
    if (stress := analysis.stress) and stress.applies:
        yield Tile("Stress score", figure(stress.percent, 0), f"%, {stress.band}", stress.colour)
    if pat := analysis.pat:
        yield Tile(f"Arrival time to the {pat.landmark}", figure(pat.median_ms, 0), "ms")


def _signal(analysis: Analysis) -> Card:
    channel, cleaned = analysis.channel, analysis.cleaned
    if channel is None:
        return missing("Signal", _NO_SIGNAL)
    first, last = (round(time_s * channel.fs_hz) for time_s in _span_s(analysis))
    stretch = replace(channel, samples=channel.samples[first:last])
    plots = signal_plots(stretch, cleaning_marks(cleaned, analysis.beats), first / channel.fs_hz)
    return Card("Signal", plots) if plots else missing("Signal", "It holds no samples.")


def _rhythm(analysis: Analysis) -> Card:
    cleaned = analysis.cleaned
    sections = [*overview.source(analysis)]
    if not np.isfinite(cleaned.raw_s).any():
        return Card("Rhythm", sections=sections)
    intervals_ms, groups = 1000 * cleaned.raw_s, sifted(cleaned.kept)
    against_time = tachogram(cleaned.times_s, intervals_ms, groups, _span_s(analysis))
    if analysis.rhythm and analysis.rhythm.irregular:
        against_time = _shaded(against_time, analysis.rhythm.spans_s, "irregular", colours.AMBER)
    if analysis.unusable:
        spans_s = np.array([each[:2] for each in analysis.unusable])
        against_time = _shaded(against_time, spans_s, "unusable signal", colours.BAD)
    plots = [_with_protocol(against_time, analysis), *poincare(intervals_ms, groups, analysis.hrv)]
    return Card("Rhythm", plots, sections)


def _shaded(plot: Plot, spans_s: Floats, label: str, colour: str) -> Plot:
    shade(plot.figure, spans_s[:, 0], spans_s[:, 1], colour)
    return replace(plot, keys=[*plot.keys, Key(label, colour, "■")])


def _oximetry(analysis: Analysis) -> Card:
    plots = []
    if found := analysis.oximetry:
        for title, values, colour in (
            ("SpO2", found.spo2_trend_percent, colours.BAD),
            ("Perfusion", found.perfusion_trend_percent, colours.VIOLET),
        ):
            # A NaN breaks the line wherever time passed with no reading.
            breaks = np.flatnonzero(found.starts_s[1:] - found.times_s[:-1] > _TREND_BREAK_S) + 1
            times_s = np.insert(found.times_s, breaks, found.starts_s[breaks])
            series = BeatSeries(times_s, np.insert(values, breaks, np.nan), "%")
            plots.append(series_plot(title, [(Key(title, colour), series)], _span_s(analysis)))
    return Card("Oximetry", plots, [*oximetry.readings(analysis)])


def _variability(analysis: Analysis) -> Card:
    sections = [*hrv.measures(analysis), *hrv.stress(analysis), *hrv.norms(analysis)]
    plots = []
    if analysis.hrv and len(analysis.hrv.spectrum.density):
        plots.append(spectrum_plot(analysis.hrv.spectrum))
    if analysis.hrv and analysis.hrv.histogram and analysis.hrv.sdnn_ms is not None:
        plots.append(histogram_plot(analysis.hrv.histogram))
    return Card("Heart rate variability", plots, sections)


def _natural_time(analysis: Analysis, show_labels: bool) -> Card:
    topics = [natural_time.measures, natural_time.extremes, natural_time.blocks]
    topics += [natural_time.labels] * show_labels
    sections = [section for topic in topics for section in topic(analysis)]
    found, labels, plots = analysis.natural_time, analysis.natural_time_labels, []
    if analysis.natural_time_extremes:
        plots.append(extremes_plot(analysis.natural_time_extremes, _span_s(analysis)))
    # The plane sets the recording among patients, which is a label too.
    if show_labels and found and labels:
        of_windows = [window.natural_time for window in analysis.windows if window.natural_time]
        pieces = list(analysis.natural_time_blocks or of_windows)
        plots.append(lambda_plane(found, pieces, labels.signal))
    return Card("Natural time", plots, sections)


def _mean_beat(analysis: Analysis) -> Card:
    title, channel, cleaned = "Mean beat", analysis.channel, analysis.cleaned
    if channel is None or channel.signal != "ecg":
        return missing(title, "The analysed channel is not an ECG." if channel else _NO_SIGNAL)
    rr_s = float(np.median(cleaned.raw_s[cleaned.kept])) if cleaned.kept.any() else None
    try:
        beat = mean_beat(channel.samples, channel.fs_hz, cleaned.times_s[cleaned.kept], rr_s)
    except InputError as error:
        return missing(title, str(error))
    if beat is None:
        return missing(title, "Needs two whole beats that were kept.")
    table = durations("Durations in the mean beat", beat.waves.median_durations_ms())
    plot = mean_beat_plot("Kept beats", beat, channel.unit)
    return Card(title, [plot], [replace(table, notes=[WAVES_CAUTION])])


def _arrival(analysis: Analysis) -> Card:
    title = f"From the R peak to the {analysis.pat.landmark}" if analysis.pat else ""
    plots = _series(analysis, title, pat=Key("PAT", colours.VIOLET))
    return Card("Pulse arrival time", plots, [*arrival.arrival_time(analysis)])


def _pressure(analysis: Analysis) -> Card:
    keys = {"sbp": Key("systolic", colours.BAD), "dbp": Key("diastolic", colours.ACCENT)}
    plots = _series(analysis, "Beat by beat", **keys)
    return Card("Pressure", plots, [*arrival.pressure(analysis)])


def _frequencies(analysis: Analysis) -> Card:
    keys = {"if1": Key("IF1", colours.VIOLET), "if2": Key("IF2", colours.AMBER)}
    plots = _series(analysis, "Beat by beat", **keys)
    return Card("Instantaneous frequency", plots, [*arrival.frequencies(analysis)])


def _pulse_wave(analysis: Analysis) -> Card:
    plots = [pulse_plot(analysis.pulse_wave)] if analysis.pulse_wave else []
    return Card("Pulse wave", plots, [*pulse_wave.indices(analysis)])


def _agreement(analysis: Analysis) -> Card:
    plots = [bland_altman_plot(analysis.agreement)] if analysis.agreement else []
    return Card("PPG against ECG", plots, [*ppg_against_ecg.limits(analysis)])


def _windows(analysis: Analysis) -> Card:
    rows = [as_row(window) for window in analysis.windows]
    middles_s = np.array([(row["start_s"] + row["end_s"]) / 2 for row in rows])
    plots = []
    for title, unit, column in _TRENDS:
        series = BeatSeries(middles_s, np.array([row[column] for row in rows], float), unit)
        if len(series.known):
            plot = series_plot(title, [(Key(title, colours.ACCENT), series)], _span_s(analysis))
            plots.append(replace(plot, wide=False))
    cautions = list({window.stress.limits for window in analysis.windows if window.stress})
    sections = [replace(each, notes=cautions) for each in overview.windows(analysis)]
    return Card("Windows", plots, sections)


def _series(analysis: Analysis, title: str, **keys: Key) -> list[Plot]:
    """Plot those of the named series that the analysis has."""
    lines = [(keys[name], series) for name, series in analysis.series.items() if name in keys]
    return [_with_protocol(series_plot(title, lines, _span_s(analysis)), analysis)] if lines else []


def _with_protocol(plot: Plot, analysis: Analysis) -> Plot:
    if analysis.intervals:
        mark_protocol(plot.figure, analysis.intervals.indices.intervals)
    return plot


def _span_s(analysis: Analysis) -> tuple[float, float]:
    return float(analysis.cleaned.start_s), float(analysis.cleaned.end_s)
