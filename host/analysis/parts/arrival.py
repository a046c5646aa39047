"""Arrival time, pressure and instantaneous frequency beat by beat, and their protocol intervals."""

from dataclasses import replace

import numpy as np

from ... import arrival
from ...arrays import Floats
from ...arrival import BeatSeries
from ...arrival.protocol import SPECTRUM
from ...arrival.times import LANDMARKS
from ...emd import EnsembleSettings
from ...errors import InputError
from ...hrv import variability
from ...hrv.measures import HANDFUL_INTERVALS
from ...reference import time_domain
from ..beat_results import ArrivalTime, Frequencies, IntervalComparison, Pressure, Summary
from ..result import Analysis
from ..source import Source, Waveform
from .unavailable import Unavailable, declining

_FEWEST_BEATS = 3
# Unrelated rhythms spread the quartiles over half a beat.
_WIDEST_QUARTILES_BEATS = 0.35
# Past this median step from beat to beat, the phase method errs less than the other two.
_NOISY_STEP_MS = 15
_TRY_HILBERT = "in heavy noise, try --pat hilbert"


@declining()
def arrival_time(analysis: Analysis, source: Source) -> ArrivalTime:
    """Measure the beats that are clean in both the ECG and the PPG."""
    ecg, ppg = source.waveforms("Needs both an ECG and a PPG channel.", "ecg", "ppg")
    method, pulse = source.options.pat_method, ppg.stretch()
    found = arrival.arrival_times(
        ecg.beats, pulse.samples, pulse.fs_hz, method, pulse_down=pulse.pulse_down
    )
    arrivals_s = found.times_s + found.values / 1000
    try:
        series = _cleaned(found, source, (ecg, found.times_s), (ppg, arrivals_s))
    except Unavailable as reason:
        if method == "hilbert":
            raise
        raise Unavailable(f"{str(reason).rstrip('.')} and, {_TRY_HILBERT}.") from reason
    quartiles_ms = np.ptp(np.percentile(series.known, [25, 75]))
    if quartiles_ms > _WIDEST_QUARTILES_BEATS * 1000 * np.nanmedian(ecg.cleaned.intervals_s):
        raise Unavailable(
            f"The pulses of {pulse.name} keep no steady delay after the beats of "
            f"{ecg.channel.name}; check that the two were recorded together"
            + ("." if method == "hilbert" else f", or {_TRY_HILBERT}.")
        )
    return ArrivalTime(
        method,
        ecg.channel.name,
        pulse.name,
        series.median,
        _summary(series),
        LANDMARKS[method],
        _arrival_caution(found, len(series.known), method),
    )


def _arrival_caution(uncleaned: BeatSeries, kept: int, method: str) -> str | None:
    steps_ms = np.abs(time_domain.differences(uncleaned.values))
    if method != "hilbert" and len(steps_ms) and np.median(steps_ms) > _NOISY_STEP_MS:
        return (
            f"The arrival time jumps by {np.median(steps_ms):.0f} ms from beat to beat; "
            f"{_TRY_HILBERT}."
        )
    return f"The arrival time comes from only {kept} beats." if kept < HANDFUL_INTERVALS else None


@declining()
def pressure(analysis: Analysis, source: Source) -> Pressure:
    """Read the extremes of each clean cycle."""
    (line,) = source.waveforms("Needs a pressure channel.", "pressure")
    channel = line.channel
    found = arrival.beat_pressures(channel.samples, channel.fs_hz, line.beats, unit=channel.unit)
    systolic, diastolic = (
        _summary(_cleaned(series, source, (line, series.times_s)))
        for series in (found.systolic, found.diastolic)
    )
    return Pressure(channel.name, systolic, diastolic)


@declining()
def frequencies(analysis: Analysis, source: Source) -> Frequencies | None:
    """Decompose the PPG, one protocol interval at a time."""
    options = source.options
    if not options.frequencies:
        return None
    (ppg,) = source.waveforms("Needs a PPG channel.", "ppg")
    ecg, pulse = source.usable("ecg"), ppg.stretch()
    found = arrival.instantaneous_frequencies(
        pulse.samples,
        pulse.fs_hz,
        ecg.beats if ecg else None,
        pulse_down=pulse.pulse_down,
        breaks_s=[time_s for each in options.intervals for time_s in (each.start_s, each.end_s)],
        settings=EnsembleSettings(seed=options.seed),
        progress=source.progress,
    )
    judges = [(each, found.if1.times_s) for each in (ecg, ppg) if each]
    if1, if2 = (_summary(_cleaned(series, source, *judges)) for series in (found.if1, found.if2))
    return Frequencies(pulse.name, found.modes, if1, if2)


def intervals(analysis: Analysis, source: Source) -> IntervalComparison | None:
    """Compare every series that the other parts gave over the protocol's intervals."""
    options = source.options
    if not options.intervals:
        return None
    stretch = analysis.cleaned
    for interval in options.intervals:
        if interval.start_s >= stretch.end_s or interval.end_s <= stretch.start_s:
            raise InputError(
                f"Interval {interval.name!r} lies outside the {stretch.start_s:.0f} to "
                f"{stretch.end_s:.0f} s analysed; give its times from the recording's start."
            )
    indices = arrival.interval_indices(analysis.series, options.intervals, options.reference)
    return IntervalComparison(indices, tuple(arrival.agreement_table([indices])))


def _cleaned(series: BeatSeries, source: Source, *judges: tuple[Waveform, Floats]) -> BeatSeries:
    """Keep the stretch, and in it the values whose moment lies in a kept interval of each judge."""
    values = series.values.copy()
    for waveform, moments_s in judges:
        cleaned = waveform.cleaned
        interval = np.searchsorted(cleaned.times_s, moments_s, side="right")
        values[~np.append(cleaned.kept, False)[interval]] = np.nan
    stretch = judges[0][0].cleaned
    inside = (series.times_s >= stretch.start_s) & (series.times_s <= stretch.end_s)
    series = replace(series, times_s=series.times_s[inside], values=values[inside])
    if len(series.known) < _FEWEST_BEATS:
        names = " and ".join(waveform.channel.name for waveform, _ in judges)
        raise Unavailable(
            f"Fewer than {_FEWEST_BEATS} beats are clean in {names}; "
            "record for longer, or add --clean none."
        )
    return series if source.options.clean == "none" else arrival.reject_outliers(series)


def _summary(series: BeatSeries) -> Summary:
    return Summary(series.median, variability(series.times_s, series.values, SPECTRUM), series)
