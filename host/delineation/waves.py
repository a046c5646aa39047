"""Delineate an ECG of any rate and length: check it, cut it into pieces and resample them."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import as_samples, finite_runs
from ..arrays import Floats
from ..beats import Beats
from ..detection import detect_beats
from ..detection.resampling import rate_change
from ..errors import InputError
from ..scoring.matching import as_times
from .after_t import END, ONSET
from .result import Delineation, Wave
from .rules import locate_waves
from .wavelet import RATE_HZ

_BEATS_A_PIECE = 1000
# Beats and seconds on either side of a piece, so that its own beats are treated as in one pass.
_CONTEXT_BEATS, _CONTEXT_S = 4, 2.0


def delineate(samples: ArrayLike, fs_hz: float, times_s: ArrayLike | None = None) -> Delineation:
    """Find the waves of the beats at `times_s`, or of those that `detect_beats` finds.

    The unit and offset of the samples do not matter. NaN marks a gap, which no wave crosses.
    Detected beats in an unusable stretch get no waves; beats that you give are all measured.
    """
    ecg = as_ecg(samples, fs_hz)
    if times_s is None:
        return delineate_beats(ecg, fs_hz, detect_beats(ecg, fs_hz=fs_hz, signal="ecg"))
    beats_s = as_beat_times(times_s, len(ecg) / fs_hz)
    points_s = np.full((3, len(beats_s), 3), np.nan)
    rr_s = np.full(len(beats_s), np.nan)
    for start, stop in finite_runs(ecg):
        start_s = start / fs_hz
        first, last = np.searchsorted(beats_s, np.array([start - 0.5, stop]) / fs_hz)
        rr_s[first + 1 : last] = np.diff(beats_s[first:last])
        span, span_beats_s = ecg[start:stop], beats_s[first:last] - start_s
        for at in range(0, last - first, _BEATS_A_PIECE):
            piece_s = _delineate_piece(span, fs_hz, span_beats_s, at)
            points_s[:, first + at : first + at + piece_s.shape[1]] = piece_s + start_s
    p, qrs, t = (Wave(*wave.T) for wave in points_s)
    return Delineation(p, qrs, t, rr_s)


def delineate_beats(samples: ArrayLike, fs_hz: float, beats: Beats) -> Delineation:
    """Find the waves of detected beats, leaving out all that an unusable stretch touches."""
    found = delineate(samples, fs_hz, beats.times_s)
    p, qrs, t = (
        Wave(*np.where(beats.usable, [wave.onset_s, wave.peak_s, wave.end_s], np.nan))
        for wave in (found.p, found.qrs, found.t)
    )
    return Delineation(p, qrs, t, np.append(np.nan, beats.intervals_s)[: len(beats)])


def as_ecg(samples: ArrayLike, fs_hz: float) -> Floats:
    """Check that this is one lead at a supported rate."""
    rate_change(fs_hz, "ecg")
    return as_samples(samples).astype(np.float64, copy=False)


def as_beat_times(times_s: ArrayLike, duration_s: float) -> Floats:
    """Check that the times rise and lie in the recording; sample indices would not."""
    beats_s = as_times(times_s)
    if not (np.all(np.diff(beats_s) > 0) and np.all((beats_s >= 0) & (beats_s <= duration_s))):
        raise InputError(
            f"The beat times must rise and lie within the ECG's {duration_s:g} s; "
            "give them in seconds, not as sample indices."
        )
    return beats_s


def _delineate_piece(ecg: Floats, fs_hz: float, beats_s: Floats, first: int) -> Floats:
    """Give the points, in seconds, of the piece of beats that begins with number `first`."""
    from scipy.signal import resample_poly

    lead_in = min(first, _CONTEXT_BEATS)
    beats_s = beats_s[first - lead_in : first + _BEATS_A_PIECE + _CONTEXT_BEATS]
    ratio = Fraction(RATE_HZ / fs_hz).limit_denominator(200)
    rate_hz = fs_hz * float(ratio)
    start = max(int((beats_s[0] - _CONTEXT_S) * fs_hz), 0)
    start -= start % ratio.denominator
    piece = ecg[start : int((beats_s[-1] + _CONTEXT_S) * fs_hz)]
    # The filter's phases differ a little in gain, which would turn an offset into ripple.
    piece = piece - np.median(piece)
    piece = resample_poly(piece, ratio.numerator, ratio.denominator, padtype="edge")
    beats = np.rint((beats_s - start / fs_hz) * rate_hz).astype(np.intp)
    points = locate_waves(piece, beats)
    cut_off = (points[..., ONSET] < 1) | (points[..., END] > len(piece) - 3)
    points[cut_off] = np.nan
    return points[:, lead_in : lead_in + _BEATS_A_PIECE] / rate_hz + start / fs_hz
