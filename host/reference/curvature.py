"""Float twin of the curvature."""

import numpy as np

from ..arrays import Floats


def curvature(samples: Floats, lag: int) -> Floats:
    """Give the size of the second difference over `lag` samples, from a history of zeros."""
    padded = np.concatenate([np.zeros(2 * lag), samples])
    return np.abs(samples - 2 * padded[lag:-lag] + padded[: len(samples)])
