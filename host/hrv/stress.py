"""The stress score of a University of Western Macedonia thesis, and the PSS-10 questionnaire."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ..errors import InputError
from ..reference.time_domain import stress_percent

Band = Literal["low", "normal", "high"]

NORMAL_PERCENT = (30, 70)
COLOURS = {"low": "blue", "normal": "green", "high": "red"}
LIMITS = (
    "Not a medical device. The score is meant for 1 to 2 min seated and still. It was compared "
    "with one commercial app and the PSS-10 in 16 volunteers, with errors of about 20 points, and "
    "never with an ECG or a clinical measure."
)
PSS_ITEMS = 10
PSS_TOP_ANSWER = 4
PSS_REVERSED_ITEMS = (4, 5, 7, 8)


@dataclass(frozen=True)
class Stress:
    """A research score from 0 to 100."""

    percent: float
    band: Band
    colour: str
    limits: str = LIMITS


@dataclass(frozen=True)
class Pss10:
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


def pss10_score(answers: Sequence[int]) -> Pss10:
    """Score the ten answers as given, in order; the four positive items are reversed here."""
    if len(answers) != PSS_ITEMS or any(a not in range(PSS_TOP_ANSWER + 1) for a in answers):
        raise InputError("The PSS-10 needs ten answers from 0 to 4; give them in their order.")
    score = sum(
        int(PSS_TOP_ANSWER - answer if item in PSS_REVERSED_ITEMS else answer)
        for item, answer in enumerate(answers, start=1)
    )
    return Pss10(score, 100 * score / (PSS_ITEMS * PSS_TOP_ANSWER))
