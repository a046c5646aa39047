"""Float twin of the decimator."""

from ..arrays import Floats
from .moving_sum import moving_sum


def decimate(samples: Floats, first: int, second: int, factor: int, shift: int) -> Floats:
    """Sum twice, from the first sample as zero, and keep the last of every `factor` samples."""
    smooth = moving_sum(moving_sum(samples - samples[:1], first, 0), second, shift)
    return smooth[factor - 1 :: factor]
