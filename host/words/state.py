"""Read the words that tell a channel's state."""

from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from ..arrays import Words
from ..beats import State
from ..firmware import events

# In the order of their codes.
_STATES: tuple[State, ...] = get_args(State)


class Change(NamedTuple):
    """A new state, with the sample at which it was decided and the one at which it began."""

    known_at: float
    began: float
    state: State


class Span(NamedTuple):
    """An unusable stretch, in the unit of the history that holds it."""

    start: float
    end: float
    state: State


def decode_state(word: int) -> tuple[State, int]:
    """Give the state of an `events.SIGNAL_STATE` word, and how many samples ago it began."""
    code = word >> events.STATE_SHIFT & events.STATE_MASK
    return _STATES[code] if code < len(_STATES) else "noisy", word & events.AGE_MASK


def state_changes(output: Words, stride: int, first_output: int = 0) -> list[Change]:
    """Read the output of the stage "state"."""
    places = np.flatnonzero(output != 0)
    return changes_of(places + first_output, output[places], stride)


def changes_of(places: NDArray, words: NDArray, stride: int) -> list[Change]:
    """Read the state words at these places in the output."""
    changes = []
    for place, word in zip(places.tolist(), words.tolist(), strict=True):
        state, age = decode_state(int(word))
        known_at = (place + 1) * stride - 1
        changes.append(Change(known_at, known_at - age, state))
    return changes


class StateHistory:
    """Turns changes of state into stretches. A change may date back, and overrule the last one.

    Two changes that date back to within `tolerance` of each other mean the same moment.
    """

    def __init__(self, tolerance: float = 0) -> None:
        self.state: State = "usable"
        self._tolerance, self._since = tolerance, 0.0
        self._ended: list[Span] = []

    def change(self, state: State, began: float) -> None:
        """Note that `state` has held since `began`."""
        if began <= self._since + self._tolerance:
            began = self._since
        if self.state != "usable" and began > self._since:
            self._ended.append(Span(self._since, began, self.state))
        self.state, self._since = state, began

    def spans(self, now: float) -> list[Span]:
        """Give the unusable stretches. One that still goes on ends at `now`."""
        going_on = self.state != "usable" and now > self._since
        return self._ended + [Span(self._since, now, self.state)] * going_on

    def forget(self, before: float) -> None:
        """Drop the stretches that had ended by then."""
        self._ended = [span for span in self._ended if span.end > before]
