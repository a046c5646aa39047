"""HRV, stress, norms and the questionnaire."""

import math
from dataclasses import replace

import numpy as np

from ... import hrv
from ...arrays import Floats
from ...hrv.cleaning import PLAUSIBLE_S
from ...hrv.measures import HANDFUL_INTERVALS, MEASURES
from ...hrv.rhythm import FEWEST_INTERVALS, irregularity_caution
from ...hrv.stress import why_no_band
from ...reference.time_domain import known
from ..result import Analysis
from ..source import Source
from .unavailable import Unavailable

PROTOCOL_COVERAGE_PERCENT = 70
# A list of intervals ends at its last beat, a little before the time is up.
PROTOCOL_SLACK_S = 2
LOW_COVERAGE_PERCENT = 80
# A clip this short may end before the detector is sure of any beat.
LONGEST_CLIP_S = 15
_ALIKE_SPREAD = 0.25
# Doubtful intervals for each kept one, past which the few kept ones would give a worse rate.
_MOSTLY_DOUBTFUL = 4
_NEEDS_SURE_BEATS = "Needs beats that are not in doubt."


def measures(analysis: Analysis, source: Source) -> hrv.Hrv:
    """Measure the kept intervals."""
    cleaned = analysis.cleaned
    if analysis.beats is not None and analysis.beats.reason:
        raise Unavailable(analysis.beats.reason)
    if not len(cleaned.raw_s):
        raise Unavailable("There are fewer than two beats.")
    doubtful, kept = np.sum(cleaned.verdicts == "doubtful"), cleaned.kept.sum()
    lenient = source.signal == "ppg" or source.is_clip(LONGEST_CLIP_S)
    if lenient and doubtful > _MOSTLY_DOUBTFUL * kept and kept < HANDFUL_INTERVALS:
        return _rate_alone(cleaned)
    if not kept:
        raise Unavailable(_none_kept(cleaned))
    found = hrv.measure_hrv(cleaned.intervals_s, cleaned.times_s, settings=source.options.spectrum)
    cautions = (irregularity_caution(cleaned.rhythm), found.caution, _coverage(found, cleaned))
    return replace(found, caution=" ".join(filter(None, cautions)) or None)


def rhythm(analysis: Analysis, source: Source) -> hrv.Rhythm:
    """Judge every interval between believable beats, kept or not."""
    if analysis.cleaned.rhythm is None:
        raise Unavailable(
            f"Needs {FEWEST_INTERVALS} intervals, and at least half, between beats that are sure."
        )
    return analysis.cleaned.rhythm


def stress(analysis: Analysis, source: Source) -> hrv.Stress:
    """Score the HRV. Under a protocol, the measurement must be whole and mostly clean."""
    if analysis.protocol_s:
        _check_protocol(analysis.cleaned, analysis.protocol_s)
    found = _measured(analysis)
    if found.amo_percent is None or found.pnn50_percent is None or found.medsd_ms is None:
        raise Unavailable(found.reasons["amo_percent"])
    score = hrv.stress_score(found.amo_percent, found.pnn50_percent, found.medsd_ms)
    reason = why_no_band(analysis.cleaned)
    return replace(score, applies=reason is None, reason=reason, caution=found.caution)


def norms(analysis: Analysis, source: Source) -> dict[str, hrv.NormComparison] | None:
    """Set the HRV beside the group's means."""
    norm = source.options.norm
    return None if norm is None else hrv.compare_with_norm(_measured(analysis), norm)


def pss10(analysis: Analysis, source: Source) -> hrv.Pss10 | None:
    """Score the questionnaire."""
    answers = source.options.pss10_answers
    return None if answers is None else hrv.pss10_score(answers)


def _rate_alone(cleaned: hrv.Cleaned) -> hrv.Hrv:
    """Take a rough rate from doubtful beats, whose timing is too poor for variability."""
    irregular = irregularity_caution(cleaned.rhythm)
    intervals_s = known(cleaned.believable_s if irregular else _alike_s(cleaned.raw_s))
    if not len(intervals_s):
        raise Unavailable(_none_kept(cleaned))
    rough = "The beats are doubtful, so the rate is rough and there is no HRV."
    return replace(
        hrv.measure_hrv([]),
        intervals=len(intervals_s),
        mean_hr_bpm=60 / float(intervals_s.mean()),
        mean_nn_ms=1000 * float(intervals_s.mean()),
        reasons={name: _NEEDS_SURE_BEATS for name in MEASURES if not name.startswith("mean_")},
        caution=f"{irregular} {rough}" if irregular else rough,
    )


def _none_kept(cleaned: hrv.Cleaned) -> str:
    return f"No interval was kept ({', '.join(cleaned.rejected)})."


def _alike_s(intervals_s: Floats) -> Floats:
    """Keep the plausible intervals near their median, whatever the doubt about their beats."""
    plausible = (intervals_s >= PLAUSIBLE_S[0]) & (intervals_s <= PLAUSIBLE_S[1])
    median_s = (
        np.quantile(intervals_s[plausible], 0.5, method="lower") if plausible.any() else np.nan
    )
    return np.where(np.abs(intervals_s / median_s - 1) <= _ALIKE_SPREAD, intervals_s, np.nan)


def _coverage(found: hrv.Hrv, cleaned: hrv.Cleaned) -> str | None:
    if found.sdnn_ms is None or cleaned.coverage_percent >= LOW_COVERAGE_PERCENT:
        return None
    return (
        f"Kept intervals cover only {cleaned.coverage_percent:.0f} % of the time; with gaps, "
        "noise or many premature beats, HRV and stress are unreliable."
    )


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
