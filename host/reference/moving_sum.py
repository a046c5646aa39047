"""Float twin of the moving sum."""

import numpy as np

from ..arrays import Floats


def moving_sum(samples: Floats, length: int, shift: int) -> Floats:
    """Sum the last `length` samples and divide by 2**shift."""
    if not len(samples):
        return samples
    return np.convolve(samples, np.full(length, 2.0**-shift))[: len(samples)]
