"""The page of `dicrotic analyze`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....analysis import Analysis, as_row
from ....analysis.pipeline import LOW_COVERAGE_PERCENT
from ....arrival import BeatSeries
from ....delineation import mean_beat
from ....errors import InputError
from ....natural_time.labels import LIMITS as LABEL_LIMITS
from ..page import Card, Tile, Verdict, missing, render
from ..plots import colours
from ..plots.frame import Key, Plot
from ..plots.groups import sifted
from ..plots.series import mark_protocol, series_plot, tachogram
from ..plots.shapes import mean_beat_plot, pulse_plot
from ..plots.signal import Marks, signal_plots
from ..plots.variability import bland_altman_plot, lambda_plane, poincare, spectrum_plot
from ..sections.analysis import arrival, hrv, natural_time, overview, ppg_against_ecg, pulse_wave
from ..sections.classification import WAVES_CAUTION, durations
from ..sections.layout import Section, duration, figure

_NO_SIGNAL = "The file holds beat intervals and no signal."
# Title, unit and column of the flat row.
_TRENDS = (
    ("Heart rate", "bpm", "hrv.mean_hr_bpm"),
    ("SDNN", "ms", "hrv.sdnn_ms"),
    ("RMSSD", "ms", "hrv.rmssd_ms"),
    ("Stress score", "%", "stress.percent"),
)


def analysis_page(analysis: Analysis) -> str:
    """Give the HTML of an analysis."""
    cards = (
        _signal(analysis),
        _rhythm(analysis),
        _variability(analysis),
        _natural_time(analysis),
        _mean_beat(analysis),
        _arrival(analysis),
        _pressure(analysis),
        _frequencies(analysis),
        _pulse_wave(analysis),
        Card("Protocol intervals", sections=[*arrival.intervals(analysis)]),
        _agreement(analysis),
        _windows(analysis),
    )
    return render("analyze", analysis.name, _verdict(analysis), cards)


def _verdict(analysis: Analysis) -> Verdict:
    cleaned, found = analysis.cleaned, analysis.hrv
    length = duration(cleaned.end_s - cleaned.start_s)
    if found is None:
        headline = f"No heart rate in these {length}"
        return Verdict("bad", headline, analysis.reasons["hrv"], notes=analysis.notes)
    usable = cleaned.coverage_percent >= LOW_COVERAGE_PERCENT
    headline = f"{figure(found.mean_hr_bpm, 0)} bpm over {length}"
    detail = (
        f"{cleaned.kept.sum():,} of {len(cleaned.kept):,} intervals were kept, "
        f"and they cover {cleaned.coverage_percent:.1f} % of the time."
    )
    cautions = [analysis.stress.limits] if analysis.stress else []
    return Verdict(
        "neutral" if usable else "doubtful",
        headline if usable else f"{headline}, with much left out",
        detail,
        list(_tiles(analysis)),
        [*cautions, " ".join(analysis.notes)],
    )


def _tiles(analysis: Analysis) -> Iterator[Tile]:
    if found := analysis.hrv:
        yield Tile("Heart rate", figure(found.mean_hr_bpm), "bpm")
        yield Tile("SDNN", figure(found.sdnn_ms), "ms")
        yield Tile("RMSSD", figure(found.rmssd_ms), "ms")
        yield Tile("pNN50", figure(found.pnn50_percent), "%")
    if stress := analysis.stress:
        yield Tile("Stress score", figure(stress.percent, 0), f"%, {stress.band}", stress.colour)
    if analysis.natural_time:
        yield Tile("Λ7", figure(analysis.natural_time.lambda7, 2))
    if analysis.pat:
        yield Tile("Arrival time", figure(analysis.pat.median_ms, 0), "ms")


def _signal(analysis: Analysis) -> Card:
    channel, cleaned = analysis.channel, analysis.cleaned
    if channel is None:
        return missing("Signal", _NO_SIGNAL)
    first, last = (round(time_s * channel.fs_hz) for time_s in _span_s(analysis))
    stretch = replace(channel, samples=channel.samples[first:last])
    times_s, kept = cleaned.times_s, cleaned.kept
    words = np.where(kept, "", cleaned.verdicts)
    if len(times_s) and np.isfinite(cleaned.raw_s[0]):
        # The first beat ends no interval, so it shares the fate of the one that it begins.
        times_s = np.append(times_s[0] - cleaned.raw_s[0], times_s)
        kept, words = np.append(kept[0], kept), np.append("", words)
    plots = signal_plots(stretch, Marks(times_s, sifted(kept), words), first / channel.fs_hz)
    return Card("Signal", plots) if plots else missing("Signal", "It holds no samples.")


def _rhythm(analysis: Analysis) -> Card:
    cleaned = analysis.cleaned
    sections = [replace(each, title="What was analysed") for each in overview.source(analysis)]
    if not np.isfinite(cleaned.raw_s).any():
        return Card("Rhythm", sections=sections)
    intervals_ms, groups = 1000 * cleaned.raw_s, sifted(cleaned.kept)
    against_time = tachogram(cleaned.times_s, intervals_ms, groups, _span_s(analysis))
    plots = [_with_protocol(against_time, analysis), *poincare(intervals_ms, groups, analysis.hrv)]
    return Card("Rhythm", plots, sections)


def _variability(analysis: Analysis) -> Card:
    sections = [*hrv.measures(analysis), *hrv.stress(analysis), *hrv.norms(analysis)]
    plots = []
    if analysis.hrv and len(analysis.hrv.spectrum.density):
        plots.append(spectrum_plot(analysis.hrv.spectrum))
    elif analysis.hrv:
        sections.append(Section("Spectrum", text=analysis.hrv.spectrum.reasons["hf"]))
    return Card("Heart rate variability", plots, sections)


def _natural_time(analysis: Analysis) -> Card:
    topics = (natural_time.measures, natural_time.labels, natural_time.blocks)
    sections = [section for topic in topics for section in topic(analysis)]
    found = analysis.natural_time
    if found is None or found.lambda49 is None:
        return Card("Natural time", sections=sections)
    of_windows = [window.natural_time for window in analysis.windows if window.natural_time]
    pieces = list(analysis.natural_time_blocks or of_windows)
    labels, channel = analysis.natural_time_labels, analysis.channel
    from_pulse = labels.signal == "ppg" if labels else channel and channel.signal != "ecg"
    plane = lambda_plane(found, pieces, "ppg" if from_pulse else "ecg")
    if labels is None:
        plane = replace(plane, note=f"{plane.note} {LABEL_LIMITS}")
    return Card("Natural time", [plane], sections)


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
    plots = _series(analysis, "From R peak to pulse", pat=Key("PAT", colours.VIOLET))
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
