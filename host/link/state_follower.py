"""Follow the state of one channel of a board."""

from typing import Any

import numpy as np

from ..firmware import events, protocol
from ..firmware.chains.with_state import state_params
from ..fixedpoint.signal_state import SignalState
from ..words.state import Change, decode_state, state_changes
from .timeline import Placed


class StateFollower:
    """Reads a board's state words. For a board that has none, it runs the same kernel here."""

    def __init__(self, setup: dict[str, Any]) -> None:
        self._on_board = "state" in setup.get("features", ())
        self._params = state_params(setup, 1)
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
