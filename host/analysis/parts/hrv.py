"""HRV, stress, norms and the questionnaire."""

import math

from ... import hrv
from ..result import Analysis
from ..source import Source
from .unavailable import Unavailable

PROTOCOL_COVERAGE_PERCENT = 70
# A list of intervals ends at its last beat, a little before the time is up.
PROTOCOL_SLACK_S = 2


def measures(analysis: Analysis, source: Source) -> hrv.Hrv:
    """Measure the kept intervals."""
    cleaned = analysis.cleaned
    if analysis.beats is not None and analysis.beats.reason:
        raise Unavailable(analysis.beats.reason)
    if not len(cleaned.raw_s):
        raise Unavailable("There are fewer than two beats.")
    if not cleaned.kept.any():
        raise Unavailable(f"No interval was kept ({', '.join(cleaned.rejected)}).")
    return hrv.measure_hrv(cleaned.intervals_s, cleaned.times_s, settings=source.options.spectrum)


def stress(analysis: Analysis, source: Source) -> hrv.Stress:
    """Score the HRV. Under a protocol, the measurement must be whole and mostly clean."""
    if analysis.protocol_s:
        _check_protocol(analysis.cleaned, analysis.protocol_s)
    found = _measured(analysis)
    if found.amo_percent is None or found.pnn50_percent is None or found.medsd_ms is None:
        raise Unavailable(found.reasons["amo_percent"])
    return hrv.stress_score(found.amo_percent, found.pnn50_percent, found.medsd_ms)


def norms(analysis: Analysis, source: Source) -> dict[str, hrv.NormComparison] | None:
    """Set the HRV beside the group's means."""
    norm = source.options.norm
    return None if norm is None else hrv.compare_with_norm(_measured(analysis), norm)


def pss10(analysis: Analysis, source: Source) -> hrv.Pss10 | None:
    """Score the questionnaire."""
    answers = source.options.pss10_answers
    return None if answers is None else hrv.pss10_score(answers)


def _measured(analysis: Analysis) -> hrv.Hrv:
    if analysis.hrv is None:
        raise Unavailable(analysis.reasons["hrv"])
    return analysis.hrv


def _check_protocol(cleaned: hrv.Cleaned, protocol_s: int) -> None:
    duration_s = cleaned.end_s - cleaned.start_s
    if duration_s < protocol_s - PROTOCOL_SLACK_S:
        raise Unavailable(
            f"The protocol needs {protocol_s} s, not {duration_s:.0f} s; record for longer."
        )
    if cleaned.coverage_percent < PROTOCOL_COVERAGE_PERCENT:
        raise Unavailable(
            f"Only {math.floor(cleaned.coverage_percent)} % of the measurement was usable, and "
            f"{PROTOCOL_COVERAGE_PERCENT} % is needed; hold still and try again."
        )
