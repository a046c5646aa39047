"""Cut a pulse signal of any length into filtered pieces of bounded size, all at 250 Hz."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy
from numpy.typing import NDArray

from ..arrays import Floats
from ..pulse_wave.signal_checks import live_runs

GRID_HZ = 250
_LONGEST_S = 600
_MARGIN_S = 20
_SHORTEST_S = 3
_LONGEST_BEAT_S = 3
_FILTER_PADDING_S = 2


@dataclass(frozen=True)
class Piece:
    """Samples `start` to `end`. Results count from `from_s` to `to_s`; the rest is overlap."""

    start: int
    end: int
    fs_hz: float
    from_s: float
    to_s: float

    @property
    def start_s(self) -> float:
        """The time of the first sample."""
        return self.start / self.fs_hz

    @property
    def grid_length(self) -> int:
        """The number of samples that `filtered` gives."""
        return math.floor((self.end - 1 - self.start) / self.fs_hz * GRID_HZ) + 1

    def filtered(self, signal: NDArray, band_hz: tuple[float, float]) -> Floats:
        """Band-pass with four poles, forward and backward, on a grid that begins at `start_s`."""
        samples = signal[self.start : self.end].astype(np.float64)
        samples -= samples.mean()
        positions = np.arange(self.grid_length) * (self.fs_hz / GRID_HZ)
        if self.fs_hz >= GRID_HZ:
            smooth = _band_pass(samples, self.fs_hz, band_hz)
            return np.interp(positions, np.arange(len(samples)), smooth)
        resampled = scipy.interpolate.CubicSpline(np.arange(len(samples)), samples)(positions)
        return _band_pass(resampled, GRID_HZ, band_hz)

    def positions(self, times_s: Floats) -> Floats:
        """Give times as fractional indices of the grid."""
        return (times_s - self.start_s) * GRID_HZ

    def covered(self, times_s: Floats) -> slice:
        """Select the rising times that lie on the grid."""
        end_s = self.start_s + (self.grid_length - 1) / GRID_HZ
        return slice(*np.searchsorted(times_s, [self.start_s, end_s]).tolist())

    def owns(self, times_s: Floats) -> NDArray[np.bool_]:
        """Say which times this piece answers for."""
        return (times_s >= self.from_s) & (times_s < self.to_s)


def _band_pass(samples: Floats, fs_hz: float, band_hz: tuple[float, float]) -> Floats:
    sections = scipy.signal.butter(2, band_hz, "bandpass", fs=fs_hz, output="sos")
    # An odd extension would put a step into the baseline unless the signal ends at its mean.
    return scipy.signal.sosfiltfilt(
        sections, samples, padtype="even", padlen=round(_FILTER_PADDING_S * fs_hz)
    )


def cut_into_pieces(signal: NDArray, fs_hz: float, breaks_s: Sequence[float] = ()) -> list[Piece]:
    """Split at gaps, flat lines and `breaks_s`, and then into at most 10 min with overlap."""
    margin = round(_MARGIN_S * fs_hz)
    breaks = sorted({round(time_s * fs_hz) for time_s in breaks_s if math.isfinite(time_s)})
    pieces = []
    for first, last in live_runs(signal, fs_hz, _SHORTEST_S):
        for start, end in pairwise([first, *(at for at in breaks if first < at < last), last]):
            if end - start < _SHORTEST_S * fs_hz:
                continue
            count = math.ceil((end - start) / (_LONGEST_S * fs_hz))
            for low, high in pairwise(np.linspace(start, end, count + 1).astype(int).tolist()):
                padded = max(start, low - margin), min(end, high + margin)
                pieces.append(Piece(*padded, fs_hz, low / fs_hz, high / fs_hz))
    return pieces


def beat_medians(trace: Floats, bounds: Floats) -> Floats:
    """Give the median of a trace between each two rising positions, ignoring NaN."""
    edges = np.ceil(bounds).astype(np.intp)
    lengths = np.diff(edges)
    if not len(lengths):
        return np.empty(0)
    steps = np.arange(np.clip(lengths.max(), 1, _LONGEST_BEAT_S * GRID_HZ))
    rows = trace.take(edges[:-1, None] + steps, mode="clip")
    rows[steps >= lengths[:, None]] = np.nan
    # NaN sorts last, which leaves the median in the middle of what is known.
    rows.sort(axis=1)
    known = np.count_nonzero(~np.isnan(rows), axis=1)[:, None]
    return np.take_along_axis(rows, np.hstack([known - 1, known]) // 2, axis=1).mean(axis=1)
