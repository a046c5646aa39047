"""Every HRV measure of one interval series, or the reason why it cannot be given."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..display import Axes, Plottable
from ..errors import InputError
from ..reference import time_domain
from .histogram import Histogram, baevsky_index, histogram
from .nonlinear import dfa_alpha, sample_entropy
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
    "total_power_ms2": ("Total power", "ms²"),
    "lf_nu": ("Normalised LF", "n.u."),
    "hf_nu": ("Normalised HF", "n.u."),
    "vlf_peak_hz": ("VLF peak", "Hz"),
    "lf_peak_hz": ("LF peak", "Hz"),
    "hf_peak_hz": ("HF peak", "Hz"),
    "baevsky_index": ("Baevsky's index", ""),
    "dfa_alpha1": ("DFA α1", ""),
    "dfa_alpha2": ("DFA α2", ""),
    "sample_entropy": ("Sample entropy", ""),
}
SHORTEST_S = 30
SHORTEST_TRIANGULAR_S = 100
FEWEST_SEGMENTS = 3
FEWEST_NONLINEAR_INTERVALS = 50
FEWEST_ALPHA2_INTERVALS = 160
# The lengths of DFA's boxes, in beats. No box is longer than a tenth of the series.
ALPHA1_BEATS = range(4, 12)
ALPHA2_BEATS = range(12, 65)
# A minute of beats is the usual least, and a measurement of that length loses a few at its ends.
USUAL_SHORTEST_S = 55
HANDFUL_INTERVALS = 30
# Less than this is the rounding error of a series that does not vary.
_LEAST_POWER_MS2 = 1e-12
_UNDEFINED = "Needs intervals that vary, in longer unbroken runs."

# A formula, and the reason not to apply it if there is one.
_Plan = dict[str, tuple[Callable[[], float | None], str | None]]


@dataclass(frozen=True, eq=False)
class Hrv(Plottable):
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
    total_power_ms2: float | None = None
    lf_nu: float | None = None
    """LF as a percentage of LF and HF together."""
    hf_nu: float | None = None
    vlf_peak_hz: float | None = None
    lf_peak_hz: float | None = None
    hf_peak_hz: float | None = None
    baevsky_index: float | None = None
    dfa_alpha1: float | None = None
    dfa_alpha2: float | None = None
    sample_entropy: float | None = None
    histogram: Histogram | None = None
    caution: str | None = None
    """What a reader must know beside these figures."""

    def _summary(self) -> Mapping[str, object]:
        return {name: getattr(self, name) for name in ("intervals", *MEASURES, "caution")}

    def _draw(self, axes: Axes) -> None:
        """Draw the spectrum, or the histogram of a series that is too short for one."""
        if len(self.spectrum.density) or self.histogram is None:
            self.spectrum.plot(axes).set_ylabel("Density, ms²/Hz")
        else:
            axes.bar(self.histogram.centres_ms, self.histogram.counts, self.histogram.bin_ms)
            axes.set(xlabel="Interval, ms", ylabel="Count")


def measure_hrv(
    intervals_s: ArrayLike,
    times_s: ArrayLike | None = None,
    *,
    settings: SpectrumSettings = DEFAULT_SETTINGS,
    convention: Convention = "thesis",
) -> Hrv:
    """Measure intervals as they are, with no cleaning. NaN marks a gap or a rejected interval.

    `times_s` says when each interval ends; pass it if there are gaps, so that they keep their
    length. The convention "neurokit2" divides pNN50 by N, not N - 1, starts the triangular
    index's bins at zero, not at the shortest interval, and lets DFA's boxes pass 64 beats.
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
        **_nonlinear(intervals_ms, times, settings, convention == "neurokit2"),
    }
    figures = {name: None if reason else formula() for name, (formula, reason) in plan.items()}
    return Hrv(
        intervals=len(time_domain.known(intervals)),
        **figures,
        spectrum=spectrum,
        reasons={name: plan[name][1] or _UNDEFINED for name in plan if figures[name] is None},
        histogram=histogram(intervals_ms),
        caution=_brevity(time_domain.known(intervals)),
    )


def _brevity(intervals_s: Floats) -> str | None:
    count = len(intervals_s)
    if 0 < count < HANDFUL_INTERVALS:
        return (
            f"The rate comes from only {count} interval{'s' * (count > 1)}, so it is rough; "
            "record for a minute or more."
        )
    if 0 < intervals_s.sum() < USUAL_SHORTEST_S:
        return "HRV is usually taken over 60 s or more; this is less."
    return None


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
        "baevsky_index": (lambda: baevsky_index(nn_ms), short),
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
    no_ratio = spectrum.reasons.get("lf", no_hf)

    def peak_hz(band: str) -> float | None:
        return spectrum.peak_hz(band) if getattr(spectrum, band) >= _LEAST_POWER_MS2 else None

    return {
        "vlf_ms2": (lambda: spectrum.vlf, spectrum.reasons.get("vlf")),
        "lf_ms2": (lambda: lf, spectrum.reasons.get("lf")),
        "hf_ms2": (lambda: hf, spectrum.reasons.get("hf")),
        "lf_hf_ratio": (lambda: lf / hf, no_ratio),
        "total_power_ms2": (lambda: (spectrum.vlf or 0.0) + lf + hf, spectrum.reasons.get("vlf")),
        "lf_nu": (lambda: 100 * lf / (lf + hf), no_ratio),
        "hf_nu": (lambda: 100 * hf / (lf + hf), no_ratio),
        **{
            f"{band}_peak_hz": (partial(peak_hz, band), spectrum.reasons.get(band))
            for band in spectrum.settings.bands_hz
        },
    }


def _nonlinear(
    nn_ms: Floats, times_s: Floats, settings: SpectrumSettings, like_neurokit: bool
) -> _Plan:
    count = len(time_domain.known(nn_ms))
    few, few_for_alpha2 = (
        f"Needs {needed} kept intervals; there are {count}." if count < needed else None
        for needed in (FEWEST_NONLINEAR_INTERVALS, FEWEST_ALPHA2_INTERVALS)
    )
    past_tenth = (count + 1) // 10 + 1
    stop = past_tenth if like_neurokit else min(past_tenth, ALPHA2_BEATS.stop)
    alpha = partial(dfa_alpha, nn_ms, times_s, longest_bridge_s=settings.longest_bridge_s)
    return {
        "dfa_alpha1": (partial(alpha, ALPHA1_BEATS), few),
        "dfa_alpha2": (partial(alpha, range(ALPHA2_BEATS.start, stop)), few_for_alpha2),
        "sample_entropy": (partial(sample_entropy, nn_ms), few),
    }
