"""What the float twins of the classifier share: the packet's layout and its kind of feature."""

import numpy as np
from numpy.typing import NDArray

from ..firmware import events

RHYTHM_FEATURES = 12
FEATURES = 28
CLASSES = 5


def packet_starts(stream: NDArray) -> NDArray[np.intp]:
    """Find the beat words that features follow; in the last packet some may be still to come."""
    beats = np.flatnonzero(stream >= events.PRESENT)
    labels = stream[beats].astype(np.int64) >> events.LABEL_SHIFT & events.LABEL_MASK
    return beats[labels == 0]


def to_byte(value: float) -> float:
    return min(max(value, -127.0), 127.0)


def contrast(value: float, other: float, gain: float) -> float:
    """Compare two magnitudes whatever their unit: 0 if they are equal."""
    return to_byte(gain * (value - other) / (value + other))
