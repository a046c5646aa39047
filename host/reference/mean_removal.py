"""Float twin of the mean removal."""

from ..arrays import Floats
from .fir import fir


def mean_removal(samples: Floats, length: int, delay: int, shift: int) -> Floats:
    """Give `length` times the delayed sample less the moving sum, over 2**shift."""
    return fir(samples, shift, *(length * (k == delay) - 1 for k in range(length)))
