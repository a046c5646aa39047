"""The phase of an oscillation, whatever its amplitude does."""

import numpy as np
import scipy

from ..arrays import Floats
from .pieces import beat_medians

_MOST_PASSES = 10
_UNIT_ENOUGH = 1.001
# Nearer to a crest than this, the arcsine magnifies every error.
_STEEP_ENOUGH = 0.99


def half_wave_crests(wave: Floats) -> np.ndarray:
    """Give the index of the largest magnitude between each two zero crossings."""
    half_wave = np.cumsum(np.diff(wave > 0, prepend=wave[0] > 0))
    starts = np.flatnonzero(np.diff(half_wave, prepend=-1))
    size = np.abs(wave)
    crests = np.flatnonzero((size == np.maximum.reduceat(size, starts)[half_wave]) & (size > 0))
    return crests[np.diff(half_wave[crests], prepend=-1) > 0]


def unit_amplitude(wave: Floats) -> Floats:
    """Divide by the envelope through the crests until each of them is +1 or -1."""
    for _ in range(_MOST_PASSES):
        crests = half_wave_crests(wave)
        if len(crests) < 2:
            break
        inside = np.clip(np.arange(len(wave)), crests[0], crests[-1])
        wave = wave / scipy.interpolate.PchipInterpolator(crests, np.abs(wave[crests]))(inside)
        if np.abs(wave).max() <= _UNIT_ENOUGH:
            break
    return np.clip(wave, -1, 1)


def quadrature_frequency_hz(unit_wave: Floats, fs_hz: float) -> Floats:
    """Give the instantaneous frequency by direct quadrature; NaN near the crests."""
    quadrature = np.sign(np.gradient(unit_wave)) * np.sqrt(1 - unit_wave**2)
    phase = np.unwrap(np.arctan2(unit_wave, quadrature))
    frequency_hz = np.gradient(phase) * fs_hz / (2 * np.pi)
    return np.where(np.abs(unit_wave) > _STEEP_ENOUGH, np.nan, frequency_hz)


def phase_lags(pulse: Floats, r_peaks: Floats) -> Floats:
    """Give how far the pulse lags the heart in each beat, in turns, modulo one turn.

    The heart is a spline through +1 at each R peak and -1 half way to the next.
    """
    knots = np.interp(np.arange(2 * len(r_peaks) - 1) / 2, np.arange(len(r_peaks)), r_peaks)
    inside = np.arange(np.ceil(r_peaks[0]), np.ceil(r_peaks[-1])).astype(np.intp)
    heart = scipy.interpolate.CubicSpline(
        knots, (-1.0) ** np.arange(len(knots)), bc_type="clamped"
    )(inside)
    lag = _analytic(heart) * np.conj(_analytic(pulse[inside]))
    # Measured from its beat's mean direction, the lag never straddles the branch cut.
    edges = np.ceil(r_peaks).astype(np.intp) - inside[0]
    centres = np.angle(np.add.reduceat(lag, edges[:-1]))
    offsets = np.angle(lag * np.repeat(np.exp(-1j * centres), np.diff(edges)))
    return (centres + beat_medians(offsets, edges)) / (2 * np.pi) % 1


def _analytic(wave: Floats) -> np.ndarray:
    return scipy.signal.hilbert(unit_amplitude(wave), scipy.fft.next_fast_len(len(wave)))[
        : len(wave)
    ]
