"""Bland-Altman agreement of PPG intervals with ECG intervals."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..display import Axes, Plottable
from ..errors import InputError
from .cleaning import Cleaned
from .series_checks import as_series

FEWEST_PAIRS = 3
LIMIT_SDS = 1.96
# A monitor's own filters can hold its PPG back by more than a beat, or its ECG behind its PPG.
DELAYS_S = (-0.5, 2.0)
USUAL_DELAY_S = 0.4
DELAY_TOLERANCE_S = 0.15
_CLEARLY_STEADIER = 2
_BEAT_SHIFTS = range(-2, 7)


@dataclass(frozen=True, eq=False)
class Agreement(Plottable):
    """Differences are PPG minus ECG."""

    pairs: int
    bias_ms: float
    sd_ms: float
    lower_limit_ms: float
    upper_limit_ms: float
    correlation: float | None
    """Pearson's r; None if either series is constant."""
    means_ms: Floats
    differences_ms: Floats

    def _columns(self) -> Mapping[str, Any]:
        return {"mean_ms": self.means_ms, "difference_ms": self.differences_ms}

    def _draw(self, axes: Axes) -> None:
        axes.plot(self.means_ms, self.differences_ms, ".", alpha=0.5)
        axes.axhline(self.bias_ms, color="black")
        for limit_ms in (self.lower_limit_ms, self.upper_limit_ms):
            axes.axhline(limit_ms, color="black", linestyle="--")
        axes.set(xlabel="Mean of the two, ms", ylabel="PPG minus ECG, ms")


def bland_altman(ecg_intervals_s: ArrayLike, ppg_intervals_s: ArrayLike) -> Agreement:
    """Compare intervals that are already paired. A pair with a NaN is left out."""
    ecg_ms = 1000 * as_series(ecg_intervals_s, "ecg_intervals_s")
    ppg_ms = 1000 * as_series(ppg_intervals_s, "ppg_intervals_s")
    if len(ecg_ms) != len(ppg_ms):
        raise InputError("The two series differ in length; pair them with pair_intervals first.")
    both = ~np.isnan(ecg_ms + ppg_ms)
    ecg_ms, ppg_ms = ecg_ms[both], ppg_ms[both]
    if len(ecg_ms) < FEWEST_PAIRS:
        raise InputError(f"Agreement needs {FEWEST_PAIRS} pairs of intervals; record for longer.")
    differences_ms = ppg_ms - ecg_ms
    bias_ms, sd_ms = float(differences_ms.mean()), float(differences_ms.std(ddof=1))
    varies = min(np.ptp(ecg_ms), np.ptp(ppg_ms)) > 1e-6
    return Agreement(
        pairs=len(ecg_ms),
        bias_ms=bias_ms,
        sd_ms=sd_ms,
        lower_limit_ms=bias_ms - LIMIT_SDS * sd_ms,
        upper_limit_ms=bias_ms + LIMIT_SDS * sd_ms,
        correlation=float(np.corrcoef(ecg_ms, ppg_ms)[0, 1]) if varies else None,
        means_ms=(ecg_ms + ppg_ms) / 2,
        differences_ms=differences_ms,
    )


def pair_intervals(ecg: Cleaned, ppg: Cleaned) -> tuple[Floats, Floats]:
    """Give the kept ECG and PPG intervals, in seconds, that lie between the same two beats."""
    ecg_ends_s, ecg_s = ecg.times_s[ecg.kept], ecg.raw_s[ecg.kept]
    ppg_ends_s, ppg_s = ppg.times_s[ppg.kept], ppg.raw_s[ppg.kept]
    if not len(ecg_s) or not len(ppg_s):
        return np.empty(0), np.empty(0)
    expected_s = ecg_ends_s + _steadiest_delay_s(ecg_ends_s, ppg_ends_s)
    nearest = np.searchsorted((ppg_ends_s[1:] + ppg_ends_s[:-1]) / 2, expected_s)
    end_error_s = ppg_ends_s[nearest] - expected_s
    start_error_s = end_error_s - ppg_s[nearest] + ecg_s
    paired = np.maximum(np.abs(end_error_s), np.abs(start_error_s)) <= DELAY_TOLERANCE_S
    return ecg_s[paired], ppg_s[nearest[paired]]


def _steadiest_delay_s(ecg_s: Floats, ppg_s: Floats) -> float:
    """Find the delay to a beat's own pulse: that to any other also varies with the rhythm."""
    following = np.searchsorted(ppg_s, ecg_s)
    candidates = []
    for shift in _BEAT_SHIFTS:
        delays_s = ppg_s[np.clip(following + shift, 0, len(ppg_s) - 1)] - ecg_s
        typical_s = float(np.quantile(delays_s, 0.5, method="lower"))
        if DELAYS_S[0] <= typical_s <= DELAYS_S[1]:
            nearest = np.searchsorted((ppg_s[1:] + ppg_s[:-1]) / 2, ecg_s + typical_s)
            # Changes from beat to beat ignore slow drift in the delay itself.
            changes_s = np.abs(np.diff(ppg_s[nearest] - ecg_s, prepend=typical_s))
            candidates.append((np.minimum(changes_s, DELAY_TOLERANCE_S).mean(), typical_s))
    best = min((change for change, _ in candidates), default=0.0)
    # A steady rhythm, or one that repeats with each breath, fits several beats about as well.
    close = [delay_s for change, delay_s in candidates if change <= _CLEARLY_STEADIER * best]
    return min(close, key=lambda delay_s: abs(delay_s - USUAL_DELAY_S), default=USUAL_DELAY_S)
