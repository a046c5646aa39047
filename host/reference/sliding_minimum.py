"""Float twin of the sliding minimum."""

import numpy as np
from scipy.ndimage import minimum_filter1d

from ..arrays import Floats
from ..firmware import events


def sliding_minimum(samples: Floats, before: int, after: int, delay: int) -> Floats:
    """Give a beat word for a sample below `before` earlier ones and not above `after` later."""
    line = np.concatenate([np.zeros(before + after), samples])

    def least_from(start: int, size: int) -> Floats:
        return minimum_filter1d(line, size, origin=-(size // 2))[start : start + len(samples)]

    centres = line[before : before + len(samples)]
    found = (centres < least_from(0, before)) & (centres <= least_from(before + 1, after))
    return np.where(found, events.PRESENT + (after + delay) * events.AGE_STEPS, 0.0)
