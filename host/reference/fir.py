"""Float twin of the FIR filter."""

import numpy as np

from ..arrays import Floats


def fir(samples: Floats, shift: int, *taps: int) -> Floats:
    """Convolve with the taps and divide by 2**shift."""
    if not len(samples):
        return samples
    return np.convolve(samples, np.array(taps) * 2.0**-shift)[: len(samples)]
