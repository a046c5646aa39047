"""The QRS detector of Hamilton and Tompkins (1986): median levels, and search-back."""

from collections import deque
from statistics import median

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from ...arrays import Floats

_BAND_HZ = (5, 15)
_INTEGRATION_S = 0.08
_REFRACTORY_S = 0.2
_T_WAVE_S = 0.36
_THRESHOLD = 0.3125
_SEARCH_BACK_INTERVALS = 1.5
_MEMORY = 8
_SILENCE_S = 5


def detect(samples: Floats, fs_hz: float) -> Floats:
    """Give the position of each R peak, in samples."""
    refractory = round(_REFRACTORY_S * fs_hz)
    if len(samples) <= refractory or np.ptp(samples) == 0:
        return np.empty(0)
    band = signal.butter(2, _BAND_HZ, "bandpass", fs=fs_hz, output="sos")
    filtered = signal.sosfiltfilt(band, samples, padtype="constant", padlen=refractory)
    slope = np.abs(np.gradient(filtered))
    window = round(_INTEGRATION_S * fs_hz) | 1
    energy = ndimage.uniform_filter1d(slope**2, window)
    # The zeros let a beat at either end be a peak; the floor keeps rounding errors from being one.
    peaks = signal.find_peaks(np.pad(energy, 1), 1e-10 * energy.max(), distance=refractory)[0] - 1
    around = np.clip(peaks[:, None] + np.arange(-window, window + 1), 0, len(samples) - 1)
    beats = _choose(peaks / fs_hz, energy[peaks], slope[around].max(axis=1))
    return _crests(np.abs(filtered), around[beats])


class _Levels:
    """The last eight QRS heights, noise heights and intervals."""

    def __init__(self, times_s: Floats, heights: Floats) -> None:
        """Learn from the tallest peak of each of the next eight seconds."""
        end = np.searchsorted(times_s, times_s[0] + _MEMORY)
        seconds = (times_s[:end] - times_s[0]).astype(int)
        self.qrs = deque(ndimage.maximum(heights[:end], seconds, np.unique(seconds)), _MEMORY)
        self.noise = deque([0.0] * _MEMORY, _MEMORY)
        self.intervals_s = deque([1.0], _MEMORY)

    @property
    def threshold(self) -> float:
        noise = median(self.noise)
        return noise + _THRESHOLD * (median(self.qrs) - noise)


def _choose(times_s: Floats, heights: Floats, slopes: Floats) -> list[int]:
    """Give the indices of the peaks that are beats."""
    levels = _Levels(times_s, heights)
    beats: list[int] = []
    reserve: int | None = None
    last_s = learnt_s = times_s[0]

    def accept(peak: int) -> None:
        nonlocal last_s, reserve
        if beats:
            levels.intervals_s.append(times_s[peak] - last_s)
        levels.qrs.append(heights[peak])
        beats.append(peak)
        last_s, reserve = times_s[peak], None

    for peak, time_s in enumerate(times_s):
        overdue = time_s - last_s > _SEARCH_BACK_INTERVALS * median(levels.intervals_s)
        if overdue and reserve is not None and heights[reserve] > levels.threshold / 2:
            accept(reserve)
        if time_s - max(last_s, learnt_s) > _SILENCE_S:
            levels, learnt_s = _Levels(times_s[peak:], heights[peak:]), time_s
        is_t_wave = beats and time_s - last_s < _T_WAVE_S and slopes[peak] < slopes[beats[-1]] / 2
        if heights[peak] > levels.threshold and not is_t_wave:
            accept(peak)
            continue
        levels.noise.append(heights[peak])
        if not is_t_wave and (reserve is None or heights[peak] > heights[reserve]):
            reserve = peak
    return beats


def _crests(magnitude: Floats, around: NDArray[np.intp]) -> Floats:
    """Find the largest value in each row of indices, refined by a parabola."""
    top = around[np.arange(len(around)), np.argmax(magnitude[around], axis=1)]
    before, at, after = (magnitude[np.clip(top + k, 0, len(magnitude) - 1)] for k in (-1, 0, 1))
    bend = before - 2 * at + after
    offset = np.divide(before - after, 2 * bend, out=np.zeros(len(top)), where=bend < 0)
    return np.clip(top + np.clip(offset, -0.5, 0.5), 0, len(magnitude) - 1)
