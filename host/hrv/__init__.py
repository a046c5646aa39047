"""Heart rate variability and stress, from beat intervals in seconds. NaN marks a gap."""

from ..type_checks import explain_wrong_types
from ..words.hrv import DeviceReport, decode_reports
from .agreement import Agreement, bland_altman, pair_intervals
from .cleaning import Cleaned, clean_beats, clean_intervals
from .histogram import Histogram
from .measures import Hrv, measure_hrv
from .norms import Norm, NormComparison, compare_with_norm, find_norm
from .rhythm import Rhythm, assess_rhythm
from .series import Variability, variability
from .spectrum import Spectrum, SpectrumSettings, power_spectrum
from .stress import Pss10, Stress, pss10_score, stress_score

__all__ = [
    "Agreement",
    "Cleaned",
    "DeviceReport",
    "Histogram",
    "Hrv",
    "Norm",
    "NormComparison",
    "Pss10",
    "Rhythm",
    "Spectrum",
    "SpectrumSettings",
    "Stress",
    "Variability",
    "assess_rhythm",
    "bland_altman",
    "clean_beats",
    "clean_intervals",
    "compare_with_norm",
    "decode_reports",
    "find_norm",
    "measure_hrv",
    "pair_intervals",
    "power_spectrum",
    "pss10_score",
    "stress_score",
    "variability",
]

explain_wrong_types(__name__)
