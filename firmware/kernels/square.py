"""A saturating square."""

import micropython
from micropython import const

from ..viper import ptr32, words

_SHIFT = const(0)
# The largest sample whose square stays below 2**30.
_LIMIT = const(32767)


def square_state(shift: int) -> ptr32:
    """Keep the shift; there is no history."""
    state = words(1)
    state[_SHIFT] = shift
    return state


@micropython.viper
def square(state: ptr32, block: ptr32, count: int) -> int:
    """Replace each sample by its square, over 2**SHIFT.

    Input: any; it saturates at 32767, whose square is 2**30 - 65535. Rounding: the shift floors.
    No delay.
    """
    for i in range(count):
        sample = block[i]
        if sample > _LIMIT or sample < -_LIMIT:
            sample = _LIMIT
        block[i] = sample * sample >> state[_SHIFT]
    return count
