"""Collect the beats that a board reports on one channel."""

from array import array
from dataclasses import replace
from typing import Any

import numpy as np

from ..beats import Beats, Stretch
from ..firmware import events, protocol
from ..words.state import StateHistory
from .state_follower import StateFollower
from .timeline import Placed, Track


class BeatLog:
    """Keeps places rather than times, because the measured rate improves as the stream goes on.

    Given the channel's `setup`, it also keeps the stretches in which the signal was unusable.
    """

    def __init__(self, setup: dict[str, Any] | None = None) -> None:
        self._follower = StateFollower(setup) if setup else None
        self._states: dict[int, StateHistory] = {}
        self._runs = array("q")
        self._positions = array("d")
        self._words = array("q")
        self._restarts: list[tuple[int, int]] = []

    def __len__(self) -> int:
        return len(self._words)

    def add(self, placed: Placed) -> None:
        """Take a block's beats."""
        if placed.block.flags & protocol.RESTARTED and placed.position:
            self._restarts.append((placed.run, placed.position))
        for _, began, state in self._follower.changes(placed) if self._follower else ():
            history = self._states.setdefault(placed.run, StateHistory())
            history.change(state, placed.position + began)
        for position, word in placed.beats():
            # A beat from before its run lies in or beyond a gap, where others may be missing.
            if position >= 0:
                self._runs.append(placed.run)
                self._positions.append(position)
                self._words.append(word)

    def beats(self, track: Track) -> Beats:
        """Give the beats so far. A restart of the kernels may lose one, so it is an empty gap."""
        fs_hz = track.fs_hz
        starts_s = np.array([start_s for start_s, _ in track.spans_s()])
        times_s = starts_s[np.array(self._runs, dtype=int)] + np.array(self._positions) / fs_hz
        restarts_s = [starts_s[run] + position / fs_hz for run, position in self._restarts]
        gaps_s = sorted([*track.gaps_s(), *zip(restarts_s, restarts_s, strict=True)])
        good = np.array(self._words, dtype=np.int64) & events.DOUBTFUL == 0
        unusable = tuple(
            Stretch(float(starts_s[run] + start / fs_hz), float(starts_s[run] + end / fs_hz), state)
            for run, history in self._states.items()
            for start, end, state in history.spans(track.runs[run].count)
        )
        beats = Beats(times_s, good, np.array(gaps_s).reshape(-1, 2), unusable=unusable)
        return replace(beats, good=good & beats.usable)
