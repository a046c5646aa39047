"""Compare HRV with the user's own table of group means."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ..errors import InputError
from .measures import Hrv

Sex = Literal["male", "female"]

AGES_YEARS = (1, 120)


@dataclass(frozen=True)
class Norm:
    """The mean measures of one group. Both ages are inclusive, and no sex means either."""

    sex: Sex | None
    age_min_years: float
    age_max_years: float
    means: dict[str, float]
    """By the names of `Hrv`."""


@dataclass(frozen=True)
class NormComparison:
    """One measure beside its group's mean."""

    value: float | None
    group_mean: float
    below: bool | None


def find_norm(norms: Sequence[Norm], age_years: int, sex: Sex | None) -> Norm:
    """Give the one group that a person belongs to."""
    if not AGES_YEARS[0] <= age_years <= AGES_YEARS[1]:
        raise InputError(f"An age of {age_years} is out of range; give 1 to 120 years.")
    of_age = [each for each in norms if each.age_min_years <= age_years <= each.age_max_years]
    groups = [each for each in of_age if each.sex == sex] or [e for e in of_age if e.sex is None]
    if len(groups) == 1:
        return groups[0]
    if of_age and not groups and sex is None:
        raise InputError("The norms differ by sex; add --sex.")
    person = f"a {sex or 'person'} aged {age_years}"
    if groups:
        raise InputError(f"Several rows of the norms fit {person}; make the age ranges distinct.")
    raise InputError(f"No row of the norms fits {person}; add one.")


def compare_with_norm(hrv: Hrv, norm: Norm) -> dict[str, NormComparison]:
    """Say which measures lie below the group's mean."""
    comparisons = {}
    for name, mean in norm.means.items():
        value = getattr(hrv, name)
        comparisons[name] = NormComparison(value, mean, None if value is None else value < mean)
    return comparisons
