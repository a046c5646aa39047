"""Natural time analysis of beat intervals. Its labels are research outputs, not diagnoses."""

from ..type_checks import explain_wrong_types
from .cohort import Cohort, thesis_cohort
from .entropy import Entropies, entropies
from .extremes import Extremes, delta_s_extremes
from .labels import (
    Labels,
    SuddenDeathRegion,
    research_labels,
    sarlis_label,
    sudden_death_region,
    threshold_label,
)
from .measures import (
    NaturalTime,
    ScaleMeasures,
    fluctuation_ratio,
    measure_blocks,
    measure_natural_time,
    remove_outliers,
)
from .svm import SvmAccuracy, svm_accuracy, svm_says_patient

__all__ = [
    "Cohort",
    "Entropies",
    "Extremes",
    "Labels",
    "NaturalTime",
    "ScaleMeasures",
    "SuddenDeathRegion",
    "SvmAccuracy",
    "delta_s_extremes",
    "entropies",
    "fluctuation_ratio",
    "measure_blocks",
    "measure_natural_time",
    "remove_outliers",
    "research_labels",
    "sarlis_label",
    "sudden_death_region",
    "svm_accuracy",
    "svm_says_patient",
    "thesis_cohort",
    "threshold_label",
]

explain_wrong_types(__name__)
