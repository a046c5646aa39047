"""Mark the beats that fall while a channel is unusable, for the stages that measure from beats."""

import micropython
from micropython import const

from ..viper import ptr32, words

# The words of events.py.
_DOUBTFUL = const(1 << 20)
_UNUSABLE = const(1 << 25)
_STATE_BITS = const(7 << 20)

_IS_UNUSABLE = const(0)
_WAS_UNUSABLE = const(1)


def beat_screen_state() -> ptr32:
    """Start as usable."""
    return words(2)


@micropython.viper
def beat_screen(state: ptr32, block: ptr32, side: ptr32, count: int) -> int:
    """Pass beat words on. `side` holds the words of signal_state.

    A beat in an unusable stretch is marked as such and as doubtful. The first one after it is
    doubtful too, so that no interval is taken across the stretch. Delay: none.
    """
    for i in range(count):
        if side[i]:
            state[_IS_UNUSABLE] = side[i] & _STATE_BITS
            state[_WAS_UNUSABLE] |= state[_IS_UNUSABLE]
        if block[i]:
            if state[_IS_UNUSABLE]:
                block[i] |= _UNUSABLE
            if state[_WAS_UNUSABLE]:
                block[i] |= _DOUBTFUL
            state[_WAS_UNUSABLE] = state[_IS_UNUSABLE]
    return count
