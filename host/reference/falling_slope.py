"""Float twin of the decimating slope."""

import numpy as np

from ..arrays import Floats


def falling_slope(samples: Floats, factor: int) -> Floats:
    """Sum each `factor` samples and give the sum before minus this one."""
    sums = samples[: len(samples) // factor * factor].reshape(-1, factor).sum(axis=1)
    return -np.diff(sums, prepend=sums[:1])
