"""Score readings against the truth."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Flags, Floats
from ..scoring.matching import TOLERANCE_S, match_beats
from .readings import Readings
from .result import ProgramScore, Series

RATE_WINDOW_S = 8
# A program reports a beat some time after it: the pulse's travel, then its filters' delay.
_LAGS_S = np.arange(-0.2, 1.21, 0.02)
_LAG_FIT_BEATS = 300
# A rate stands until the next one, for at least this long or twice the usual time between two.
_SHORTEST_HOLD_S = 3
_COVERAGE_STEP_S = 0.1


@dataclass(frozen=True)
class Truth:
    """What the readings should have been."""

    source: str
    beats_s: Floats
    spo2_percent: Series | None
    unscored_s: Floats = field(default_factory=lambda: np.empty((0, 2)))
    """Rows of start and end."""

    def counts(self, times_s: Floats, start_s: float, end_s: float) -> Flags:
        """Say which of some times are scored."""
        inside = (times_s >= start_s) & (times_s <= end_s)
        for first_s, last_s in self.unscored_s:
            inside &= (times_s < first_s) | (times_s > last_s)
        return inside


def rates_at(beats_s: Floats, times_s: Floats, intervals_s: Floats | None = None) -> Floats:
    """Give the mean rate of the intervals that end in the window before each time, or NaN."""
    intervals_s = np.diff(beats_s) if intervals_s is None else intervals_s
    known = intervals_s < RATE_WINDOW_S / 2
    ends_s, totals_s = beats_s[1:][known], np.append(0, np.cumsum(intervals_s[known]))
    first, last = np.searchsorted(ends_s, [times_s - RATE_WINDOW_S, times_s], "right")
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.asarray(60 * (last - first) / (totals_s[last] - totals_s[first]))


def score(readings: Readings, truth: Truth, start_s: float, end_s: float) -> ProgramScore:
    """Score the readings from `start_s` to `end_s`."""
    figures: dict[str, float | None] = {}
    if readings.beats_s is not None:
        figures |= _beats(readings.beats_s, truth, start_s, end_s)
    if rates := readings.rates_bpm:
        true_bpm = rates_at(truth.beats_s, rates.times_s)
        figures["rate_error_bpm"], figures["rate_bpm"] = _error(rates, true_bpm, truth, start_s)
        figures["coverage_percent"] = _coverage_percent(rates, truth, start_s, end_s)
    if spo2 := readings.spo2_percent:
        true = np.interp(spo2.times_s, *truth.spo2_percent) if truth.spo2_percent else np.nan
        figures["spo2_error_percent"], figures["spo2_percent"] = _error(spo2, true, truth, start_s)
    if first := rates or spo2:
        figures["first_reading_s"] = min(first.times_s[np.isfinite(first.values)], default=None)
    rounded = {name: round(float(value), 2) for name, value in figures.items() if value is not None}
    return ProgramScore(**rounded)


def _error(
    series: Series, true: Floats | float, truth: Truth, start_s: float
) -> tuple[float | None, float | None]:
    """Give the mean absolute error, with each second counted once, and the median reading."""
    scored = np.isfinite(series.values) & truth.counts(series.times_s, start_s, np.inf)
    if not scored.any():
        return None, None
    median, errors = float(np.median(series.values[scored])), np.abs(series.values - true)
    scored &= np.isfinite(errors)
    if not scored.any():
        return None, median
    _, second, counts = np.unique(series.times_s[scored] // 1, False, True, True)
    return float(np.average(errors[scored], weights=1 / counts[second])), median


def _coverage_percent(rates: Series, truth: Truth, start_s: float, end_s: float) -> float | None:
    times_s = np.arange(start_s, end_s, _COVERAGE_STEP_S).round(6)
    times_s = times_s[truth.counts(times_s, start_s, end_s)]
    usual_s = np.median(np.diff(rates.times_s)) if len(rates.times_s) > 1 else 0
    latest = np.searchsorted(rates.times_s, times_s, "right") - 1
    fresh = times_s - rates.times_s[latest] <= max(_SHORTEST_HOLD_S, 2 * usual_s)
    covered = (latest >= 0) & fresh & np.isfinite(rates.values[latest])
    return 100 * float(covered.mean()) if len(times_s) else None


def _beats(found_s: Floats, truth: Truth, start_s: float, end_s: float) -> dict[str, float | None]:
    lag_s = _lag_s(truth.beats_s, found_s[found_s >= start_s][:_LAG_FIT_BEATS])
    found_s = found_s - (lag_s or 0)
    # The last beats may not have been reported yet.
    end_s -= max(lag_s or 0, 0) + 2 * TOLERANCE_S
    true_index, found_index = match_beats(truth.beats_s, found_s).T
    due = truth.counts(truth.beats_s, start_s, end_s)
    extra = truth.counts(np.delete(found_s, found_index), start_s, end_s).sum()
    hits = due[true_index].sum()
    whole = hits + due.sum() + extra
    return {"beat_f1_percent": 200 * hits / whole if whole else None, "beat_lag_s": lag_s}


def _lag_s(true_s: Floats, found_s: Floats) -> float | None:
    """Find the one delay that brings the most beats closest to true ones."""
    if not (len(true_s) and len(found_s)):
        return None
    shifted_s = found_s - _LAGS_S[:, None]
    after = np.searchsorted(true_s, shifted_s)
    distances_s = [np.abs(true_s.take(at, mode="clip") - shifted_s) for at in (after - 1, after)]
    costs = np.minimum(np.minimum(*distances_s), TOLERANCE_S).mean(axis=1)
    return float(_LAGS_S[np.argmin(costs)])
