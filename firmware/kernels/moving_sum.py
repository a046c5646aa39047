"""A moving sum, scaled by a shift."""

import micropython
from micropython import const

from ..viper import ptr32, words

_SUM = const(0)
_HEAD = const(1)
_LENGTH = const(2)
_SHIFT = const(3)
_RING = const(4)

# invariant: state[_SUM] == sum(state[_RING:])


def moving_sum_state(length: int, shift: int) -> ptr32:
    """Start with a history of zeros."""
    state = words(_RING + length)
    state[_LENGTH] = length
    state[_SHIFT] = shift
    return state


@micropython.viper
def moving_sum(state: ptr32, block: ptr32, count: int) -> int:
    """Replace each sample by the sum of the last LENGTH, over 2**SHIFT.

    Input: |x| * max(LENGTH, 2) < 2**30, which bounds every intermediate; 18 bits allow a LENGTH
    of 4096. Rounding: the shift floors. Delay: (LENGTH - 1) / 2 samples.
    """
    total = state[_SUM]
    head = state[_HEAD]
    for i in range(count):
        total += block[i] - state[_RING + head]
        state[_RING + head] = block[i]
        block[i] = total >> state[_SHIFT]
        head += 1
        if head == state[_LENGTH]:
            head = 0
    state[_SUM] = total
    state[_HEAD] = head
    return count
