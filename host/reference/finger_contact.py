"""Float twin of the contact flags."""

import numpy as np

from ..arrays import Flags, Floats
from ..firmware import events
from ..firmware.chains.with_contact import FINGER, IR_CLIPPED, RED_CLIPPED


def held(flags: Flags, length: int) -> Flags:
    """Say where any of the last `length` flags is set."""
    indices = np.arange(len(flags))
    return indices - np.maximum.accumulate(np.where(flags, indices, -length)) < length


def finger_contact(ir: Floats, red: Floats, fs_hz: int, dark: int, clipped: int) -> Floats:
    """Give a contact word for the first sample and each change, else 0."""
    words = (
        float(events.PRESENT)
        + FINGER * ~held(ir < dark, fs_hz // 2)
        + IR_CLIPPED * held(ir >= clipped, 2 * fs_hz)
        + RED_CLIPPED * held(red >= clipped, 2 * fs_hz)
    )
    return np.where(np.diff(words, prepend=0) != 0, words, 0.0)
