"""Pick pulses from the smoothed slope of a PPG."""

import micropython
from micropython import const

from ..viper import ptr32, words

_PRESENT = const(1 << 29)

_RATE = const(0)
_FACTOR = const(1)
_DELAY = const(2)
_PREVIOUS = const(3)
_STEEPEST = const(4)
_LEVEL = const(5)
_SINCE = const(6)


def pulse_picker_state(rate_hz: int, factor: int, delay: int) -> ptr32:
    """Take the slope's rate, the raw samples in each of its own, and its delay in 1/64 of them."""
    state = words(7)
    state[_RATE] = rate_hz
    state[_FACTOR] = factor
    state[_DELAY] = delay
    return state


@micropython.viper
def pulse_picker(state: ptr32, block: ptr32, count: int) -> int:
    """Give a beat word where a steep enough upstroke ends. Input: within 2**23."""
    for i in range(count):
        slope = block[i]
        previous = state[_PREVIOUS]
        block[i] = 0
        state[_LEVEL] -= state[_LEVEL] // state[_RATE]
        if state[_SINCE] < state[_RATE]:
            state[_SINCE] += 1
        if slope > state[_STEEPEST]:
            state[_STEEPEST] = slope
        if slope <= 0 and previous > 0:
            if state[_STEEPEST] > state[_LEVEL] and state[_SINCE] * 4 > state[_RATE]:
                late = (-slope << 6) // (previous - slope)
                block[i] = _PRESENT | (late * state[_FACTOR] + state[_DELAY])
                state[_LEVEL] = state[_STEEPEST] * 3 >> 2
                state[_SINCE] = 0
            state[_STEEPEST] = 0
        state[_PREVIOUS] = slope
    return count
