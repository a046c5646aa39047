"""Float twin of the QRS decision."""

import numpy as np

from ..arrays import Floats
from ..firmware import events


def qrs_beats(samples: Floats, hold: int, stride: int, delay: int) -> Floats:
    """Report each peak of curvature that stands for `hold` inputs."""
    padded = np.concatenate([np.zeros(6), samples])
    output = np.zeros(len(samples))
    level = peak = age = 0.0
    for i, bend in enumerate(np.abs(padded[6:] - 2 * padded[3:-3] + padded[:-6]).tolist()):
        level -= level / 256
        if bend > peak:
            peak, age = bend, 0
        elif age < hold:
            age += 1
        else:
            if peak * 48 > level:
                level += peak * 20 - level / 8
                output[i] = events.PRESENT + (hold + 4) * stride * 64 + delay
            peak = 0
    return output
