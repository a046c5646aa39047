"""Say why a signal gave no beats, or too few."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..firmware.chains.light import FINGER_COUNTS

_SHORTEST_S = 2.0
_JUDGED_S = 60
_PULSE_BAND_HZ = (0.6, 3.5)
# White noise has a ratio of 1 between the pulse's band and all above it.
_QUIET_POWER_RATIO = 3
# A QRS detector is blind for 200 ms, so of a faster heart it finds at least this rate, or none.
_SUSPECT_BPM = 140
_TOO_FAST_PERIODS_S = (0.06, 0.19)
_FAST_JUDGED_S = 4
_LEAST_CORRELATION = 0.6
# Smoothing over one cycle of the mains leaves its hum less deep than this, unless it is aliased.
_HUM_S = 0.02
_LEAST_DEPTH = 0.4
_HUM_ALIASES_BELOW_HZ = 200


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


def too_fast_notes(ecg: NDArray, fs_hz: float, times_s: Floats) -> tuple[str, ...]:
    """Warn of complexes that repeat faster than a detector can follow, as a mouse's do."""
    if len(times_s) > 2 and 60 * (len(times_s) - 1) < _SUSPECT_BPM * (times_s[-1] - times_s[0]):
        return ()
    first = round(times_s[0] * fs_hz) if len(times_s) else 0
    part = ecg[first:][: round(_FAST_JUDGED_S * fs_hz)].astype(np.float64)
    if fs_hz < _HUM_ALIASES_BELOW_HZ or len(part) < fs_hz or not np.isfinite(part).all():
        return ()
    slope = np.abs(np.diff(part))
    envelope = np.convolve(slope, np.ones(round(_HUM_S * fs_hz)), "valid")
    if envelope.std() <= _LEAST_DEPTH * envelope.mean():
        return ()
    power = np.abs(np.fft.rfft(envelope - envelope.mean(), 2 * len(part))) ** 2
    shortest, longest = (round(period_s * fs_hz) for period_s in _TOO_FAST_PERIODS_S)
    likeness = np.fft.irfft(power)[: longest + 1]
    lag = shortest + int(likeness[shortest:].argmax())
    # A true period has a dip before it; a slow drift does not.
    if likeness[lag] <= _LEAST_CORRELATION * likeness[0] or likeness[:lag].min() > 0:
        return ()
    return (
        f"The complexes repeat about {round(60 * fs_hz / lag, -1):.0f} times a minute, which is "
        "out of the detector's range of up to 300 bpm, so beats are missed; check the sample rate.",
    )


def is_dark_noise(samples: NDArray, fs_hz: float) -> bool:
    """Say whether there is neither a finger's light nor anything that could be a weak pulse."""
    if abs(np.median(samples)) >= FINGER_COUNTS:
        return False
    power = np.abs(np.fft.rfft(samples - samples.mean())) ** 2
    low, high = np.searchsorted(np.fft.rfftfreq(len(samples), 1 / fs_hz), _PULSE_BAND_HZ)
    return bool(power[low:high].mean() <= _QUIET_POWER_RATIO * power[high:].mean())
