"""Every HRV measure of one interval series, or the reason why it cannot be given."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from ..reference import time_domain
from .series_checks import as_timed_intervals
from .spectrum import DEFAULT_SETTINGS, Spectrum, SpectrumSettings, power_spectrum

Convention = Literal["thesis", "neurokit2"]

# The usual name and the unit of each figure in `Hrv`.
MEASURES = {
    "mean_hr_bpm": ("Mean rate", "bpm"),
    "mean_nn_ms": ("Mean interval", "ms"),
    "sdnn_ms": ("SDNN", "ms"),
    "rmssd_ms": ("RMSSD", "ms"),
    "pnn50_percent": ("pNN50", "%"),
    "amo_percent": ("AMo", "%"),
    "medsd_ms": ("MedSD", "ms"),
    "sd1_ms": ("SD1", "ms"),
    "sd2_ms": ("SD2", "ms"),
    "triangular_index": ("Triangular index", ""),
    "sdann_ms": ("SDANN", "ms"),
    "sdnn_index_ms": ("SDNN index", "ms"),
    "vlf_ms2": ("VLF", "ms²"),
    "lf_ms2": ("LF", "ms²"),
    "hf_ms2": ("HF", "ms²"),
    "lf_hf_ratio": ("LF/HF", ""),
}
SHORTEST_S = 30
SHORTEST_TRIANGULAR_S = 100
FEWEST_SEGMENTS = 3
# Less than this is the rounding error of a series that does not vary.
_LEAST_POWER_MS2 = 1e-12

# A formula, and the reason not to apply it if there is one.
_Plan = dict[str, tuple[Callable[[], float | None], str | None]]


@dataclass(frozen=True, eq=False)
class Hrv:
    """Heart rate variability. A measure that the series cannot give is None."""

    intervals: int
    mean_hr_bpm: float | None
    mean_nn_ms: float | None
    sdnn_ms: float | None
    rmssd_ms: float | None
    pnn50_percent: float | None
    amo_percent: float | None
    medsd_ms: float | None
    sd1_ms: float | None
    sd2_ms: float | None
    triangular_index: float | None
    sdann_ms: float | None
    sdnn_index_ms: float | None
    vlf_ms2: float | None
    lf_ms2: float | None
    hf_ms2: float | None
    lf_hf_ratio: float | None
    spectrum: Spectrum
    reasons: dict[str, str]
    """Why a measure is None, by its name."""


def measure_hrv(
    intervals_s: ArrayLike,
    times_s: ArrayLike | None = None,
    *,
    settings: SpectrumSettings = DEFAULT_SETTINGS,
    convention: Convention = "thesis",
) -> Hrv:
    """Measure intervals as they are, with no cleaning. NaN marks a gap or a rejected interval.

    `times_s` says when each interval ends; pass it if there are gaps, so that they keep their
    length. The convention "neurokit2" divides pNN50 by N, not N - 1, and starts the triangular
    index's bins at zero, not at the shortest interval.
    """
    if convention not in ("thesis", "neurokit2"):
        raise InputError(f"There is no convention {convention!r}; choose thesis or neurokit2.")
    intervals, times = as_timed_intervals(intervals_s, times_s)
    intervals_ms = 1000 * intervals
    spectrum = power_spectrum(times, intervals_ms, settings)
    plan = {
        **_short_term(intervals_ms, convention == "neurokit2"),
        **_long_term(intervals_ms, times),
        **_bands(spectrum),
    }
    return Hrv(
        intervals=len(time_domain.known(intervals)),
        **{name: None if reason else formula() for name, (formula, reason) in plan.items()},
        spectrum=spectrum,
        reasons={name: reason for name, (_, reason) in plan.items() if reason},
    )


def _too_short(intervals_ms: Floats, needed_s: int) -> str | None:
    covered_s = math.floor(round(np.nansum(intervals_ms) / 1000, 6))
    if covered_s < needed_s:
        return f"Needs {needed_s} s of kept intervals; there are {covered_s} s."
    if len(time_domain.differences(intervals_ms)) < time_domain.FEWEST_DIFFERENCES:
        return f"Needs {time_domain.FEWEST_DIFFERENCES} pairs of successive kept intervals."
    return None


def _short_term(nn_ms: Floats, like_neurokit: bool) -> _Plan:
    empty = None if len(time_domain.known(nn_ms)) else "There are no kept intervals."
    short = _too_short(nn_ms, SHORTEST_S)
    return {
        "mean_hr_bpm": (lambda: time_domain.mean_rate_bpm(nn_ms), empty),
        "mean_nn_ms": (lambda: float(np.nanmean(nn_ms)), empty),
        "sdnn_ms": (lambda: time_domain.sdnn(nn_ms), short),
        "rmssd_ms": (lambda: time_domain.rmssd(nn_ms), short),
        "pnn50_percent": (lambda: time_domain.pnn50_percent(nn_ms, int(like_neurokit)), short),
        "amo_percent": (lambda: time_domain.amo_percent(nn_ms), short),
        "medsd_ms": (lambda: time_domain.medsd(nn_ms), short),
        "sd1_ms": (lambda: time_domain.sd1(nn_ms), short),
        "sd2_ms": (lambda: time_domain.sd2(nn_ms), short),
        "triangular_index": (
            lambda: time_domain.triangular_index(nn_ms, 0 if like_neurokit else np.nanmin(nn_ms)),
            _too_short(nn_ms, SHORTEST_TRIANGULAR_S),
        ),
    }


def _long_term(nn_ms: Floats, times_s: Floats) -> _Plan:
    segments = time_domain.five_minute_segments(nn_ms, times_s)
    few = None
    if len(segments) < FEWEST_SEGMENTS:
        few = f"Needs {FEWEST_SEGMENTS} segments of 5 min; found {len(segments)}."
    return {
        "sdann_ms": (lambda: time_domain.sdnn(np.array([each.mean() for each in segments])), few),
        "sdnn_index_ms": (lambda: float(np.mean(list(map(time_domain.sdnn, segments)))), few),
    }


def _bands(spectrum: Spectrum) -> _Plan:
    lf, hf = spectrum.lf or 0.0, spectrum.hf or 0.0
    no_hf = "There is no HF power to divide by." if hf < _LEAST_POWER_MS2 else None
    return {
        "vlf_ms2": (lambda: spectrum.vlf, spectrum.reasons.get("vlf")),
        "lf_ms2": (lambda: lf, spectrum.reasons.get("lf")),
        "hf_ms2": (lambda: hf, spectrum.reasons.get("hf")),
        "lf_hf_ratio": (lambda: lf / hf, spectrum.reasons.get("lf", no_hf)),
    }
