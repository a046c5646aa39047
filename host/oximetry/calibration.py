"""The curve from R to SpO2: the default, a user's own, and one fitted to a reference oximeter."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import as_samples
from ..arrays import Floats
from ..errors import InputError
from ..firmware.chains.with_oximetry import CALIBRATION, CALIBRATION_LIMIT
from .trend import OximetryTrend

CAUTION = (
    "SpO2 is uncalibrated: the default curve read about 10 points high below 85 % on the one such "
    "set that we tried (one person, another Maxim part); this is not a medical device."
)
CALIBRATED_CAUTION = (
    "SpO2 follows the calibration given, which holds only for its own sensor and range; "
    "this is not a medical device."
)

Terms = tuple[float, float, float]
DEFAULT_TERMS: Terms = (CALIBRATION[0] / 100, CALIBRATION[1] / 100, CALIBRATION[2] / 100)
_LARGEST_TERM = CALIBRATION_LIMIT / 100

# Oximeters print 0, 127 or -999 for "no reading".
_REFERENCE_RANGE_PERCENT = (40, 100)
_FEWEST_PAIRS = 3
# A reference that was noted only now and then holds for readings this near.
_NEAREST_S = 5.0
# Reference oximeters give whole points, so a narrow range cannot show a slope or a bend.
_SPAN_FOR_SLOPE_PERCENT = 4
_SPAN_FOR_BEND_PERCENT = 15
_PAIRS_FOR_BEND = 20
_LEAST_CORRELATION = 0.5


@dataclass(frozen=True)
class Calibration:
    """A fitted curve, and how well it matches the readings that it was fitted to."""

    terms: Terms
    """SpO2 = a + b*R + c*R*R, as a profile's `spo2_calibration` takes them."""
    shape: str
    """What the reference's range allowed: "offset" (the default slope), "line" or "parabola"."""
    pairs: int
    lowest_percent: float
    highest_percent: float
    rms_error_percent: float


def checked_terms(calibration: "Calibration | Iterable[float] | str | None") -> Terms:
    """Give a, b and c from a fit, two or three numbers, or text such as "110,-25"."""
    if calibration is None:
        return DEFAULT_TERMS
    if isinstance(calibration, Calibration):
        calibration = calibration.terms
    given = calibration.replace(",", " ").split() if isinstance(calibration, str) else calibration
    try:
        terms = [round(float(term), 2) for term in given]
    except (TypeError, ValueError):
        terms = []
    if len(terms) not in (2, 3) or not all(abs(term) <= _LARGEST_TERM for term in terms):
        raise InputError(
            f"The calibration {calibration!r} is not a curve; give a, b and c of "
            f"SpO2 = a + b*R + c*R*R, each within ±{_LARGEST_TERM:g}, such as 110,-25,0."
        )
    return terms[0], terms[1], terms[2] if len(terms) == 3 else 0.0


def fit_calibration(trend: OximetryTrend, reference: ArrayLike, fs_hz: float) -> Calibration:
    """Fit the curve to a reference oximeter's SpO2 in %, sampled from the same start as the light.

    NaN, and values outside 40 to 100, mean that the reference gave no reading.
    """
    if not isinstance(trend, OximetryTrend):
        raise InputError("A calibration needs readings of R; pass what measure_oximetry gives.")
    if not (isinstance(fs_hz, int | float | np.number) and 0 < fs_hz < math.inf):
        raise InputError(f"The reference's rate {fs_hz!r} is not a rate; give it in Hz.")
    if trend.reason:
        raise InputError(trend.reason)
    paired = _at_readings(trend, as_samples(reference).astype(np.float64), float(fs_hz))
    ratios, spo2 = trend.ratio_trend[np.isfinite(paired)], paired[np.isfinite(paired)]
    if len(spo2) < _FEWEST_PAIRS:
        raise InputError(
            f"Only {len(spo2)} readings have a reference value of 40 to 100 % beside them, and a "
            f"calibration needs {_FEWEST_PAIRS}; check the column, or record for longer."
        )
    shape, terms = _fit(ratios, spo2)
    errors = np.polynomial.polynomial.polyval(ratios, terms) - spo2
    rms = float(np.sqrt(np.mean(errors**2)))
    return Calibration(terms, shape, len(spo2), float(spo2.min()), float(spo2.max()), rms)


def _at_readings(trend: OximetryTrend, reference: Floats, fs_hz: float) -> Floats:
    """Give the reference's median during each reading, or failing that near it, or NaN."""
    low, high = _REFERENCE_RANGE_PERCENT
    valid = np.flatnonzero((reference >= low) & (reference <= high))
    values, times_s = reference[valid], valid / fs_hz
    paired = np.full(trend.readings, np.nan)
    for margin_s in (_NEAREST_S, 0.0):
        firsts = np.searchsorted(times_s, trend.starts_s - margin_s)
        ends = np.searchsorted(times_s, trend.times_s + margin_s, side="right")
        for index in np.flatnonzero(ends > firsts):
            paired[index] = np.median(values[firsts[index] : ends[index]])
    return paired


def _fit(ratios: Floats, spo2: Floats) -> tuple[str, Terms]:
    """Fit as many terms as the range of the reference can settle."""
    span = np.ptp(np.percentile(spo2, [5, 95]))
    if span < _SPAN_FOR_SLOPE_PERCENT:
        slope = DEFAULT_TERMS[1]
        return "offset", checked_terms((float(np.mean(spo2 - slope * ratios)), slope))
    if np.ptp(ratios) == 0 or np.corrcoef(ratios, spo2)[0, 1] > -_LEAST_CORRELATION:
        raise InputError(
            "R does not rise as the reference falls, so no curve fits; check that the two were "
            "recorded together, and that red and IR are not swapped."
        )
    fit = np.polynomial.polynomial.polyfit
    if span >= _SPAN_FOR_BEND_PERCENT and len(spo2) >= _PAIRS_FOR_BEND and len(set(ratios)) > 3:
        a, b, c = fit(ratios, spo2, 2)
        falls_throughout = max(b + 2 * c * ratios.min(), b + 2 * c * ratios.max()) < 0
        if falls_throughout and max(abs(a), abs(b), abs(c)) <= _LARGEST_TERM:
            return "parabola", checked_terms((a, b, c))
    line = fit(ratios, spo2, 1)
    if np.abs(line).max() > _LARGEST_TERM:
        raise InputError(
            "R barely moves as the reference falls, so no curve fits; check that the red and IR "
            "channels hold different colours."
        )
    return "line", checked_terms(line)
