"""The extremes of ΔS, which Varotsos et al. (2007) found to cluster before fibrillation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..display import Axes, Plottable, draw_trace
from ..errors import InputError
from ..hrv.rules import five_beat_rule
from ..hrv.series_checks import as_timed_intervals
from .entropy import entropies

USUAL_EXTREMES_SCALE = 13


@dataclass(frozen=True, eq=False)
class Extremes(Plottable):
    """The greatest and the least ΔS. A window is dated at the beat that ends its first interval."""

    scale: int
    max_delta_s: float
    max_time_s: float
    min_delta_s: float
    min_time_s: float
    times_s: Floats
    delta_s: Floats
    """One for each window; NaN where it holds a gap."""

    def _columns(self) -> Mapping[str, Any]:
        return {"time_s": self.times_s, "delta_s": self.delta_s}

    def _draw(self, axes: Axes) -> None:
        draw_trace(axes, self.times_s, self.delta_s, f"ΔS{self.scale}")
        axes.plot([self.max_time_s, self.min_time_s], [self.max_delta_s, self.min_delta_s], "ro")


def delta_s_extremes(
    intervals_s: ArrayLike, scale: int = USUAL_EXTREMES_SCALE, times_s: ArrayLike | None = None
) -> Extremes:
    """Apply the outlier rule and find the extremes. `times_s` says when each interval ends."""
    intervals, times = as_timed_intervals(intervals_s, times_s)
    left = ~np.logical_or(*five_beat_rule(intervals))
    change = entropies(intervals[left], scale).change
    if np.isnan(change).all():
        raise InputError(f"Needs {scale} intervals in a row after the outlier rule.")
    times = times[left][: len(change)]
    high, low = np.nanargmax(change), np.nanargmin(change)
    return Extremes(
        scale=int(scale),
        max_delta_s=float(change[high]),
        max_time_s=float(times[high]),
        min_delta_s=float(change[low]),
        min_time_s=float(times[low]),
        times_s=times,
        delta_s=change,
    )
