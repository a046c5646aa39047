"""AMPD with its timing prior, under a detector name of its own."""

from ...arrays import Floats
from . import ppg_ampd


def detect(samples: Floats, fs_hz: float) -> Floats:
    """Give the positions, in samples, of the peaks that keep time."""
    return ppg_ampd.detect(samples, fs_hz, timing_prior=True)
