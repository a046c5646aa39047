"""Collect the beats that a board reports on one channel, and follow that channel's state."""

from array import array
from dataclasses import replace
from typing import Any

import numpy as np

from ..beats import Beats, Stretch
from ..firmware import events, protocol
from ..firmware.chains.with_state import state_params
from ..fixedpoint.signal_state import SignalState
from ..words.state import Change, StateHistory, decode_state, state_changes
from .timeline import Placed, Track


class StateFollower:
    """Reads a board's state words. For a board that has none, it runs the same kernel here."""

    def __init__(self, setup: dict[str, Any]) -> None:
        self._on_board = "state" in setup.get("features", ())
        self._params = [round(param) for param in state_params(setup, 1)]
        self._kernel = SignalState(*self._params)

    def changes(self, placed: Placed) -> list[Change]:
        """Take the next block. Times are in samples from its first, and may lie before that."""
        block, found = placed.block, []
        if not placed.position or block.flags & protocol.RESTARTED:
            self._kernel = SignalState(*self._params)
            found.append(Change(0, 0, "usable"))
        if self._on_board:
            for kind, offset, word in block.events:
                if kind == events.SIGNAL_STATE:
                    state, age = decode_state(word)
                    found.append(Change(offset, offset - age, state))
            return found
        words, beat_words = np.array(block.lanes[0], np.int32), np.zeros(len(block), np.int32)
        for kind, offset, word in block.events:
            if kind == events.BEAT and offset < len(block):
                beat_words[offset] = word
        self._kernel.process(words, beat_words)
        return found + state_changes(words, 1)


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
