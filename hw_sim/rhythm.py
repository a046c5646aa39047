"""When the synthetic heart beats.

Each beat is a tick of a metronome, displaced by a sum of slow sine waves. Any beat can thus be
computed without the ones before it, so an endless rhythm needs no memory.
"""

import math
from typing import NamedTuple

import numpy as np

from . import hashing
from .source import Floats

_FIRST_TICK_S = 0.5
_LEAD_S = 0.4  # a P wave starts less than this before its R peak
_SPARE_BEATS = 3
# Lowest and highest frequency in Hz, number of waves, share of the variance.
_BANDS = ((0.02, 0.04, 3, 0.15), (0.06, 0.14, 8, 0.4), (0.15, 0.45, 12, 0.1))
_BREATHING_SHARE = 0.35
_COUPLING = 0.65  # an ectopic beat comes after this share of the interval
# In an irregular rhythm each interval is off by up to this share, and the next few make it up.
_IRREGULARITY = 0.3
_MADE_UP_OVER = 8
_IRREGULAR_REACH = 2  # in beats; that is how far one can end up from its tick


class Heartbeats(NamedTuple):
    """A run of beats."""

    r_peaks_s: Floats
    ectopic: np.ndarray
    filling: Floats  # the interval before each, over the one that a regular rhythm would have


class Rhythm:
    """R-peak times with breathing, baroreflex and slower variability."""

    def __init__(
        self,
        seed: int,
        heart_rate_bpm: float,
        variability_percent: float,
        breathing_hz: float,
        ectopic_percent: float = 0,
        irregular: bool = False,
    ) -> None:
        self._key = 2**33 + 2 * seed
        # Of two candidates in a row the second is dropped, so a share p of them gives p(1 - p).
        self._candidate_share = (1 - math.sqrt(1 - ectopic_percent / 25)) / 2
        self._irregular = irregular
        self._stray_beats = _IRREGULAR_REACH if irregular else 0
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
        while self._beats(last_kept, last_kept).r_peaks_s[0] < at_s + _LEAD_S:
            last_kept += 1
        last_kept += self._stray_beats
        tempo = [last_kept, self._ticks_s(np.array([last_kept]))[0], 60 / heart_rate_bpm]
        self._tempi = np.vstack([self._tempi[self._tempi[:, 0] < last_kept], tempo])

    def around(self, start_s: float, end_s: float) -> Heartbeats:
        """The beats of a span, and a few more on either side."""
        first = math.floor(self._beat_at(start_s - self._reach_s - 1)) - _SPARE_BEATS
        last = math.ceil(self._beat_at(end_s + self._reach_s)) + _SPARE_BEATS
        return self._beats(first - self._stray_beats, last + self._stray_beats)

    def _beat_at(self, time_s: float) -> float:
        row = max(int(np.searchsorted(self._tempi[:, 1], time_s, "right")) - 1, 0)
        beat, tick_s, period_s = self._tempi[row]
        return beat + (time_s - tick_s) / period_s

    def _ticks_s(self, beats: np.ndarray) -> Floats:
        rows = np.maximum(np.searchsorted(self._tempi[:, 0], beats, "right") - 1, 0)
        beat, tick_s, period_s = self._tempi[rows].T
        return tick_s + (beats - beat) * period_s

    def _beats(self, first: int, last: int) -> Heartbeats:
        numbers = np.arange(first - 2, last + 1)
        places = numbers + self._strays(numbers)
        ectopic = np.zeros(len(numbers), dtype=bool)
        if self._candidate_share:
            candidates = hashing.uniform(numbers, self._key) < 2 * self._candidate_share - 1
            ectopic[1:] = candidates[1:] & ~candidates[:-1]
            places[1:] -= ectopic[1:] * (1 - _COUPLING) * np.diff(places)
        return Heartbeats(self._peaks_s(places[2:]), ectopic[2:], np.diff(places)[1:])

    def _strays(self, numbers: np.ndarray) -> Floats:
        """How far each beat is from its tick, in beats."""
        if not self._irregular:
            return np.zeros(len(numbers))
        earlier = np.arange(numbers[0] - _MADE_UP_OVER + 1, numbers[-1] + 1)
        errors = _IRREGULARITY * hashing.uniform(earlier, self._key + 1)
        return np.convolve(errors, 1 - np.arange(_MADE_UP_OVER) / _MADE_UP_OVER, "valid")

    def _peaks_s(self, places: Floats) -> Floats:
        ticks_s = self._ticks_s(places)
        waves = np.cos(ticks_s[:, None] * self._radians_per_s + self._phases)
        return ticks_s + (waves * self._swings_s).sum(axis=1)
