"""The latest beats of one channel, and the rate and the quality that follow from them."""

from collections import deque
from typing import NamedTuple

import numpy as np

from ...arrays import Floats

_WINDOW_S = 10
_STALE_S = 5
MOST_BEATS = 64
_RATE_INTERVALS = 8
_SHORTEST_INTERVAL_S = 0.2
_QUALITIES = ((0.9, "good"), (0.6, "fair"), (0, "poor"))


class Beat(NamedTuple):
    """A beat on the page's time axis."""

    time_s: float
    good: bool


class Rhythm:
    """Takes no interval across a break: a gap, a restart of the kernels or a new detector."""

    def __init__(self) -> None:
        self._beats: deque[Beat] = deque(maxlen=MOST_BEATS)
        self._breaks_s: deque[float] = deque(maxlen=MOST_BEATS)

    def add(self, beat: Beat) -> bool:
        """Take a beat, unless it is one that is known already."""
        if self._beats and beat.time_s < self._beats[-1].time_s + _SHORTEST_INTERVAL_S:
            return False
        self._beats.append(beat)
        return True

    def break_at(self, time_s: float) -> None:
        """Note that a beat may be missing here."""
        self._breaks_s.append(time_s)

    def good_times_s(self, now_s: float) -> Floats:
        """Give the times of the recent beats that are not doubtful."""
        return np.array([beat.time_s for beat in self._recent(now_s) if beat.good])

    def rate_bpm(self, now_s: float) -> float | None:
        """Give the mean rate over the last few intervals between good beats."""
        recent = self._recent(now_s)
        times_s = np.array([beat.time_s if beat.good else np.nan for beat in recent])
        stretches = np.searchsorted(np.sort(self._breaks_s), [beat.time_s for beat in recent])
        intervals_s = np.diff(times_s)[np.diff(stretches) == 0]
        intervals_s = intervals_s[intervals_s > 0][-_RATE_INTERVALS:]
        if len(intervals_s) < 2 or np.nanmax(times_s) < now_s - _STALE_S:
            return None
        return 60 / float(intervals_s.mean())

    def quality(self, now_s: float) -> str:
        """Grade the share of good beats."""
        recent = self._recent(now_s)
        if not recent:
            return "no beats"
        share = sum(beat.good for beat in recent) / len(recent)
        return next(grade for least, grade in _QUALITIES if share >= least)

    def _recent(self, now_s: float) -> list[Beat]:
        if not self._beats or self._beats[-1].time_s < now_s - _STALE_S:
            return []
        return [beat for beat in self._beats if beat.time_s > now_s - _WINDOW_S]
