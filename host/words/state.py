"""Read the words that tell a channel's state."""

from typing import NamedTuple, get_args

from ..beats import State
from ..firmware import events

# In the order of their codes.
_STATES: tuple[State, ...] = get_args(State)


class Span(NamedTuple):
    """An unusable stretch, in samples."""

    start: float
    end: float
    state: State


def decode_state(word: int) -> tuple[State, int]:
    """Give the state of an `events.SIGNAL_STATE` word, and how many samples ago it began."""
    code = word >> events.STATE_SHIFT & events.STATE_MASK
    return _STATES[code] if code < len(_STATES) else "noisy", word & events.AGE_MASK


class StateHistory:
    """Turns changes of state into stretches. A change may date back, and overrule the last one."""

    def __init__(self, start: float = 0) -> None:
        self.state: State = "usable"
        self._since = start
        self._ended: list[Span] = []

    def change(self, state: State, began: float) -> None:
        """Note that `state` has held since `began`."""
        began = max(began, self._since)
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
