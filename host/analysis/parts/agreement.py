"""PPG intervals against ECG intervals."""

from ... import hrv
from ...errors import InputError
from ..result import Analysis
from ..source import Source
from .unavailable import Unavailable


def ppg_against_ecg(analysis: Analysis, source: Source) -> hrv.Agreement:
    """Compare the intervals that both channels kept."""
    try:
        ecg, ppg = source.track("ecg"), source.track("ppg")
        if ecg is None or ppg is None:
            raise Unavailable("Needs both an ECG and a PPG channel.")
        for track in (ecg, ppg):
            if track.channel and track.beats is not None and track.beats.reason:
                raise Unavailable(f"{track.channel.name}: {track.beats.reason}")
        return hrv.bland_altman(*hrv.pair_intervals(ecg.cleaned, ppg.cleaned))
    except InputError as error:
        # A second channel that cannot be used must not cost the results of the first.
        raise Unavailable(str(error)) from error
