"""One value a beat."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..beats import Beats
from ..display import Axes, Plottable, draw_trace
from ..errors import InputError
from ..hrv.series_checks import as_series

_NEIGHBOURS = 21
_MAD_TO_SD = 1.4826
_LONGEST_INTERVAL_S = 3.0


@dataclass(frozen=True, eq=False)
class BeatSeries(Plottable):
    """Values at beat times. NaN marks a beat that could not be measured."""

    times_s: Floats
    values: Floats
    unit: str
    landmark: str | None = None
    """For arrival times, the point of the pulse at which each ends."""

    @property
    def known(self) -> Floats:
        """The values that could be measured."""
        return self.values[~np.isnan(self.values)]

    @property
    def median(self) -> float:
        """The median of the known values; NaN if there are none."""
        return float(np.median(self.known)) if len(self.known) else np.nan

    def _summary(self) -> Mapping[str, object]:
        figures = {"beats": len(self.values), "known": len(self.known), "median": self.median}
        return {**figures, "unit": self.unit, "landmark": self.landmark}

    def _columns(self) -> Mapping[str, Any]:
        return {"time_s": self.times_s, f"value_{self.unit.lower()}".rstrip("_"): self.values}

    def _draw(self, axes: Axes) -> None:
        label = f"To the {self.landmark}, {self.unit}" if self.landmark else self.unit
        draw_trace(axes, self.times_s, self.values, label)


def reject_outliers(series: BeatSeries, deviations: float = 5.0) -> BeatSeries:
    """Blank values that lie so many robust deviations from the median of their 21 neighbours."""
    where = np.flatnonzero(~np.isnan(series.values))
    if len(where) < 3:
        return series
    distance = np.abs(
        series.known - scipy.ndimage.median_filter(series.known, _NEIGHBOURS, mode="mirror")
    )
    # The spread follows the record, since a posture may be twice as variable as the next.
    spread = _MAD_TO_SD * scipy.ndimage.median_filter(distance, 5 * _NEIGHBOURS, mode="mirror")
    # Coarse values often equal their median, which would leave no spread at all.
    spread = np.maximum(spread, np.quantile(distance, 0.75) / 2)
    values = series.values.copy()
    values[where[(distance > deviations * spread) & (spread > 0)]] = np.nan
    return replace(series, values=values)


def as_beats(r_peaks: Beats | ArrayLike) -> Beats:
    """Take a detector's result, or plain times in seconds."""
    if isinstance(r_peaks, Beats):
        return r_peaks
    times_s = as_series(r_peaks, "r_peaks")
    if np.isnan(times_s).any() or (np.diff(times_s) <= 0).any():
        raise InputError("The R peaks hold NaN or do not rise; pass rising times in seconds.")
    if len(times_s) > 1 and np.median(np.diff(times_s)) > _LONGEST_INTERVAL_S:
        raise InputError("The R peaks lie too far apart; pass seconds, not sample numbers.")
    return Beats(times_s, np.ones(len(times_s), dtype=bool))


def whole_intervals_s(beats: Beats) -> Floats:
    """Give the time from each beat to the next; NaN across a gap or a silence."""
    intervals_s = beats.intervals_s
    return np.where(intervals_s <= _LONGEST_INTERVAL_S, intervals_s, np.nan)
