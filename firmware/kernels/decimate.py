"""Two moving sums in a row, then every FACTOR-th sample."""

import micropython
from micropython import const

from ..viper import ptr32, words

# FIRST and SECOND hold the index at which each ring ends. ORIGIN is the first sample, or -1.
_FIRST = const(0)
_SECOND = const(1)
_FACTOR = const(2)
_SHIFT = const(3)
_ORIGIN = const(4)
_PHASE = const(5)
_FIRST_SUM = const(6)
_FIRST_HEAD = const(7)
_SECOND_SUM = const(8)
_SECOND_HEAD = const(9)
_RINGS = const(10)

# invariant: state[_FIRST_SUM] == sum(state[_RINGS : _RINGS + first])
# invariant: state[_SECOND_SUM] == sum(state[_RINGS + first :])


def decimate_state(first: int, second: int, factor: int, shift: int) -> ptr32:
    """Take the lengths of the two sums. Each removes the frequency whose period it spans."""
    state = words(_RINGS + first + second)
    state[_FIRST] = _RINGS + first
    state[_SECOND] = _RINGS + first + second
    state[_FACTOR] = factor
    state[_SHIFT] = shift
    state[_ORIGIN] = -1
    state[_FIRST_HEAD] = _RINGS
    state[_SECOND_HEAD] = _RINGS + first
    return state


@micropython.viper
def decimate(state: ptr32, block: ptr32, count: int) -> int:
    """Smooth and thin the signal, measured from its first sample so that it starts at rest.

    Input: 0 to 65535. Gain: FIRST * SECOND / 2**SHIFT. Headroom: FIRST * SECOND <= 8192 keeps
    the sums below 2**29. Rounding: the shift floors. Delay: (FIRST + SECOND) / 2 - 1 inputs.
    """
    if count > 0 and state[_ORIGIN] < 0:
        state[_ORIGIN] = block[0]
    first_sum = state[_FIRST_SUM]
    first_head = state[_FIRST_HEAD]
    second_sum = state[_SECOND_SUM]
    second_head = state[_SECOND_HEAD]
    phase = state[_PHASE]
    made = 0
    for i in range(count):
        sample = block[i] - state[_ORIGIN]
        first_sum += sample - state[first_head]
        state[first_head] = sample
        first_head += 1
        if first_head == state[_FIRST]:
            first_head = _RINGS
        second_sum += first_sum - state[second_head]
        state[second_head] = first_sum
        second_head += 1
        if second_head == state[_SECOND]:
            second_head = state[_FIRST]
        phase += 1
        if phase == state[_FACTOR]:
            phase = 0
            block[made] = second_sum >> state[_SHIFT]
            made += 1
    state[_FIRST_SUM] = first_sum
    state[_FIRST_HEAD] = first_head
    state[_SECOND_SUM] = second_sum
    state[_SECOND_HEAD] = second_head
    state[_PHASE] = phase
    return made
