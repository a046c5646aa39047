"""The parts of the AMPD pulse detector, for those who want its options."""

from .detection.offline.ppg_ampd import band_pass, detect, interval_gate

__all__ = ["band_pass", "detect", "interval_gate"]
