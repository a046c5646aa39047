"""The variability of any series with one value a beat: pressure, arrival time and so on."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..display import Tabular
from ..reference import time_domain
from .series_checks import as_series
from .spectrum import DEFAULT_SETTINGS, SpectrumSettings, power_spectrum


@dataclass(frozen=True)
class Variability(Tabular):
    """In the series' unit; the band powers are in its square."""

    count: int
    mean: float | None
    sdnn: float | None
    rmssd: float | None
    lf: float | None
    hf: float | None
    reasons: dict[str, str]
    """Why a measure is None, by its name."""


def variability(
    times_s: ArrayLike, values: ArrayLike, settings: SpectrumSettings = DEFAULT_SETTINGS
) -> Variability:
    """Measure values at beat times. NaN marks a gap or a rejected beat."""
    series = as_series(values, "values")
    spectrum = power_spectrum(times_s, series, settings)
    count = len(time_domain.known(series))
    reasons = {band: why for band, why in spectrum.reasons.items() if band != "vlf"}
    if count < 1:
        reasons["mean"] = "There are no values."
    if count < 2:
        reasons["sdnn"] = "Needs two values."
    if not len(time_domain.differences(series)):
        reasons["rmssd"] = "Needs two successive values."
    return Variability(
        count=count,
        mean=None if "mean" in reasons else float(np.nanmean(series)),
        sdnn=None if "sdnn" in reasons else time_domain.sdnn(series),
        rmssd=None if "rmssd" in reasons else time_domain.rmssd(series),
        lf=spectrum.lf,
        hf=spectrum.hf,
        reasons=reasons,
    )
