"""Ask for LED currents that keep both colours in the middle of the converter's range."""

import micropython
from micropython import const

from ..viper import ptr32, words

_PRESENT = const(1 << 29)
# 4/16, 9/16 and 13/16 of full scale. A narrower band changes the current more often; a wider one
# risks a weak or a clipped pulse.
_LOW = const(65536)
_TARGET = const(147456)
_HIGH = const(212992)
# Factors are in sixteenths. A larger step settles sooner, and overshoots more in ambient light.
_KEEP = const(16)
_LARGEST_FACTOR = const(64)
# In half seconds, between requests that go unmet.
_LONGEST_WAIT = const(32)

# What the light needs, as flags.
_MORE_IR = const(1)
_LESS_IR = const(2)
_MORE_RED = const(4)
_LESS_RED = const(8)
_RESTORE = const(16)

_HALF_SECOND = const(0)
_DARK = const(1)
_NEED = const(2)
_WAIT = const(3)
_LEFT = const(4)


def led_control_state(fs_hz: int, dark: int) -> ptr32:
    """Start with no need. IR light below `dark` means no finger."""
    state = words(5)
    state[_HALF_SECOND] = (fs_hz + 1) // 2
    state[_DARK] = dark
    state[_WAIT] = state[_LEFT] = 1
    return state


@micropython.viper
def _factor(light: int) -> int:
    """Give the sixteenths that bring one colour to the target."""
    if light >= _LOW and light <= _HIGH:
        return _KEEP
    if light * _LARGEST_FACTOR <= _TARGET * _KEEP:
        return _LARGEST_FACTOR
    return _TARGET * _KEEP // light


@micropython.viper
def led_control(state: ptr32, block: ptr32, side: ptr32, count: int) -> int:
    """Give 0, or a word with an IR and a red factor in sixteenths. `side` is the red lane.

    Input: 0 to 2**18 - 1; intermediates stay below 2**24. Rounding: factors floor. Delay: a need
    must last 0.5 s, which is longer than a change takes to reach the samples. While it lasts, as
    at the end of the LED's range, each wait is twice the last, up to 16 s. In the dark both
    factors are 0, which asks for the profile's currents: at a lowered one a finger may look dark.
    """
    for i in range(count):
        ir = block[i]
        red = side[i]
        need = 0
        if ir < _LOW:
            need = _MORE_IR
        elif ir > _HIGH:
            need = _LESS_IR
        if red < _LOW:
            need |= _MORE_RED
        elif red > _HIGH:
            need |= _LESS_RED
        if ir < state[_DARK]:
            need = _RESTORE
        if need != state[_NEED]:
            state[_NEED] = need
            state[_WAIT] = 1
            state[_LEFT] = state[_HALF_SECOND]
        word = 0
        if need:
            state[_LEFT] -= 1
            if state[_LEFT] == 0:
                word = _PRESENT
                if need != _RESTORE:
                    word |= int(_factor(ir)) | int(_factor(red)) << 8
                if state[_WAIT] < _LONGEST_WAIT:
                    state[_WAIT] *= 2
                state[_LEFT] = state[_HALF_SECOND] * state[_WAIT]
        block[i] = word
    return count
