"""What a program is compared with: the truth, and our own detector on the same samples."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..beats import Beats
from ..detection import channel_beats, detect_beats
from ..errors import InputError
from ..hw_sim import Fault, RecordedSubject, Subject
from ..oximetry import measure_oximetry
from ..recording import Channel, Signal
from ..scoring.labels import NoLabelsError, read_labels
from .observing import Observation
from .readings import Readings
from .result import Series
from .scoring import Truth, rates_at

_ECG_RATE_HZ = 250
_SLOWEST_ECG_HZ = 50


def find_truth(
    subject: Subject | RecordedSubject,
    recorded: dict[str, Channel],
    path: Path | None,
    seen: Observation,
    seconds: float,
) -> Truth:
    """Take the subject's beats, else the recording's labels, else our detector's on it."""
    signal: Signal = "ecg" if reads_only_ecg(seen) else "ppg"
    blind_s = _spans_s(seen.faults, "lead-off" if signal == "ecg" else "finger-off")
    spo2 = None
    if subject.spo2_percent is not None:
        spo2 = Series(np.zeros(1), np.array([float(subject.spo2_percent)]))
    if isinstance(subject, Subject):
        return Truth("the simulated subject", subject.r_peaks_s(0, seconds + 1), spo2, blind_s)
    stand_in = ""
    if "red" in recorded:
        spo2 = _spo2(recorded["red"].samples, recorded["ppg"].samples, recorded["ppg"].fs_hz, 0)
        stand_in = "; for SpO2, dicrotic's uncalibrated reading of the recording" * bool(spo2)
    if path:
        with suppress(NoLabelsError):
            labels = read_labels(path, signal)
            unscored_s = np.vstack([labels.unscored_s, blind_s])
            return Truth(f"the recording's labels{stand_in}", labels.times_s, spo2, unscored_s)
    found = {name: channel_beats(recorded[name]) for name in ("ecg", "ppg") if name in recorded}
    name = next((name for name in found if len(found[name])), next(iter(found)))
    source = f"no labels, so dicrotic's own beats in the recording's {name.upper()} stand in"
    unusable_s = np.array([each[:2] for each in found[name].unusable]).reshape(-1, 2)
    unscored_s = np.vstack([found[name].gaps_s, unusable_s, blind_s])
    return Truth(source + stand_in, found[name].times_s, spo2, unscored_s)


def reads_only_ecg(seen: Observation) -> bool:
    """Say whether the program used the ADC and left the pulse sensor alone."""
    return bool(seen.conversions) and not seen.samples


def our_readings(seen: Observation) -> Readings:
    """Run our detector on what entered the FIFO, or else on what the ADC converted."""
    with suppress(InputError):  # at a rate that no detector takes
        if reads_only_ecg(seen):
            return _of_ecg(np.concatenate(seen.conversions), seen.seconds)
        if seen.samples:
            return _of_light(np.concatenate(seen.samples), seen.seconds)
    return Readings()


def _of_light(rows: np.ndarray, seconds: float) -> Readings:
    steps_us = np.diff(rows[:, 0])
    if len(steps_us) < 2:
        return Readings()
    usual_us = np.median(steps_us)
    period_us = steps_us[np.abs(steps_us - usual_us) <= 0.1 * usual_us + 1].mean()
    places = np.rint((rows[:, 0] - rows[0, 0]) / period_us).astype(np.intp)
    ir, red = lanes = np.full((2, places[-1] + 1), np.nan)
    lanes[:, places] = rows[:, 1:].T
    fs_hz, start_s = 1e6 / period_us, rows[0, 0] / 1e6
    # In heart-rate mode, or with one LED off, only one colour is lit.
    has_ir = np.nanmedian(ir) > np.nanmedian(red) / 10
    beats = detect_beats(ir if has_ir else red, fs_hz, "ppg", pulse_down=True)
    return _readings(beats, start_s, seconds, _spo2(red, ir, fs_hz, start_s))


def _of_ecg(rows: np.ndarray, seconds: float) -> Readings:
    times_s = rows[:, 0] / 1e6
    if len(rows) < _SLOWEST_ECG_HZ * np.ptp(times_s) + 2:
        return Readings()
    even_s = np.arange(times_s[0], times_s[-1], 1 / _ECG_RATE_HZ)
    beats = detect_beats(np.interp(even_s, times_s, rows[:, 1]), _ECG_RATE_HZ, "ecg")
    return _readings(beats, times_s[0], seconds, None)


def _readings(beats: Beats, start_s: float, seconds: float, spo2: Series | None) -> Readings:
    beats_s, times_s = beats.times_s + start_s, np.arange(0, seconds, 0.5)
    return Readings(beats_s, Series(times_s, rates_at(beats_s, times_s, beats.intervals_s)), spo2)


def _spo2(red: Floats, ir: Floats, fs_hz: float, start_s: float) -> Series | None:
    trend = measure_oximetry(red, ir, fs_hz)
    return Series(trend.times_s + start_s, trend.spo2_trend_percent) if len(trend.times_s) else None


def _spans_s(faults: Sequence[Fault], name: str) -> Floats:
    return np.array([fault.span_us for fault in faults if fault.name == name]).reshape(-1, 2) / 1e6
