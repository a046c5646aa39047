"""Read the beat words that a detector stage emits."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..firmware import events


def beat_positions(output: NDArray, stride: int, first_output: int = 0) -> tuple[Floats, NDArray]:
    """Give each beat's position in input samples, and its word."""
    where = np.flatnonzero(output != 0)
    words = output[where].astype(np.int64)
    completed_by = (where + first_output + 1) * stride - 1
    ages = (words & events.AGE_MASK).astype(np.float64) / events.AGE_STEPS
    return completed_by - ages, words
