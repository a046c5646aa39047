"""The size of a signal's second difference."""

import micropython
from micropython import const

from ..viper import ptr32, words

_HEAD = const(0)
_END = const(1)
# Pairs of a sample and its slope.
_RING = const(2)


def curvature_state(lag: int) -> ptr32:
    """Start with a history of zeros."""
    state = words(_RING + 2 * lag)
    state[_HEAD] = _RING
    state[_END] = _RING + 2 * lag
    return state


@micropython.viper
def curvature(state: ptr32, block: ptr32, count: int) -> int:
    """Replace x[n] by |x[n] - 2 x[n - LAG] + x[n - 2 LAG]|.

    Input: |x| < 2**28; the output is at most twice the input's span. Nothing is rounded.
    Delay: LAG samples.
    """
    head = state[_HEAD]
    for i in range(count):
        slope = block[i] - state[head]
        bend = slope - state[head + 1]
        state[head] = block[i]
        state[head + 1] = slope
        if bend < 0:
            bend = -bend
        block[i] = bend
        head += 2
        if head == state[_END]:
            head = _RING
    state[_HEAD] = head
    return count
