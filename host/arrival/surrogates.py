"""How well the variability of a surrogate series follows that of a reference series."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from ..hrv.series_checks import as_series
from .protocol import INDICES, IntervalIndices, reference_position

REFERENCES = ("rri", "sbp", "dbp")
SURROGATES = ("pat", "if1", "if2")
# Two points always lie on a line.
_FEWEST_TO_CORRELATE = 3


@dataclass(frozen=True)
class IndexAgreement:
    """A figure is None where too few pairs are known, or where they do not vary."""

    pairs: int
    mad: float | None
    rmse: float | None
    spearman: float | None
    r_squared: float | None
    wilcoxon_p: float | None
    """Two-sided, of the signed ranks: a small value says that the two differ."""


@dataclass(frozen=True)
class AgreementRow:
    """MAD, RMSE and Spearman are means over subjects; r² and Wilcoxon pool their intervals."""

    index: str
    reference: str
    surrogate: str
    pairs: int
    mad: float | None
    mad_with_reference: float | None
    """Counts the reference interval too, in which the two agree by definition."""
    rmse: float | None
    spearman: float | None
    absolute_spearman: float | None
    """By chance alone this is 0.67 with three intervals and 0.42 with five."""
    r_squared: float | None
    wilcoxon_p: float | None


def index_agreement(reference: ArrayLike, surrogate: ArrayLike) -> IndexAgreement:
    """Compare paired values, leaving out each pair that holds NaN."""
    x, y = as_series(reference, "reference"), as_series(surrogate, "surrogate")
    if len(x) != len(y):
        raise InputError(f"There are {len(x)} and {len(y)} values; pass them in pairs.")
    known = ~np.isnan(x + y)
    x, y = x[known], y[known]
    if not len(x):
        return IndexAgreement(0, None, None, None, None, None)
    varied = len(x) >= _FEWEST_TO_CORRELATE and np.ptp(x) > 0 and np.ptp(y) > 0
    return IndexAgreement(
        pairs=len(x),
        mad=float(np.abs(x - y).mean()),
        rmse=float(np.sqrt(np.mean((x - y) ** 2))),
        spearman=float(scipy.stats.spearmanr(x, y).statistic) if varied else None,
        r_squared=float(np.corrcoef(x, y)[0, 1] ** 2) if varied else None,
        wilcoxon_p=float(scipy.stats.wilcoxon(x, y).pvalue)
        if len(x) > 1 and (x != y).any()
        else None,
    )


def agreement_table(
    subjects: Sequence[IntervalIndices],
    references: Sequence[str] = REFERENCES,
    surrogates: Sequence[str] = SURROGATES,
) -> list[AgreementRow]:
    """Compare the relative indices of each pair of series that any subject has."""
    rows = []
    for index, reference, surrogate in product(INDICES, references, surrogates):
        having = [each for each in subjects if {reference, surrogate} <= each.relative.keys()]
        if having:
            rows.append(_row(having, index, reference, surrogate))
    return rows


def _row(
    subjects: list[IntervalIndices], index: str, reference: str, surrogate: str
) -> AgreementRow:
    whole: list[IndexAgreement] = []
    others: list[Floats] = []
    for subject in subjects:
        both = np.array([subject.relative[name][index] for name in (reference, surrogate)], float)
        whole.append(index_agreement(*both))
        others.append(np.delete(both, reference_position(subject.intervals, subject.reference), 1))
    apart = [index_agreement(*both) for both in others]
    pooled = index_agreement(*np.hstack(others))
    ranks = [each.spearman for each in whole if each.spearman is not None]
    return AgreementRow(
        index,
        reference,
        surrogate,
        pooled.pairs,
        mad=_mean([each.mad for each in apart]),
        mad_with_reference=_mean([each.mad for each in whole if each.pairs > 1]),
        rmse=_mean([each.rmse for each in apart]),
        spearman=_mean(ranks),
        absolute_spearman=_mean([abs(rank) for rank in ranks]),
        r_squared=pooled.r_squared,
        wilcoxon_p=pooled.wilcoxon_p,
    )


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) / len(known) if known else None
