"""An RBF support vector machine on (Λ₇, Λ₄₉), fitted to the thesis's cohort."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats
from ..errors import import_extra
from .cohort import Source, thesis_cohort

# The thesis gives neither. These come near its accuracy, which appears to be in-sample.
GAMMA = 30.0
PENALTY = 1.0


@dataclass(frozen=True)
class SvmAccuracy:
    """How many of the cohort are labelled correctly."""

    subjects: int
    in_sample: int
    leave_one_out: int


def svm_says_patient(lambda7: ArrayLike, lambda49: ArrayLike, signal: Source) -> Flags:
    """Say which points fall among the cohort's patients. Needs the `train` extra."""
    return _fitted(signal).predict(np.column_stack((lambda7, lambda49)))


def svm_accuracy(signal: Source, gamma: float = GAMMA, penalty: float = PENALTY) -> SvmAccuracy:
    """Score the machine on the subjects that it was fitted to, and on each one left out."""
    selection = import_extra("sklearn.model_selection", "train")
    features, patient = _training_set(signal)
    machine = _machine(gamma, penalty)
    left_out = selection.cross_val_predict(machine, features, patient, cv=selection.LeaveOneOut())
    fitted = machine.fit(features, patient).predict(features)
    return SvmAccuracy(len(patient), int(sum(fitted == patient)), int(sum(left_out == patient)))


def _training_set(signal: Source) -> tuple[Floats, Flags]:
    cohort = thesis_cohort(signal)
    return np.column_stack((cohort.lambda7, cohort.lambda49)), cohort.patient


def _machine(gamma: float, penalty: float) -> Any:
    return import_extra("sklearn.svm", "train").SVC(kernel="rbf", gamma=gamma, C=penalty)


@cache
def _fitted(signal: Source) -> Any:
    return _machine(GAMMA, PENALTY).fit(*_training_set(signal))
