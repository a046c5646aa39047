"""The latest beats and states of one channel, and the rate and the quality that follow."""

from collections import deque
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...beats import Beats, State, Stretch
from ...words.state import StateHistory
from .journal import KEPT_S

_WINDOW_S = 10
_STALE_S = 5
MOST_BEATS = 64
_RATE_INTERVALS = 8
# Of intervals between good beats, two give a rate. Of doubtful ones, a median needs more.
_FEWEST_GOOD, _FEWEST_DOUBTFUL = 2, 5
_SHORTEST_INTERVAL_S = 0.2
_CLOCK_JITTER_S = 0.05
_QUALITIES = ((0.9, "good"), (0.6, "fair"), (0, "poor"))


class Beat(NamedTuple):
    """A beat on the page's time axis."""

    time_s: float
    good: bool


class Rate(NamedTuple):
    """A heart rate, and the number of intervals behind it."""

    bpm: float
    intervals: int


class Rhythm:
    """Takes no interval across an unusable stretch, a gap, a restart or a change of detector."""

    def __init__(self) -> None:
        self._beats: deque[Beat] = deque(maxlen=MOST_BEATS)
        self._breaks_s: deque[float] = deque(maxlen=MOST_BEATS)
        self._states = StateHistory(_CLOCK_JITTER_S)

    @property
    def state(self) -> State:
        """Give the signal's present state."""
        return self._states.state

    def add(self, beat: Beat) -> bool:
        """Take a beat, unless it is one that is known already."""
        if self._beats and beat.time_s < self._beats[-1].time_s + _SHORTEST_INTERVAL_S:
            return False
        self._beats.append(beat)
        return True

    def break_at(self, time_s: float) -> None:
        """Note that a beat may be missing here."""
        self._breaks_s.append(time_s)

    def change(self, state: State, began_s: float) -> None:
        """Note that a state has held since then."""
        self._states.change(state, began_s)
        self._states.forget(began_s - KEPT_S)

    def unusable(self, now_s: float) -> tuple[Stretch, ...]:
        """Give the recent stretches in which the signal was not usable."""
        spans = self._states.spans(now_s)
        return tuple(Stretch(*span) for span in spans if span.end > now_s - KEPT_S)

    def good_times_s(self, now_s: float) -> Floats:
        """Give the times of the recent beats that are neither doubtful nor unusable."""
        beats = self._recent(now_s)
        return beats.times_s[beats.good & beats.usable]

    def rate(self, now_s: float) -> Rate | None:
        """Give the mean rate over the last few good beats, or else the median of doubtful ones."""
        if self.state != "usable":
            return None
        beats = self._recent(now_s)
        known = beats.intervals_s > 0
        good = known & beats.good[1:] & beats.good[:-1]
        for chosen, fewest, average in (
            (good, _FEWEST_GOOD, np.mean),
            (known, _FEWEST_DOUBTFUL, np.median),
        ):
            if chosen.sum() >= fewest and beats.times_s[1:][chosen][-1] > now_s - _STALE_S:
                intervals_s = beats.intervals_s[chosen][-_RATE_INTERVALS:]
                return Rate(60 / float(average(intervals_s)), len(intervals_s))
        return None

    def quality(self, now_s: float) -> str:
        """Name the state or, while it is usable, grade the share of good beats."""
        if self.state != "usable":
            return self.state
        beats = self._recent(now_s)
        if not beats.usable.any():
            return "no beats"
        share = beats.good[beats.usable].mean()
        return next(grade for least, grade in _QUALITIES if share >= least)

    def _recent(self, now_s: float) -> Beats:
        stale = not self._beats or self._beats[-1].time_s < now_s - _STALE_S
        beats = [] if stale else [beat for beat in self._beats if beat.time_s > now_s - _WINDOW_S]
        return Beats(
            np.array([beat.time_s for beat in beats]),
            np.array([beat.good for beat in beats], dtype=bool),
            np.repeat(np.sort(self._breaks_s), 2).reshape(-1, 2),
            unusable=self.unusable(now_s),
        )
