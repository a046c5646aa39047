"""PPG intervals against ECG intervals."""

from ... import hrv
from ..result import Analysis
from ..source import Source
from .unavailable import declining


@declining()
def ppg_against_ecg(analysis: Analysis, source: Source) -> hrv.Agreement:
    """Compare the intervals that both channels kept."""
    ecg, ppg = source.waveforms("Needs both an ECG and a PPG channel.", "ecg", "ppg")
    return hrv.bland_altman(*hrv.pair_intervals(ecg.cleaned, ppg.cleaned))
