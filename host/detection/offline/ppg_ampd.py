"""Automatic multiscale peak detection, as a smartwatch thesis applies it to HRV.

The vote is Scholkmann's, with the timing prior of Alqaraawi et al. docs/ppg.md lists departures.
"""

import numpy as np
from scipy import fft, signal

from ...arrays import Flags, Floats

_ORDER = 6
_PASS_BAND_HZ = (0.5, 5.0)
_PULSE_BAND_HZ = (0.5, 3.5)
_WIDEST_SCALE_S = 2
_MOST_SCALES_A_SECOND = 100


def detect(
    samples: Floats, fs_hz: float, timing_prior: bool = False, causal: bool = False
) -> Floats:
    """Give the positions, in samples, of the peaks of a PPG whose pulse points up."""
    if len(samples) < 3:
        return np.empty(0)
    pulse = band_pass(samples, fs_hz, causal)
    votes = scale_votes(pulse, fs_hz)
    peaks = _pick(votes, pulse)
    if timing_prior and len(peaks) > 2:
        peaks = _pick(votes * _timing_prior(peaks, votes), pulse)
    return peaks.astype(np.float64)


def band_pass(samples: Floats, fs_hz: float, causal: bool = False) -> Floats:
    """Apply the Butterworth pair: both ways, or once forward and so with a delay, as published."""
    low_hz, high_hz = _PASS_BAND_HZ
    sections = np.vstack(
        [
            signal.butter(_ORDER, high_hz, "lowpass", fs=fs_hz, output="sos"),
            signal.butter(_ORDER, low_hz, "highpass", fs=fs_hz, output="sos"),
        ]
    )
    if causal:
        return signal.sosfilt(sections, samples - samples[0])
    padding = min(len(samples) - 1, round(2 * fs_hz / low_hz))
    return signal.sosfiltfilt(sections, samples, padtype="even", padlen=padding)


def scale_votes(pulse: Floats, fs_hz: float) -> Floats:
    """Count the distances at which each sample is above both neighbours, one distance at a time."""
    step = max(1.0, fs_hz / _MOST_SCALES_A_SECOND)
    scales = np.rint(np.arange(step, _WIDEST_SCALE_S * fs_hz - step / 2, step)).astype(int)
    # Beyond either end a neighbour never objects, so that the outer beats are not outvoted.
    reach = scales[-1]
    padded = np.pad(pulse, reach, constant_values=-np.inf)
    votes = np.zeros(len(pulse), dtype=np.uint8)
    for scale in scales:
        earlier, later = padded[reach - scale :], padded[reach + scale :]
        votes += (pulse > earlier[: len(pulse)]) & (pulse > later[: len(pulse)])
    return votes.astype(np.float64)


def _pick(weights: Floats, pulse: Floats) -> np.ndarray:
    """Reduce each run with at least half the greatest weight to its highest sample."""
    chosen = (weights >= weights.max() / 2) & (weights > 0)
    runs = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    peaks = np.array([start + np.argmax(pulse[start:end]) for start, end in runs], dtype=int)
    return peaks[(peaks > 0) & (peaks < len(pulse) - 1)]


def _timing_prior(peaks: np.ndarray, votes: Floats) -> Floats:
    """Favour the samples one interval after the last peak, by a Laplace density."""
    # Up to the second peak there is no interval to go by.
    later = np.arange(peaks[1] + 1, len(votes))
    last = np.searchsorted(peaks, later) - 1
    lateness = later - peaks[last] - (peaks[last] - peaks[last - 1])
    density = np.exp(-np.abs(lateness) / np.mean(np.abs(lateness - np.median(lateness))))
    prior = np.full(len(votes), votes.max())
    prior[later] = np.interp(density, (density.min(), density.max()), (votes.min(), votes.max()))
    return prior


def interval_gate(
    intervals_s: Floats, samples: Floats, fs_hz: float, tolerance_s: float = 0.15
) -> Flags:
    """Say which intervals lie within `tolerance_s` of the signal's strongest pulse period."""
    pulse = band_pass(samples, fs_hz)
    length = len(pulse) + len(pulse) % 2
    frequencies_hz = fft.rfftfreq(length, 1 / fs_hz)
    in_band = (frequencies_hz >= _PULSE_BAND_HZ[0]) & (frequencies_hz <= _PULSE_BAND_HZ[1])
    if not in_band.any():
        return np.zeros(len(intervals_s), dtype=bool)
    period_s = 1 / frequencies_hz[in_band][np.argmax(np.abs(fft.rfft(pulse, length))[in_band])]
    return np.abs(intervals_s - period_s) <= tolerance_s
