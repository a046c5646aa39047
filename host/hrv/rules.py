"""The interval rules of the two theses."""

import numpy as np

from ..arrays import Flags, Floats
from .series_loops import long_outliers

PULSE_BAND_HZ = (0.5, 3.5)
# Further than this from the median interval, a spectral peak is a harmonic or breathing.
PERIOD_TOLERANCE = 0.25
EDGE_INTERVALS = 2


def five_beat_rule(intervals: Floats) -> tuple[Flags, Flags]:
    """Flag the outliers and the edges of each stretch between gaps (Baldoumas et al.).

    From left to right, an interval is deleted if it exceeds twice the mean of the two kept before
    it and the two after it. The first and last two have no such test, and are the edges.
    """
    outliers = np.zeros(len(intervals), dtype=bool)
    edges = np.zeros(len(intervals), dtype=bool)
    bounds = np.flatnonzero(np.diff(np.isnan(intervals), prepend=True, append=True))
    for start, end in bounds.reshape(-1, 2):
        outliers[start:end][long_outliers(np.ascontiguousarray(intervals[start:end]))] = True
        edges[start:end][:EDGE_INTERVALS] = edges[start:end][-EDGE_INTERVALS:] = True
    return outliers, edges


def dominant_period_s(samples: Floats, fs_hz: float) -> float | None:
    """Give the period of the strongest line in the pulse band, by an unwindowed FFT."""
    if np.isnan(samples).all():
        return None
    centred = np.nan_to_num(samples - np.nanmean(samples))
    length = len(centred) + len(centred) % 2
    frequencies_hz = np.fft.rfftfreq(length, 1 / fs_hz)
    band = (frequencies_hz >= PULSE_BAND_HZ[0]) & (frequencies_hz <= PULSE_BAND_HZ[1])
    sizes = np.abs(np.fft.rfft(centred, length)[band])
    return float(1 / frequencies_hz[band][sizes.argmax()]) if sizes.any() else None


def outside_gate(intervals_s: Floats, half_width_s: float, period_s: float | None) -> Flags:
    """Flag intervals further than `half_width_s` from the period, or else from the median."""
    if np.isnan(intervals_s).all():
        return np.zeros(len(intervals_s), dtype=bool)
    median_s = float(np.nanmedian(intervals_s))
    if period_s is None or abs(period_s / median_s - 1) > PERIOD_TOLERANCE:
        period_s = median_s
    return np.abs(intervals_s - period_s).round(9) > half_width_s
