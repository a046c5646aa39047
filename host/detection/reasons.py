"""Say why a signal gave no beats."""

import numpy as np
from numpy.typing import NDArray

_SHORTEST_S = 2.0
_NO_PATTERN = {
    "ecg": "No QRS complex stands out from the noise; check for a lead that is off.",
    "ppg": "No pulse stands out from the noise; check that a finger is on the sensor.",
}


def why_no_beats(samples: NDArray, fs_hz: float, signal: str) -> str:
    """Name the likeliest cause and its remedy."""
    present = samples[np.isfinite(samples)]
    if not len(present):
        return "The signal has no samples; check the channel."
    low, high = present.min(), present.max()
    if low == high:
        return "The signal is flat; check the contact, and that the input is not saturated."
    if len(present) < _SHORTEST_S * fs_hz:
        return f"The signal is too short; give at least {_SHORTEST_S:g} s."
    if np.count_nonzero(np.diff(np.isfinite(samples))) > len(samples) / fs_hz:
        return "Gaps cut the signal into pieces that are too short; check the link or fill them."
    if np.count_nonzero((present == low) | (present == high)) > len(present) / 2:
        return "The signal is clipped for most of the time; check the contact or lower the gain."
    return _NO_PATTERN[signal]
