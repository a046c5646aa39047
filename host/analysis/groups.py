"""Compare two groups on one measure, with the tests and the ROC curve of Baldoumas et al."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..display import Axes, Plottable, scalar_fields
from ..errors import InputError
from ..hrv.series_checks import as_series
from ..reference.time_domain import known

FEWEST_IN_GROUP = 3
CAUTION = (
    "The threshold is chosen on these same recordings, so expect less from it on new ones. The "
    "tests assume one recording a person, and one measure chosen beforehand."
)


@dataclass(frozen=True)
class GroupSummary:
    """One group's values, in the measure's unit."""

    count: int
    mean: float
    sd: float
    median: float


@dataclass(frozen=True)
class GroupTest:
    """A two-sided test. A figure is None if neither group varies."""

    statistic: float | None
    p: float | None
    df: float | None = None


@dataclass(frozen=True, eq=False)
class Roc:
    """How well a threshold finds the second group."""

    auc: float
    """From 0.5, chance, to 1."""
    second_is_higher: bool
    threshold: float
    """The one with the greatest sum of sensitivity and specificity."""
    sensitivity_percent: float
    specificity_percent: float
    false_positive_rates: Floats
    true_positive_rates: Floats


@dataclass(frozen=True, eq=False)
class GroupComparison(Plottable):
    """Each statistic is of the first group less the second."""

    first: GroupSummary
    second: GroupSummary
    welch: GroupTest
    student: GroupTest
    """With the two variances pooled."""
    mann_whitney: GroupTest
    roc: Roc
    caution: str = CAUTION

    def _summary(self) -> Mapping[str, object]:
        return {"roc.auc": self.roc.auc, "welch.p": self.welch.p, **scalar_fields(self)}

    def _draw(self, axes: Axes) -> None:
        roc = self.roc
        axes.plot(roc.false_positive_rates, roc.true_positive_rates, label=f"AUC {roc.auc:.3f}")
        axes.plot([0, 1], [0, 1], "--", color="grey")
        axes.set(xlabel="1 − specificity", ylabel="Sensitivity", aspect="equal")
        axes.legend(loc="lower right")


def compare_groups(first: ArrayLike, second: ArrayLike) -> GroupComparison:
    """Compare one value from each member of two independent groups. NaN is left out."""
    groups = known(as_series(first, "first")), known(as_series(second, "second"))
    if min(map(len, groups)) < FEWEST_IN_GROUP:
        raise InputError(
            f"The groups have {len(groups[0])} and {len(groups[1])} values; "
            f"give each at least {FEWEST_IN_GROUP}."
        )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # A group that does not vary.
        welch = scipy.stats.ttest_ind(*groups, equal_var=False)
        student = scipy.stats.ttest_ind(*groups)
    ranks = scipy.stats.mannwhitneyu(*groups)
    return GroupComparison(
        _summary(groups[0]),
        _summary(groups[1]),
        _test(welch),
        _test(student),
        _test(ranks),
        _roc(*groups, float(ranks.statistic)),
    )


def _summary(values: Floats) -> GroupSummary:
    return GroupSummary(
        len(values), float(values.mean()), float(values.std(ddof=1)), float(np.median(values))
    )


def _test(result: Any) -> GroupTest:
    if not math.isfinite(result.statistic + result.pvalue):
        return GroupTest(None, None)
    df = float(result.df) if hasattr(result, "df") else None
    return GroupTest(float(result.statistic), float(result.pvalue), df)


def _roc(first: Floats, second: Floats, first_wins: float) -> Roc:
    """`first_wins` is Mann and Whitney's U, whose share of all pairs is the area."""
    share = first_wins / (len(first) * len(second))
    sign = 1 if share <= 0.5 else -1
    levels = np.unique(sign * np.append(first, second))[::-1]
    cuts = np.concatenate(([np.inf], (levels[1:] + levels[:-1]) / 2, levels[-1:]))
    false, true = (
        1 - np.searchsorted(np.sort(sign * each), cuts) / len(each) for each in (first, second)
    )
    best = 1 + int(np.argmax((true - false)[1:]))
    return Roc(
        auc=max(share, 1 - share),
        second_is_higher=sign > 0,
        threshold=sign * float(cuts[best]),
        sensitivity_percent=100 * float(true[best]),
        specificity_percent=100 * float(1 - false[best]),
        false_positive_rates=false,
        true_positive_rates=true,
    )
