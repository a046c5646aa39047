"""Count hits, misses and false beats."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats
from ..display import Tabular
from ..errors import InputError
from .labels import Labels
from .matching import TOLERANCE_S, Indices, as_times, match_beats


@dataclass(frozen=True, eq=False)
class Score(Tabular):
    """How detections met the labels. A figure with nothing to count is NaN."""

    pairs: Indices
    """Rows of (label index, detection index)."""
    missed: Indices
    """Labels with no detection."""
    false: Indices
    """Detections with no label."""
    errors_s: Floats
    """Detection minus label, for each pair."""

    @property
    def sensitivity_percent(self) -> float:
        return _percent(len(self.pairs), len(self.missed))

    @property
    def positive_predictivity_percent(self) -> float:
        return _percent(len(self.pairs), len(self.false))

    @property
    def f1_percent(self) -> float:
        return _percent(2 * len(self.pairs), len(self.missed) + len(self.false))

    @property
    def bias_ms(self) -> float:
        """The mean timing error."""
        return 1000 * float(self.errors_s.mean()) if len(self.errors_s) else np.nan

    @property
    def jitter_ms(self) -> float:
        """The standard deviation of the timing error."""
        return 1000 * float(self.errors_s.std()) if len(self.errors_s) else np.nan

    def summary(self) -> dict[str, float]:
        """Give the counts and the figures by name."""
        return {
            "true_positives": len(self.pairs),
            "false_negatives": len(self.missed),
            "false_positives": len(self.false),
            "sensitivity_percent": self.sensitivity_percent,
            "positive_predictivity_percent": self.positive_predictivity_percent,
            "f1_percent": self.f1_percent,
            "bias_ms": self.bias_ms,
            "jitter_ms": self.jitter_ms,
        }

    def _summary(self) -> Mapping[str, object]:
        return self.summary()


def score_beats(
    labels: Labels, detected_s: ArrayLike, tolerance_s: float = TOLERANCE_S, skip_s: float = 0
) -> Score:
    """Match the beats outside the unscored spans, from `skip_s` on (300 s in EC57)."""
    if not 0 <= skip_s < np.inf:
        raise InputError(f"The time to skip is {skip_s:g} s; give zero or more.")
    detected = as_times(detected_s)
    labelled, counted = (
        np.flatnonzero(_scored(times_s, labels.unscored_s, skip_s))
        for times_s in (labels.times_s, detected)
    )
    hit, used = match_beats(labels.times_s[labelled], detected[counted], tolerance_s).T
    return Score(
        pairs=np.column_stack([labelled[hit], counted[used]]),
        missed=np.delete(labelled, hit),
        false=np.delete(counted, used),
        errors_s=detected[counted[used]] - labels.times_s[labelled[hit]],
    )


def gross(scores: Iterable[Score]) -> Score:
    """Pool records, so that every beat weighs the same. Indices stay those of their own record."""
    every = [score_beats(Labels(np.empty(0), np.empty(0, dtype=np.str_)), []), *scores]
    return Score(
        pairs=np.concatenate([score.pairs for score in every]),
        missed=np.concatenate([score.missed for score in every]),
        false=np.concatenate([score.false for score in every]),
        errors_s=np.concatenate([score.errors_s for score in every]),
    )


def _scored(times_s: Floats, unscored_s: Floats, skip_s: float) -> Flags:
    scored = times_s >= skip_s if skip_s else np.ones(len(times_s), dtype=bool)
    for start_s, end_s in unscored_s:
        scored &= (times_s < start_s) | (times_s > end_s)
    return scored


def _percent(right: int, wrong: int) -> float:
    return 100 * right / (right + wrong) if right + wrong else np.nan
