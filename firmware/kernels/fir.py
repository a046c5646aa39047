"""A finite impulse response filter with integer taps."""

import micropython
from micropython import const

from ..viper import ptr32, words

_SHIFT = const(0)
_LENGTH = const(1)
_HEAD = const(2)
# The taps, and after them a ring of as many samples.
_TAPS = const(3)


def fir_state(shift: int, *taps: int) -> ptr32:
    """Start with a history of zeros. The first tap weighs the newest sample."""
    state = words(_TAPS + 2 * len(taps))
    state[_SHIFT] = shift
    state[_LENGTH] = len(taps)
    for i, tap in enumerate(taps):
        state[_TAPS + i] = tap
    return state


@micropython.viper
def fir(state: ptr32, block: ptr32, count: int) -> int:
    """Replace each sample by the sum of tap[k] * x[n - k], over 2**SHIFT.

    Input: |x| * sum(|tap|) < 2**30, which bounds every intermediate. Rounding: the shift floors.
    Delay: (LENGTH - 1) / 2 samples for symmetric or antisymmetric taps.
    """
    length = state[_LENGTH]
    ring = _TAPS + length
    head = state[_HEAD]
    for i in range(count):
        head += 1
        if head == length:
            head = 0
        state[ring + head] = block[i]
        total = 0
        past = head
        for k in range(length):
            total += state[_TAPS + k] * state[ring + past]
            if past == 0:
                past = length
            past -= 1
        block[i] = total >> state[_SHIFT]
    state[_HEAD] = head
    return count
