"""Float twin of the LED control. Its factors are whole sixteenths, since they share a word."""

from itertools import pairwise

import numpy as np

from ..arrays import Floats
from ..firmware import events

_LOW, _TARGET, _HIGH = (2**18 * sixteenths / 16 for sixteenths in (4, 9, 13))


def led_control(ir: Floats, red: Floats, fs_hz: int, dark: int) -> Floats:
    """Give 0, or a word with an IR and a red factor in sixteenths."""
    light = np.array([ir, red])
    directions = (light < _LOW) * 1 - (light > _HIGH)
    factors = np.where(directions, np.minimum(16 * _TARGET // np.maximum(light, 1), 64), 16)
    requests = events.PRESENT + np.where(ir < dark, 0, factors[0] + 256 * factors[1])
    needs = np.where(ir < dark, 9, directions[0] + 3 * directions[1])

    words = np.zeros(len(ir))
    half_second = (fs_hz + 1) // 2
    for start, end in pairwise([*np.flatnonzero(np.diff(needs, prepend=0)), len(ir)]):
        wait = half_second
        due = start + wait - 1
        while needs[start] and due < end:
            words[due] = requests[due]
            wait = min(2 * wait, 32 * half_second)
            due += wait
    return words
