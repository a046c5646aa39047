"""When the synthetic heart beats.

Each beat is a tick of a metronome, displaced by a sum of slow sine waves. Any beat can thus be
computed without the ones before it, so an endless rhythm needs no memory.
"""

import math

import numpy as np

from .source import Floats

_FIRST_TICK_S = 0.5
_LEAD_S = 0.4  # a P wave starts less than this before its R peak
_SPARE_BEATS = 3
# Lowest and highest frequency in Hz, number of waves, share of the variance.
_BANDS = ((0.02, 0.04, 3, 0.15), (0.06, 0.14, 8, 0.4), (0.15, 0.45, 12, 0.1))
_BREATHING_SHARE = 0.35


class Rhythm:
    """R-peak times with breathing, baroreflex and slower variability."""

    def __init__(
        self, seed: int, heart_rate_bpm: float, variability_percent: float, breathing_hz: float
    ) -> None:
        random = np.random.default_rng([seed, 0])
        frequencies_hz, shares = [breathing_hz], [_BREATHING_SHARE]
        for low_hz, high_hz, count, share in _BANDS:
            frequencies_hz.extend(random.uniform(low_hz, high_hz, count))
            shares.extend([share / count] * count)
        self._radians_per_s = 2 * np.pi * np.array(frequencies_hz)
        self._phases = np.append(0, random.uniform(0, 2 * np.pi, len(shares) - 1))
        depths = variability_percent / 100 * np.sqrt(2 * np.array(shares))
        self._swings_s = depths / self._radians_per_s
        self._reach_s = float(self._swings_s.sum())
        # The metronome, one row a tempo: its first beat's number, that beat's tick, its period.
        self._tempi = np.array([[0, _FIRST_TICK_S, 60 / heart_rate_bpm]])

    def change_rate(self, heart_rate_bpm: float, at_s: float) -> None:
        """Change tempo from the first beat that leaves the signals before `at_s` as they were."""
        last_kept = max(math.ceil(self._beat_at(at_s)), 1)  # row 0 also rules the time before it
        while self._peaks_s(np.array([last_kept]))[0] < at_s + _LEAD_S:
            last_kept += 1
        tempo = [last_kept, self._ticks_s(np.array([last_kept]))[0], 60 / heart_rate_bpm]
        self._tempi = np.vstack([self._tempi[self._tempi[:, 0] < last_kept], tempo])

    def around(self, start_s: float, end_s: float) -> Floats:
        """The R peaks of a span, and a few more on either side."""
        first = math.floor(self._beat_at(start_s - self._reach_s - 1)) - _SPARE_BEATS
        last = math.ceil(self._beat_at(end_s + self._reach_s)) + _SPARE_BEATS
        return self._peaks_s(np.arange(first, last + 1))

    def _beat_at(self, time_s: float) -> float:
        row = max(int(np.searchsorted(self._tempi[:, 1], time_s, "right")) - 1, 0)
        beat, tick_s, period_s = self._tempi[row]
        return beat + (time_s - tick_s) / period_s

    def _ticks_s(self, beats: np.ndarray) -> Floats:
        rows = np.maximum(np.searchsorted(self._tempi[:, 0], beats, "right") - 1, 0)
        beat, tick_s, period_s = self._tempi[rows].T
        return tick_s + (beats - beat) * period_s

    def _peaks_s(self, beats: np.ndarray) -> Floats:
        ticks_s = self._ticks_s(beats)
        waves = np.cos(ticks_s[:, None] * self._radians_per_s + self._phases)
        return ticks_s + (waves * self._swings_s).sum(axis=1)
