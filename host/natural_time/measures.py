"""The complexity measures of natural time (Varotsos, Sarlis and Skordas)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..display import Axes, Plottable
from ..errors import InputError
from ..hrv.rules import five_beat_rule
from ..hrv.series_checks import as_positive_series, as_timed_intervals
from ..reference.time_domain import known
from .entropy import entropies

BASE_SCALE = 3
USUAL_SCALES = (5, 7, 49, 60)
# σ[ΔS₃] of shuffled intervals, over their coefficient of variation.
SHUFFLED_SIGMA3 = 0.014213374
RATE_BEATS = 5
SHORTEST_BLOCK = 101
MOST_SCALES = 200
MOST_SHUFFLES = 1000
# Below this, a fluctuation is the rounding error of a series that does not vary.
_LEAST_FLUCTUATION = 1e-11
_FEW = "Natural time from 100 intervals or fewer is mostly chance."


@dataclass(frozen=True)
class ScaleMeasures:
    """The measures at one window length l. The shuffled ones are None unless asked for."""

    sigma_s: float | None = None
    """δS, the standard deviation of S."""
    sigma_delta_s: float | None = None
    """σ[ΔS]."""
    big_lambda: float | None = None
    """Λ = σ[ΔS] at l over that at 3."""
    small_lambda: float | None = None
    """λ = δS at l over that at 3."""
    shuffled_n: float | None = None
    """N = σ[ΔS] of the shuffled intervals over σ[ΔS]."""
    shuffled_nu: float | None = None
    """ν = δS of the shuffled intervals over δS."""


@dataclass(frozen=True)
class NaturalTime(Plottable):
    """A measure that the series cannot give is None."""

    intervals: int
    """How many are left after the outlier rule."""
    outliers: int
    duration_s: float
    min_hr_bpm: float | None
    mean_hr_bpm: float | None
    max_hr_bpm: float | None
    lambda7: float | None
    """Λ₇, the capital."""
    lambda49: float | None
    sigma_delta_s7: float | None
    n3: float | None
    scales: dict[int, ScaleMeasures]
    reasons: dict[str, str]
    """Why a measure is None, by its name."""
    caution: str | None = None
    """What a reader must know beside these figures."""

    def _summary(self) -> Mapping[str, object]:
        names = ("intervals", "outliers", "lambda7", "lambda49", "sigma_delta_s7", "n3", "caution")
        return {name: getattr(self, name) for name in names}

    def _draw(self, axes: Axes) -> None:
        lambdas = np.array([each.big_lambda for each in self.scales.values()], dtype=np.float64)
        axes.plot(list(self.scales), lambdas, "o-")
        axes.set(xlabel="Scale, beats", ylabel="Λ")


def remove_outliers(intervals: ArrayLike) -> tuple[Floats, int]:
    """Apply the five-beat rule. Give what is left, gaps included, and the number of outliers."""
    series = as_positive_series(intervals, "intervals")
    outliers, edges = five_beat_rule(series)
    return series[~(outliers | edges)], int(outliers.sum())


def measure_natural_time(
    intervals_s: ArrayLike,
    scales: Sequence[int] = USUAL_SCALES,
    *,
    outlier_rule: bool = True,
    shuffles: int = 0,
    seed: int = 0,
) -> NaturalTime:
    """Measure at `scales`, and always at 3, 7 and 49. No window spans a gap (NaN).

    The shuffled measures are means over `shuffles` seeded permutations.
    """
    if len(scales) > MOST_SCALES or not 0 <= shuffles <= MOST_SHUFFLES:
        raise InputError(f"Ask for at most {MOST_SCALES} scales and 0 to {MOST_SHUFFLES} shuffles.")
    series, _ = as_timed_intervals(intervals_s, None)
    series, outliers = remove_outliers(series) if outlier_rule else (series, 0)
    by_scale = _scale_measures(series, sorted({BASE_SCALE, 7, 49, *scales}), shuffles, seed)
    values = known(series)
    shuffled3 = SHUFFLED_SIGMA3 * _deviation(values) / values.mean() if len(values) else math.nan
    headline = {
        "lambda7": (by_scale[7].big_lambda, 7),
        "lambda49": (by_scale[49].big_lambda, 49),
        "sigma_delta_s7": (by_scale[7].sigma_delta_s, 7),
        "n3": (_ratio(shuffled3, by_scale[BASE_SCALE].sigma_delta_s or math.nan), BASE_SCALE),
    }
    rates_bpm = _rates_bpm(series)
    return NaturalTime(
        intervals=len(values),
        outliers=outliers,
        duration_s=float(values.sum()),
        min_hr_bpm=float(rates_bpm.min()) if len(rates_bpm) else None,
        mean_hr_bpm=float(rates_bpm.mean()) if len(rates_bpm) else None,
        max_hr_bpm=float(rates_bpm.max()) if len(rates_bpm) else None,
        **{name: value for name, (value, _) in headline.items()},
        scales=by_scale,
        reasons={
            name: _reason(by_scale[scale], scale)
            for name, (value, scale) in headline.items()
            if value is None
        },
        caution=_FEW if len(values) < SHORTEST_BLOCK else None,
    )


def measure_blocks(
    intervals_s: ArrayLike, block_intervals: int, scales: Sequence[int] = USUAL_SCALES
) -> tuple[NaturalTime, ...]:
    """Apply the outlier rule once, then measure each complete, disjoint block."""
    if block_intervals < SHORTEST_BLOCK:
        raise InputError(f"A block of {block_intervals} intervals is too short; use more than 100.")
    series, _ = remove_outliers(intervals_s)
    places = np.flatnonzero(~np.isnan(series))
    firsts, lasts = places[::block_intervals], places[block_intervals - 1 :: block_intervals]
    return tuple(
        measure_natural_time(series[first : last + 1], scales, outlier_rule=False)
        for first, last in zip(firsts, lasts, strict=False)
    )


def fluctuation_ratio(intervals: ArrayLike, durations: ArrayLike, scale: int) -> float | None:
    """Give ρ: δS of the RR intervals over δS of the QRS or QT durations."""
    rr, other = (_deviation(entropies(each, scale).forward) for each in (intervals, durations))
    return _ratio(rr, other)


def _scale_measures(
    series: Floats, scales: list[int], shuffles: int, seed: int
) -> dict[int, ScaleMeasures]:
    actual = _fluctuations(series, scales)
    generator = np.random.default_rng(seed)
    drawn = [_fluctuations(generator.permutation(known(series)), scales) for _ in range(shuffles)]
    shuffled = np.mean(drawn, axis=0) if drawn else np.full_like(actual, np.nan)
    base_s, base_change = actual[scales.index(BASE_SCALE)]
    return {
        scale: ScaleMeasures(
            sigma_s=_ratio(s, 1),
            sigma_delta_s=_ratio(change, 1),
            big_lambda=_ratio(change, base_change),
            small_lambda=_ratio(s, base_s),
            shuffled_n=_ratio(shuffled_change, change),
            shuffled_nu=_ratio(shuffled_s, s),
        )
        for scale, (s, change), (shuffled_s, shuffled_change) in zip(
            scales, actual, shuffled, strict=True
        )
    }


def _fluctuations(series: Floats, scales: list[int]) -> Floats:
    """Give a row of δS and σ[ΔS] for each scale."""
    found = (entropies(series, scale) for scale in scales)
    return np.array([(_deviation(each.forward), _deviation(each.change)) for each in found])


def _deviation(values: Floats) -> float:
    present = known(values)
    return float(present.std(ddof=1)) if len(present) > 1 else math.nan


def _ratio(numerator: float, denominator: float) -> float | None:
    defined = denominator > _LEAST_FLUCTUATION and not math.isnan(numerator)
    return float(numerator / denominator) if defined else None


def _rates_bpm(series_s: Floats) -> Floats:
    if len(series_s) < RATE_BEATS:
        return np.empty(0)
    return 60 * RATE_BEATS / known(np.correlate(series_s, np.ones(RATE_BEATS)))


def _reason(measures: ScaleMeasures, scale: int) -> str:
    if measures.sigma_delta_s is None:
        return f"Needs {scale + 1} intervals in a row after the outlier rule."
    return "The intervals do not vary."
