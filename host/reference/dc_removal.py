"""Float twin of the DC removal."""

from scipy.signal import lfilter

from ..arrays import Floats


def dc_removal(samples: Floats, shift: int) -> Floats:
    """Subtract a level that starts at the first sample and follows over 2**shift samples."""
    if not len(samples):
        return samples
    return lfilter([1, -1], [1, 2.0**-shift - 1], samples - samples[0])
