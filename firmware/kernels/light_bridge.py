"""Rebuild the IR lane from its relative changes, leaving out those that are not the subject's."""

import micropython
from micropython import const

from ..viper import ptr32, words

_MIDDLE = const(1 << 17)
_TOP = const((1 << 25) - 1)
# A step of 1/128 just after a change of current is that change. Lower would cut real upstrokes.
_JUMP = const(1 << 18)
# The level leaks to mid-scale over at least this long. Shorter would distort a slow pulse.
_LEAK_S = const(16)

_HALF_SECOND = const(0)
_DARK = const(1)
_CLIPPED = const(2)
_LEAK_SHIFT = const(3)
_DARK_LEFT = const(4)
_WARNED_LEFT = const(5)
_PREVIOUS = const(6)
_CHANGE = const(7)
_JUMPED = const(8)
_LEVEL = const(9)


def light_bridge_state(fs_hz: int, dark: int, clipped: int) -> ptr32:
    """Start in the middle of the range, as if after a clipped sample."""
    state = words(10)
    state[_HALF_SECOND] = fs_hz // 2
    state[_DARK] = dark
    state[_CLIPPED] = state[_PREVIOUS] = clipped
    while 1 << state[_LEAK_SHIFT] < _LEAK_S * fs_hz:
        state[_LEAK_SHIFT] += 1
    return state


@micropython.viper
def light_bridge(state: ptr32, block: ptr32, side: ptr32, count: int) -> int:
    """Give the light's logarithm about mid-scale, 1311 counts to a per cent: no LED changes it.

    It stands still while the light is clipped, or dark and for 0.5 s after. For 0.5 s after a
    non-zero `side` word it skips any jump of more than 1/128, with the change on either side,
    since a part that averages spreads a step over two samples. It leaks to mid-scale in 16 to 32 s.
    Input and output: 0 to 2**18 - 1; DARK >= 1. The level has 8 more bits, and a change is at
    most 2**26. Rounding: floors. Delay: none.
    """
    level = state[_LEVEL]
    for i in range(count):
        light = block[i]
        previous = state[_PREVIOUS]
        state[_PREVIOUS] = light
        if light < state[_DARK]:
            state[_DARK_LEFT] = state[_HALF_SECOND]
        if side[i]:
            state[_WARNED_LEFT] = state[_HALF_SECOND]

        change = 0
        jumped = 0
        if state[_DARK_LEFT]:
            state[_DARK_LEFT] -= 1
        elif light < state[_CLIPPED] and previous < state[_CLIPPED]:
            change = (light - previous) * ((1 << 26) // (light + previous))
            if state[_WARNED_LEFT] and (change > _JUMP or change + _JUMP < 0):
                jumped = 1
                change = 0
                level -= state[_CHANGE]
            elif state[_JUMPED]:
                change = 0
            level += change - (level >> state[_LEAK_SHIFT])
            if level > _TOP:
                level = _TOP
            if level + _TOP < 0:
                level = 0 - _TOP
        if state[_WARNED_LEFT]:
            state[_WARNED_LEFT] -= 1
        state[_CHANGE] = change
        state[_JUMPED] = jumped
        block[i] = _MIDDLE + (level >> 8)
    state[_LEVEL] = level
    return count
