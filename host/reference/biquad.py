"""Float twin of the biquad."""

from scipy.signal import lfilter

from ..arrays import Floats

FRACTION_BITS = 28


def biquad(samples: Floats, b0: int, b1: int, b2: int, a1: int, a2: int) -> Floats:
    """Filter with the same coefficients. It never saturates, so that saturation shows as error."""
    if not len(samples):
        return samples
    return lfilter([b0, b1, b2], [2.0**FRACTION_BITS, a1, a2], samples)
