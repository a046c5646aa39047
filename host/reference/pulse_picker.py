"""Float twin of the pulse picker."""

import numpy as np

from ..arrays import Floats
from ..firmware import events


def pulse_picker(slopes: Floats, rate_hz: int, factor: int, delay: int) -> Floats:
    """Give a beat word where a steep enough upstroke ends."""
    words = np.zeros(len(slopes))
    previous = steepest = level = 0.0
    since = 0
    for i, slope in enumerate(slopes.tolist()):
        level -= level / rate_hz
        since += 1
        steepest = max(steepest, slope)
        if slope <= 0 < previous:
            if steepest > level and since * 4 > rate_hz:
                words[i] = events.PRESENT + 64 * slope / (slope - previous) * factor + delay
                level, since = steepest * 0.75, 0
            steepest = 0.0
        previous = slope
    return words
