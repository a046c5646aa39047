"""A one-pole high-pass filter that needs no multiplication."""

import micropython
from micropython import const

from ..viper import ptr32, words

_SHIFT = const(0)
_STARTED = const(1)
_LEVEL = const(2)
_FRACTION = const(3)
_SIZE = const(4)


def dc_removal_state(shift: int) -> ptr32:
    """The level starts at the first sample, so an offset causes no step."""
    state = words(_SIZE)
    state[_SHIFT] = shift
    return state


@micropython.viper
def dc_removal(state: ptr32, block: ptr32, count: int) -> int:
    """Subtract a level that follows the input with a time constant of 2**SHIFT samples.

    Input: |x| < 2**28, SHIFT 1 to 28. The level stays within the input's span, so the output is
    at most that span and no intermediate reaches 3 * 2**28. Rounding: the level's fraction is
    carried, so the error is under 1 and a constant gives exactly 0. The corner is near
    fs / (2 pi 2**SHIFT); well above it the gain is 1 and there is no delay.
    """
    if count > 0 and state[_STARTED] == 0:
        state[_STARTED] = 1
        state[_LEVEL] = block[0]
    shift = state[_SHIFT]
    level = state[_LEVEL]
    fraction = state[_FRACTION]
    for i in range(count):
        excess = block[i] - level
        block[i] = excess
        fraction += excess
        step = fraction >> shift
        level += step
        fraction -= step << shift
    state[_LEVEL] = level
    state[_FRACTION] = fraction
    return count
