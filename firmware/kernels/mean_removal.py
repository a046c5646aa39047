"""A high-pass filter: a delayed sample less the moving mean around it."""

import micropython
from micropython import const

from ..viper import ptr32, words

_SUM = const(0)
_HEAD = const(1)
_LENGTH = const(2)
_DELAY = const(3)
_SHIFT = const(4)
_RING = const(5)

# invariant: state[_SUM] == sum(state[_RING:])


def mean_removal_state(length: int, delay: int, shift: int) -> ptr32:
    """Start with a history of zeros."""
    state = words(_RING + length)
    state[_LENGTH] = length
    state[_DELAY] = delay
    state[_SHIFT] = shift
    return state


@micropython.viper
def mean_removal(state: ptr32, block: ptr32, count: int) -> int:
    """Give LENGTH * x[n - DELAY] less the sum of the last LENGTH, over 2**SHIFT.

    Input: 2 * |x| * LENGTH < 2**30, which bounds every intermediate; DELAY < LENGTH. Gain:
    LENGTH / 2**SHIFT, so nothing is divided. Rounding: the shift floors. Delay: DELAY.
    """
    length = state[_LENGTH]
    total = state[_SUM]
    head = state[_HEAD]
    for i in range(count):
        total += block[i] - state[_RING + head]
        state[_RING + head] = block[i]
        delayed = head - state[_DELAY]
        if delayed < 0:
            delayed += length
        block[i] = (length * state[_RING + delayed] - total) >> state[_SHIFT]
        head += 1
        if head == length:
            head = 0
    state[_SUM] = total
    state[_HEAD] = head
    return count
