"""Decimate a PPG lane and give its downward slope, which is positive while blood flows in."""

import micropython
from micropython import const

from ..viper import ptr32, words

# No sum of light is negative, so this marks the start.
_NO_SUM = const(-1)

_FACTOR = const(0)
_LEFT = const(1)
_SUM = const(2)
_PREVIOUS = const(3)

# invariant: state[_SUM] <= (factor - state[_LEFT]) * high


def falling_slope_state(factor: int) -> ptr32:
    """Start with no earlier group, so that the light's level makes no step."""
    state = words(4)
    state[_FACTOR] = factor
    state[_LEFT] = factor
    state[_PREVIOUS] = _NO_SUM
    return state


@micropython.viper
def falling_slope(state: ptr32, block: ptr32, count: int) -> int:
    """Sum each FACTOR samples and give the sum before minus this one; the first output is 0.

    Input: 0 to 2**18 - 1, FACTOR <= 4096. Output and intermediates: within FACTOR * 2**18.
    Rounding: none. Delay: FACTOR - 1/2 input samples.
    """
    outputs = 0
    for i in range(count):
        state[_SUM] += block[i]
        state[_LEFT] -= 1
        if state[_LEFT] == 0:
            block[outputs] = 0
            if state[_PREVIOUS] >= 0:
                block[outputs] = state[_PREVIOUS] - state[_SUM]
            outputs += 1
            state[_PREVIOUS] = state[_SUM]
            state[_SUM] = 0
            state[_LEFT] = state[_FACTOR]
    return outputs
