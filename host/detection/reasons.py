"""Say why a signal gave no beats."""

import numpy as np
from numpy.typing import NDArray

from ..firmware.chains.light import FINGER_COUNTS

_SHORTEST_S = 2.0
_JUDGED_S = 60
_PULSE_BAND_HZ = (0.6, 3.5)
# White noise has a ratio of 1 between the pulse's band and all above it.
_QUIET_POWER_RATIO = 3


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
    if signal == "ecg":
        return "No QRS complex stands out from the noise; check for a lead that is off."
    if is_dark_noise(present[: round(_JUDGED_S * fs_hz)].astype(np.float64), fs_hz):
        return "No pulse stands out from the noise; check that a finger is on the sensor."
    return "No pulse is clear enough to time; hold still, press lightly and warm the skin."


def is_dark_noise(samples: NDArray, fs_hz: float) -> bool:
    """Say whether there is neither a finger's light nor anything that could be a weak pulse."""
    if abs(np.median(samples)) >= FINGER_COUNTS:
        return False
    power = np.abs(np.fft.rfft(samples - samples.mean())) ** 2
    low, high = np.searchsorted(np.fft.rfftfreq(len(samples), 1 / fs_hz), _PULSE_BAND_HZ)
    return bool(power[low:high].mean() <= _QUIET_POWER_RATIO * power[high:].mean())
