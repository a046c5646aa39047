"""The parts of the AMPD pulse detector, for those who want its options."""

from .detection.offline.ppg_ampd import band_pass, detect, interval_gate
from .type_checks import explain_wrong_types

__all__ = ["band_pass", "detect", "interval_gate"]

explain_wrong_types(__name__)
