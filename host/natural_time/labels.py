"""Research labels: which published group a recording resembles. They diagnose nothing."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

import numpy as np

from ..display import Tabular
from ..errors import InputError
from .cohort import Source, check_source, thesis_cohort
from .measures import NaturalTime
from .svm import svm_says_patient

Group = Literal["H", "CHF", "SCD"]

# Λ₇ and Λ₄₉ must both exceed these.
HEALTHY_ABOVE = {"ppg": (1.55, 1.48), "ecg": (1.69, 1.59)}
SARLIS_LAMBDA7 = 1.97
SARLIS_LAMBDA49 = 2.07
SARLIS_SHORTEST_S = 6 * 3600
REGION_LONGEST_S = 3600
LIMITS = (
    "Research labels, not a diagnosis; this is not a medical device. They were fitted to 20 min "
    "resting recordings of 32 healthy adults and 67 much older cardiac inpatients (the Sarlis "
    "rule to day-long ECGs), and never validated clinically. The sudden-death region holds most "
    "of those inpatients, of whom six died, not known to be suddenly."
)
# How many of the 54 healthy people of nsr2db each rule flags, by the signal whose limits it uses.
# The stretch is minutes 60 to 80 of their ECG intervals, or the whole day.
HEALTHY_PEOPLE = 54
FLAGGED_IN_20_MIN = {
    "ecg": {"thresholds": 9, "svm": 37, "region": 33, "svm_region": 33},
    "ppg": {"thresholds": 7, "svm": 44, "region": 33, "svm_region": 33},
}
FLAGGED_IN_A_DAY = {
    "ecg": {"thresholds": 4, "svm": 32, "sarlis": 11},
    "ppg": {"thresholds": 2, "svm": 49, "sarlis": 11},
}


@dataclass(frozen=True)
class FalseAlarms:
    """How often a rule flags healthy people, on the measured stretch nearest in length."""

    flagged: int
    healthy: int
    stretch: str


@dataclass(frozen=True)
class SuddenDeathRegion:
    """Outside the healthy subjects' box, with σ[ΔS₇] above their least."""

    healthy_sigma_delta_s7: tuple[float, float]
    healthy_n3: tuple[float, float]

    def holds(self, sigma_delta_s7: float, n3: float) -> bool:
        """Say whether a point lies in the region."""
        least, most = self.healthy_sigma_delta_s7
        in_box = sigma_delta_s7 <= most and self.healthy_n3[0] <= n3 <= self.healthy_n3[1]
        return bool(sigma_delta_s7 > least and not in_box)


@dataclass(frozen=True)
class Labels(Tabular):
    """H is the healthy group, CHF the heart-failure group and SCD the sudden-death group."""

    signal: Source
    thresholds: Group
    sarlis: Group | None
    """None below 6 h, because the rule was made for whole days."""
    svm: Group | None
    in_sudden_death_region: bool | None
    """None past an hour: N3 grows with length, and carries a healthy day out of the box."""
    limits: str = LIMITS
    false_alarms: dict[str, FalseAlarms] = field(default_factory=dict, hash=False)
    """For each label that is given, by its name."""

    def _summary(self) -> Mapping[str, object]:
        rows: dict[str, object] = {}
        for name, each in self.false_alarms.items():
            rows[name] = getattr(self, name)
            rows[f"{name}.false_alarms"] = f"{each.flagged} of {each.healthy} healthy people"
        return {**rows, "limits": self.limits}


def threshold_label(lambda7: float, lambda49: float, signal: Source) -> Group:
    """Apply the thesis's two limits."""
    check_source(signal)
    limit7, limit49 = HEALTHY_ABOVE[signal]
    return "H" if lambda7 > limit7 and lambda49 > limit49 else "CHF"


def sarlis_label(lambda7: float, lambda49: float) -> Group:
    """Apply the three-way rule of Sarlis et al. (2015), made for day-long ECGs."""
    if lambda49 < SARLIS_LAMBDA49:
        return "SCD"
    return "H" if lambda7 > SARLIS_LAMBDA7 else "CHF"


@cache
def sudden_death_region(signal: Source, svm: bool = False) -> SuddenDeathRegion:
    """Draw the box round the healthy subjects that the thresholds, or the SVM, get right."""
    cohort = thesis_cohort(signal)
    if svm:
        healthy = ~svm_says_patient(cohort.lambda7, cohort.lambda49, signal)
    else:
        points = zip(cohort.lambda7, cohort.lambda49, strict=True)
        healthy = np.array([threshold_label(*point, signal) == "H" for point in points])
    sigmas, n3s = (each[healthy & ~cohort.patient] for each in (cohort.sigma_delta_s7, cohort.n3))
    return SuddenDeathRegion(
        (float(sigmas.min()), float(sigmas.max())), (float(n3s.min()), float(n3s.max()))
    )


def research_labels(measures: NaturalTime, signal: Source, svm: bool = False) -> Labels:
    """Apply every rule. The SVM, which then also draws the box, needs the `train` extra."""
    lambda7, lambda49 = measures.lambda7, measures.lambda49
    sigma7, n3 = measures.sigma_delta_s7, measures.n3
    if lambda7 is None or lambda49 is None or sigma7 is None or n3 is None:
        raise InputError("Labels need Λ7, Λ49 and N3; pass a longer series that varies.")
    by_svm: Group | None = None
    if svm:
        by_svm = "CHF" if svm_says_patient(lambda7, lambda49, signal)[0] else "H"
    duration_s = measures.duration_s
    in_region = sudden_death_region(signal, svm).holds(sigma7, n3)
    return Labels(
        signal=signal,
        thresholds=threshold_label(lambda7, lambda49, signal),
        sarlis=sarlis_label(lambda7, lambda49) if duration_s >= SARLIS_SHORTEST_S else None,
        svm=by_svm,
        in_sudden_death_region=in_region if duration_s <= REGION_LONGEST_S else None,
        false_alarms=_false_alarms(signal, duration_s, svm),
    )


def _false_alarms(signal: Source, duration_s: float, svm: bool) -> dict[str, FalseAlarms]:
    rules = {"thresholds": "thresholds", **({"svm": "svm"} if svm else {})}
    table, stretch = FLAGGED_IN_20_MIN, "20 min"
    if duration_s >= SARLIS_SHORTEST_S:
        table, stretch, rules["sarlis"] = FLAGGED_IN_A_DAY, "a day", "sarlis"
    if duration_s <= REGION_LONGEST_S:
        rules["in_sudden_death_region"] = "svm_region" if svm else "region"
    counts = table[signal]
    return {name: FalseAlarms(counts[it], HEALTHY_PEOPLE, stretch) for name, it in rules.items()}
