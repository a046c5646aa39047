"""Score labels against reference beats, and the integer engine's against the float one's."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..display import Tabular
from ..errors import InputError
from ..scoring import Labels, match_beats, score_beats
from ..scoring.matching import TOLERANCE_S
from .aami import CLASSES, classes_of
from .labelling import classify
from .model import Model

_NO_BEAT = len(CLASSES)


@dataclass(frozen=True, eq=False)
class ClassScore(Tabular):
    """Reference classes against labels. A figure with nothing to count is NaN.

    Every missed beat, false beat and confusion counts, those of F and Q with V included.
    """

    confusion: NDArray[np.int64]
    """Rows of reference N, S, V, F, Q and false beats; columns of labels and missed beats."""

    def sensitivity_percent(self, label: str) -> float:
        index = CLASSES.index(label)
        return _percent(self.confusion[index, index], self.confusion[index].sum())

    def positive_predictivity_percent(self, label: str) -> float:
        index = CLASSES.index(label)
        return _percent(self.confusion[index, index], self.confusion[:, index].sum())

    def f1_percent(self, label: str) -> float:
        index = CLASSES.index(label)
        either = self.confusion[index].sum() + self.confusion[:, index].sum()
        return _percent(2 * self.confusion[index, index], either)

    @property
    def accuracy_percent(self) -> float:
        return _percent(self.confusion.trace(), self.confusion.sum())

    def summary(self) -> dict[str, object]:
        """Give the matrix and the figures by name."""
        columns = (*CLASSES, "missed")
        rows = zip((*CLASSES, "false"), self.confusion.tolist(), strict=True)
        figures = {
            label: {
                "beats": int(self.confusion[index].sum()),
                "sensitivity_percent": self.sensitivity_percent(label),
                "positive_predictivity_percent": self.positive_predictivity_percent(label),
                "f1_percent": self.f1_percent(label),
            }
            for index, label in enumerate(CLASSES)
        }
        return {
            **figures,
            "accuracy_percent": self.accuracy_percent,
            "confusion": {name: dict(zip(columns, row, strict=True)) for name, row in rows},
        }

    def _summary(self) -> Mapping[str, object]:
        by_class = {f"{label}_f1_percent": self.f1_percent(label) for label in CLASSES}
        return {"accuracy_percent": self.accuracy_percent, **by_class}

    def _columns(self) -> Mapping[str, Any]:
        columns = zip((*CLASSES, "missed"), self.confusion.T, strict=True)
        return {"reference": (*CLASSES, "false"), **dict(columns)}


@dataclass(frozen=True)
class Agreement:
    """How the integer kernels' labels compare with those of their float twins."""

    beats: int
    """Those that both engines found."""
    differing: int
    agreement_percent: float


def score_classes(
    reference: Labels,
    times_s: ArrayLike,
    labels: ArrayLike,
    tolerance_s: float = TOLERANCE_S,
    skip_s: float = 0,
) -> ClassScore:
    """Match beats as `score_beats` does, and count each pair of true class and label."""
    true, given = classes_of(reference.symbols), classes_of(labels)
    if len(given) != np.size(times_s):
        raise InputError(f"There are {len(given)} labels; give one for each time.")
    if len(true) and np.all(reference.symbols == "?"):
        raise InputError("The reference beats have no classes; use WFDB annotations that do.")
    score = score_beats(reference, times_s, tolerance_s, skip_s)
    confusion = np.zeros((_NO_BEAT + 1, _NO_BEAT + 1), dtype=np.int64)
    np.add.at(confusion, (true[score.pairs[:, 0]], given[score.pairs[:, 1]]), 1)
    np.add.at(confusion[:, _NO_BEAT], true[score.missed], 1)
    np.add.at(confusion[_NO_BEAT], given[score.false], 1)
    return ClassScore(confusion)


def gross_classes(scores: Iterable[ClassScore]) -> ClassScore:
    """Pool records, so that every beat weighs the same."""
    nothing = np.zeros((_NO_BEAT + 1, _NO_BEAT + 1), dtype=np.int64)
    return ClassScore(sum((score.confusion for score in scores), nothing))


def compare_engines(samples: ArrayLike, fs_hz: float, model: Model | None = None) -> Agreement:
    """Label an ECG by both engines, and count the beats on which they differ."""
    fixed, exact = (classify(samples, fs_hz, model=model, engine=e) for e in ("fixed", "float"))
    ours, theirs = match_beats(fixed.times_s, exact.times_s, TOLERANCE_S).T
    same = int(np.count_nonzero(fixed.labels[ours] == exact.labels[theirs]))
    return Agreement(len(ours), len(ours) - same, _percent(same, len(ours)))


def _percent(part: int, whole: int) -> float:
    return float(100 * part / whole) if whole else np.nan
