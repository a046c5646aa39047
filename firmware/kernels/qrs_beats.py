"""Beats from the curvature of an ECG, by an adaptive threshold."""

import micropython
from micropython import const

from ..viper import ptr32, words

_HOLD = const(0)
_STRIDE = const(1)
_DELAY = const(2)
_LEVEL = const(3)
_PEAK = const(4)
_AGE = const(5)
_HISTORY = const(6)
_PRESENT = const(1 << 29)


def qrs_beats_state(hold: int, stride: int, delay: int) -> ptr32:
    """Take the refractory time in inputs, the stride, and the delay in 1/64 raw samples."""
    state = words(_HISTORY + 6)
    state[_HOLD] = hold
    state[_STRIDE] = stride
    state[_DELAY] = delay
    return state


@micropython.viper
def qrs_beats(state: ptr32, block: ptr32, count: int) -> int:
    """Report each peak of curvature that stands for HOLD inputs. Input: 18 bits."""
    for i in range(count):
        bend = block[i] - 2 * state[_HISTORY + 2] + state[_HISTORY + 5]
        for j in range(5):
            state[_HISTORY + 5 - j] = state[_HISTORY + 4 - j]
        state[_HISTORY] = block[i]
        block[i] = 0
        if bend < 0:
            bend = -bend
        state[_LEVEL] -= state[_LEVEL] >> 8
        if bend > state[_PEAK]:
            state[_PEAK] = bend
            state[_AGE] = 0
        elif state[_AGE] < state[_HOLD]:
            state[_AGE] += 1
        else:
            if state[_PEAK] * 48 > state[_LEVEL]:
                state[_LEVEL] += state[_PEAK] * 20 - (state[_LEVEL] >> 3)
                block[i] = _PRESENT + (state[_HOLD] + 4) * state[_STRIDE] * 64 + state[_DELAY]
            state[_PEAK] = 0
    return count
