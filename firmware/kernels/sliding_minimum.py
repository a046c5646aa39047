"""Report each sample that is the least of a sliding window: the light at a systolic peak."""

import micropython
from micropython import const

from ..viper import ptr32, words

_PRESENT = const(1 << 29)
# A beat word's age counts in 1/64 samples.
_AGE_STEPS = const(64)

_BEFORE = const(0)
_AFTER = const(1)
_WORD = const(2)
_HEAD = const(3)
_RING = const(4)


def sliding_minimum_state(before: int, after: int, delay: int) -> ptr32:
    """Start with a history of zeros, which nothing is below. The input is `delay` samples late."""
    state = words(_RING + before + 1 + after)
    state[_BEFORE] = before
    state[_AFTER] = after
    state[_WORD] = _PRESENT | (after + delay) * _AGE_STEPS
    return state


@micropython.viper
def sliding_minimum(state: ptr32, block: ptr32, count: int) -> int:
    """Give a beat word for a sample below the BEFORE before it and not above the AFTER after it.

    Input: 0 to 2**30 - 1, which is only compared; BEFORE <= AFTER, and AFTER + delay < 16384.
    Rounding: none. Delay: AFTER samples. The search goes outward from the centre, so most
    samples end it at once.
    """
    before = state[_BEFORE]
    after = state[_AFTER]
    size = before + 1 + after
    head = state[_HEAD]
    for i in range(count):
        state[_RING + head] = block[i]
        head += 1
        if head == size:
            head = 0
        centre = head + before
        if centre >= size:
            centre -= size
        value = state[_RING + centre]
        earlier = centre
        later = centre
        word = state[_WORD]
        for distance in range(after):
            if earlier == 0:
                earlier = size
            earlier -= 1
            later += 1
            if later == size:
                later = 0
            if state[_RING + later] < value or (
                distance < before and state[_RING + earlier] <= value
            ):
                word = 0
                break
        block[i] = word
    state[_HEAD] = head
    return count
