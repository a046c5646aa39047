"""Read the beat words that a detector stage emits."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..firmware import events


def beat_positions(output: NDArray, stride: int, first_output: int = 0) -> tuple[Floats, NDArray]:
    """Give each beat's position in input samples, and its word."""
    where = np.flatnonzero(output != 0)
    words = output[where].astype(np.int64)
    return positions_of(where + first_output, words, stride), words


def positions_of(places: NDArray, words: NDArray, stride: int) -> Floats:
    """Give the positions in input samples of the beat words at these places in the output."""
    positions: Floats = (
        places * stride + (stride - 1) - (words & events.AGE_MASK) / events.AGE_STEPS
    )
    return positions
