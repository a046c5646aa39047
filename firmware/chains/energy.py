"""Stages that the published QRS detectors have in common."""

from .stage import Stage

_WINDOW_MS = 150


def bits_for(count: int) -> int:
    """Give the smallest shift that divides by at least `count`."""
    shift = 0
    while 1 << shift < count:
        shift += 1
    return shift


def samples_in(time_ms: int, fs_hz: int) -> int:
    """Give the nearest number of samples."""
    return (time_ms * fs_hz + 500) // 1000


def centring(fs_hz: int) -> Stage:
    """Remove the ADC's offset, which filters that start at rest would take for a step."""
    return Stage("centred", "dc_removal", (bits_for(fs_hz),))


def squaring(fs_hz: int) -> Stage:
    """Square, with a shift that keeps the integration below 2**30."""
    return Stage("squared", "square", (bits_for(samples_in(_WINDOW_MS, fs_hz)),))


def integration(fs_hz: int) -> Stage:
    """Sum over about the width of the widest QRS."""
    return Stage("integrated", "moving_sum", (samples_in(_WINDOW_MS, fs_hz), 0))
