"""The stress score of a University of Western Macedonia thesis, and the PSS-10 questionnaire."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..display import Tabular
from ..errors import InputError
from ..reference.time_domain import stress_percent
from .cleaning import Cleaned

Band = Literal["low", "normal", "high"]

NORMAL_PERCENT = (30, 70)
COLOURS = {"low": "blue", "normal": "green", "high": "red"}
LIMITS = (
    "Not a medical device. The score is meant for 1 to 2 min seated and still. It was compared "
    "with one commercial app and the PSS-10 in 16 volunteers, with errors of about 20 points, and "
    "never with an ECG or a clinical measure. In healthy people going about their day, it mostly "
    "reads high."
)
# The stretch that the bands were made for. A list of intervals ends a beat short of its minute.
BAND_DURATION_S = (55, 360)
BAND_COVERAGE_PERCENT = 70
# Each premature beat spoils two intervals, so this is one beat in ten.
BAND_MOST_ECTOPIC_SHARE = 0.2
BAND_FASTEST_BPM = 100
# From the slowest third of the stretch to the fastest, as a share of the mean interval.
BAND_MOST_DRIFT = 0.12
PSS_ITEMS = 10
PSS_TOP_ANSWER = 4
PSS_REVERSED_ITEMS = (4, 5, 7, 8)


@dataclass(frozen=True)
class Stress(Tabular):
    """A research score from 0 to 100."""

    percent: float
    band: Band
    colour: str
    limits: str = LIMITS
    applies: bool = True
    """Whether the band and the colour mean anything for this stretch. Show them only then."""
    reason: str | None = None
    """Why they do not."""
    caution: str | None = None

    def _summary(self) -> Mapping[str, object]:
        return {
            "percent": self.percent,
            "band": self.band if self.applies else None,
            "applies": self.applies,
            "reason": self.reason,
            "caution": self.caution,
        }


@dataclass(frozen=True)
class Pss10(Tabular):
    """Cohen's Perceived Stress Scale."""

    score: int
    """From 0 to 40."""
    percent: float


def stress_score(amo_percent: float, pnn50_percent: float, medsd_ms: float) -> Stress:
    """Average three measures, each scaled so that its population baseline gives 50."""
    if not (0 <= amo_percent <= 100 and 0 <= pnn50_percent <= 100 and medsd_ms >= 0):
        raise InputError("AMo and pNN50 run from 0 to 100 and MedSD from 0; check the values.")
    percent = stress_percent(amo_percent, pnn50_percent, medsd_ms)
    low, high = NORMAL_PERCENT
    band: Band = "low" if percent < low else "high" if percent > high else "normal"
    return Stress(percent, band, COLOURS[band])


def why_no_band(cleaned: Cleaned) -> str | None:
    """Say why a stretch is unlike those that the bands were made for; None if it is like them."""
    duration_s, rhythm = cleaned.end_s - cleaned.start_s, cleaned.rhythm
    kept_s = cleaned.raw_s[cleaned.kept]
    if rhythm and rhythm.irregular:
        return "The rhythm is irregular, and the bands were made for a steady one."
    if duration_s > BAND_DURATION_S[1]:
        return "The bands were made for a few minutes at rest, and this is longer."
    if duration_s < BAND_DURATION_S[0]:
        return "The bands need a minute of beats, and this is less."
    if np.mean(cleaned.verdicts == "ectopic") > BAND_MOST_ECTOPIC_SHARE:
        return "Premature beats are frequent, and the bands were made for a steady rhythm."
    if cleaned.coverage_percent < BAND_COVERAGE_PERCENT or rhythm is None:
        return f"Under {BAND_COVERAGE_PERCENT} % of the time is usable, too little for a band."
    if 60 / kept_s.mean() > BAND_FASTEST_BPM:
        return f"The rate is over {BAND_FASTEST_BPM} bpm, and the bands were made for rest."
    if (
        np.ptp([each.mean() for each in np.array_split(kept_s, 3)])
        > BAND_MOST_DRIFT * kept_s.mean()
    ):
        return "The rate drifts, and the bands were made for sitting still."
    return None


def pss10_score(answers: Sequence[int]) -> Pss10:
    """Score the ten answers as given, in order; the four positive items are reversed here."""
    if len(answers) != PSS_ITEMS or any(a not in range(PSS_TOP_ANSWER + 1) for a in answers):
        raise InputError("The PSS-10 needs ten answers from 0 to 4; give them in their order.")
    score = sum(
        int(PSS_TOP_ANSWER - answer if item in PSS_REVERSED_ITEMS else answer)
        for item, answer in enumerate(answers, start=1)
    )
    return Pss10(score, 100 * score / (PSS_ITEMS * PSS_TOP_ANSWER))
