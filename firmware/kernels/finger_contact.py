"""Tell whether a finger is on the sensor, and whether either colour is clipped."""

import micropython
from micropython import const

from ..viper import ptr32, words

_PRESENT = const(1 << 29)
_FINGER = const(1)
_IR_CLIPPED = const(2)
_RED_CLIPPED = const(4)
# Longer than any beat, so that a pulse that touches the rail each time gives one report.
_CLIPPED_FOR_S = const(2)

_RATE = const(0)
_DARK = const(1)
_CLIPPED = const(2)
_DARK_LEFT = const(3)
_IR_LEFT = const(4)
_RED_LEFT = const(5)
_WORD = const(6)


def finger_contact_state(fs_hz: int, dark: int, clipped: int) -> ptr32:
    """Start with nothing reported. Light below `dark` means no finger."""
    state = words(7)
    state[_RATE] = fs_hz
    state[_DARK] = dark
    state[_CLIPPED] = clipped
    return state


@micropython.viper
def finger_contact(state: ptr32, block: ptr32, side: ptr32, count: int) -> int:
    """Give a contact word for the first sample and each change, else 0. `side` is the red lane.

    Input: 0 to 2**18 - 1, which is only compared. Delay: darkness and clipping are reported at
    once. A finger is back 0.5 s after the last dark sample, and clipping is over 2 s after the
    last clipped one.
    """
    for i in range(count):
        if block[i] < state[_DARK]:
            state[_DARK_LEFT] = state[_RATE] >> 1
        if block[i] >= state[_CLIPPED]:
            state[_IR_LEFT] = state[_RATE] * _CLIPPED_FOR_S
        if side[i] >= state[_CLIPPED]:
            state[_RED_LEFT] = state[_RATE] * _CLIPPED_FOR_S
        word = _PRESENT
        if state[_DARK_LEFT]:
            state[_DARK_LEFT] -= 1
        else:
            word |= _FINGER
        if state[_IR_LEFT]:
            state[_IR_LEFT] -= 1
            word |= _IR_CLIPPED
        if state[_RED_LEFT]:
            state[_RED_LEFT] -= 1
            word |= _RED_CLIPPED
        block[i] = 0
        if word != state[_WORD]:
            state[_WORD] = word
            block[i] = word
    return count
