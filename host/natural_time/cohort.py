"""The published features of the thesis's 32 healthy subjects and 67 cardiac inpatients."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, Literal

import numpy as np

from ..arrays import Flags, Floats
from ..display import Tabular
from ..errors import InputError

Source = Literal["ecg", "ppg"]


@dataclass(frozen=True, eq=False)
class Cohort(Tabular):
    """One value for each subject, from 20 min lying still."""

    patient: Flags
    lambda7: Floats
    lambda49: Floats
    sigma_delta_s7: Floats
    n3: Floats

    def _summary(self) -> Mapping[str, object]:
        return {"subjects": len(self.patient), "patients": int(self.patient.sum())}

    def _columns(self) -> Mapping[str, Any]:
        return vars(self)


def check_source(signal: Source) -> None:
    """Refuse a signal for which the thesis has no figures."""
    if signal not in ("ecg", "ppg"):
        raise InputError(f"There are no natural-time limits for {signal!r}; choose ecg or ppg.")


def thesis_cohort(signal: Source) -> Cohort:
    """Give the features that were measured on one of the two simultaneous signals."""
    check_source(signal)
    lines = files(__package__).joinpath("cohort.csv").read_text("utf-8").splitlines()
    table = np.genfromtxt(lines, delimiter=",", names=True, skip_header=1)
    features = ("lambda7", "lambda49", "sigma_delta_s7", "n3")
    return Cohort(table["patient"] == 1, *(table[f"{signal}_{name}"] for name in features))
