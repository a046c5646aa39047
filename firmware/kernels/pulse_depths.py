"""Measure how far each fall of the IR light goes, and how far the red light falls with it."""

import micropython
from micropython import const

from ..viper import ptr32, words

_DEPTH_SHIFT = const(12)
# In 1/1024: an R of 2.55, the most that an oximetry word holds.
_RATIO_LIMIT = const(2612)
# In 1/65536: the depths that give a perfusion of 0.01 % to 20 %.
_SHALLOWEST = const(7)
_DEEPEST = const(13113)

_GROUP = const(0)
_DARK = const(1)
_CLIPPED = const(2)
_LEFT = const(3)
_IR_SUM = const(4)
_RED_SUM = const(5)
_IR = const(6)
_RED = const(7)
_IR_TOP = const(8)
_RED_TOP = const(9)
_SPOILT = const(10)

# invariant: state[_IR_SUM] <= (group - state[_LEFT]) * high
# invariant: state[_RED_SUM] <= (group - state[_LEFT]) * side_high


def pulse_depths_state(group: int, dark: int, clipped: int) -> ptr32:
    """Start with no fall. Light is averaged over `group` samples, and usable from `dark` up."""
    state = words(11)
    state[_GROUP] = state[_LEFT] = group
    state[_DARK] = dark
    state[_CLIPPED] = clipped
    return state


@micropython.viper
def _depth(top: int, bottom: int) -> int:
    """Give a fall over its mean level in 1/65536, or 0 unless it is a fall of under a third."""
    fall = top - bottom
    level = (top + bottom) >> 9
    if fall <= 0 or fall * 3 >= top or level == 0:
        return 0
    return (fall << 8) // level


@micropython.viper
def _end_group(state: ptr32) -> int:
    """Take the group's means, with 4 more bits, and give the word of a fall that they end."""
    ir = (state[_IR_SUM] << 4) // state[_GROUP]
    red = (state[_RED_SUM] << 4) // state[_GROUP]
    word = 0
    if ir >= state[_IR]:
        if not state[_SPOILT]:
            ir_depth = int(_depth(state[_IR_TOP], state[_IR]))
            if ir_depth >= _SHALLOWEST and ir_depth <= _DEEPEST:
                ratio = (int(_depth(state[_RED_TOP], state[_RED])) << 10) // ir_depth
                if ratio > 0 and ratio < _RATIO_LIMIT:
                    word = (ir_depth * 10000 >> 16) << _DEPTH_SHIFT | ratio
        state[_IR_TOP] = ir
        state[_RED_TOP] = red
        # A bad sample in this group spoils the fall that starts from it too.
        state[_SPOILT] >>= 1
    elif state[_SPOILT]:
        state[_SPOILT] = 1
    state[_IR] = ir
    state[_RED] = red
    state[_IR_SUM] = 0
    state[_RED_SUM] = 0
    state[_LEFT] = state[_GROUP]
    return word


@micropython.viper
def pulse_depths(state: ptr32, block: ptr32, side: ptr32, count: int) -> int:
    """Give 0, or at the end of a fall 4096 * its depth in 0.01 % + red over IR depth in 1/1024.

    `side` is the red lane. A fall gives nothing if it is dark or clipped in either colour, deeper
    than 20 %, or has a ratio above 2.55. Input: 0 to 2**18 - 1; GROUP <= 256 and DARK >= 32.
    Intermediates stay below 2**30. Rounding: floors. Delay: up to two groups.
    """
    dark = state[_DARK]
    clipped = state[_CLIPPED]
    for i in range(count):
        ir = block[i]
        red = side[i]
        if ir < dark or red < dark or ir >= clipped or red >= clipped:
            state[_SPOILT] = 2
        state[_IR_SUM] += ir
        state[_RED_SUM] += red
        state[_LEFT] -= 1
        block[i] = 0
        if state[_LEFT] == 0:
            block[i] = int(_end_group(state))
    return count
