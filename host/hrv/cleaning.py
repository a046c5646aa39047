"""The one cleaning pipeline. It only rejects: no interval is changed, moved or made up."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Flags, Floats
from ..beats import Beats
from ..display import Axes, Plottable, draw_trace
from ..errors import InputError
from .artefacts import find_artefacts
from .rhythm import Rhythm, assess_rhythm, in_runs
from .rules import five_beat_rule, outside_gate
from .series_checks import as_flags, as_timed_intervals

Method = Literal["default", "none", "gate", "wide-gate", "five-beat"]

PLAUSIBLE_S = (0.2, 3.0)
GATE_HALF_WIDTH_S = {"gate": 0.15, "wide-gate": 0.3}
KEPT = "kept"


@dataclass(frozen=True, eq=False)
class Cleaned(Plottable):
    """Every interval, with what the cleaning made of it."""

    method: Method
    times_s: Floats
    """When each interval ends."""
    raw_s: Floats
    verdicts: NDArray[np.str_]
    """One of kept, gap, doubtful, implausible, extra, ectopic, missed, outlier and edge."""
    start_s: float
    end_s: float
    well_shaped: Flags | None = None
    """For a PPG, the intervals whose two pulses are good or have the usual shape."""

    @property
    def kept(self) -> Flags:
        """True for each interval that passed."""
        return self.verdicts == KEPT

    @property
    def intervals_s(self) -> Floats:
        """The intervals, with NaN for the rejected, so that no difference spans one."""
        return np.where(self.kept, self.raw_s, np.nan)

    @property
    def rejected(self) -> dict[str, int]:
        """How many intervals were left out, by verdict."""
        verdicts, counts = np.unique(self.verdicts[~self.kept], return_counts=True)
        return dict(zip(verdicts.tolist(), counts.tolist(), strict=True))

    @property
    def coverage_percent(self) -> float:
        """The share of the time from `start_s` to `end_s` that lies in kept intervals."""
        if self.end_s <= self.start_s:
            return 0.0
        ends_s = self.times_s[self.kept]
        covered_s = np.minimum(self.raw_s[self.kept], ends_s - self.start_s).sum()
        return round(100 * float(covered_s) / (self.end_s - self.start_s), 6)

    @property
    def believable_s(self) -> Floats:
        """The intervals, ectopic ones included, with NaN where a beat itself is in doubt."""
        plausible = (self.raw_s >= PLAUSIBLE_S[0]) & (self.raw_s <= PLAUSIBLE_S[1])
        real = self.verdicts != "doubtful" if self.well_shaped is None else self.well_shaped
        return np.where(plausible & real, self.raw_s, np.nan)

    @cached_property
    def rhythm(self) -> Rhythm | None:
        """Whether the rhythm is irregular; None if too few intervals are believable to say."""
        believable_s = self.believable_s
        if 2 * in_runs(~np.isnan(believable_s)).sum() < np.isfinite(self.raw_s).sum():
            return None
        return assess_rhythm(believable_s, self.times_s)

    def between(self, start_s: float, end_s: float) -> "Cleaned":
        """Give the intervals that end after `start_s`, up to and including `end_s`."""
        part = slice(*np.searchsorted(self.times_s, (start_s, end_s), side="right"))
        intervals = (self.times_s[part], self.raw_s[part], self.verdicts[part])
        well_shaped = None if self.well_shaped is None else self.well_shaped[part]
        return Cleaned(self.method, *intervals, start_s, end_s, well_shaped)

    def _summary(self) -> Mapping[str, object]:
        return {
            "method": self.method,
            "intervals": len(self.raw_s),
            "kept": int(self.kept.sum()),
            "coverage_percent": self.coverage_percent,
        }

    def _columns(self) -> Mapping[str, Any]:
        return {"time_s": self.times_s, "interval_s": self.raw_s, "verdict": self.verdicts}

    def _draw(self, axes: Axes) -> None:
        draw_trace(axes, self.times_s, 1000 * self.intervals_s, "Interval, ms")
        rejected_ms = 1000 * np.minimum(self.raw_s[~self.kept], PLAUSIBLE_S[1])
        if np.isfinite(rejected_ms).any():
            axes.plot(self.times_s[~self.kept], rejected_ms, "rx", markersize=4, label="rejected")
            axes.legend(loc="upper right")


def clean_intervals(
    intervals_s: ArrayLike,
    method: Method = "default",
    *,
    times_s: ArrayLike | None = None,
    doubtful: Flags | None = None,
    ectopic: Flags | None = None,
    period_s: float | None = None,
) -> Cleaned:
    """Judge each interval. NaN marks a gap.

    The default method also rejects the intervals flagged `doubtful` or `ectopic`. The gates
    centre on `period_s`, the dominant period of the waveform, or else on the median interval.
    """
    intervals, times = as_timed_intervals(intervals_s, times_s)
    if method not in get_args(Method):
        raise InputError(f"There is no cleaning {method!r}; choose {', '.join(get_args(Method))}.")
    flags = {"gap": np.isnan(intervals)}
    if method == "default":
        flags |= _default_flags(intervals, doubtful, ectopic)
    elif method == "five-beat":
        flags["outlier"], flags["edge"] = five_beat_rule(intervals)
    elif method != "none":
        flags["outlier"] = outside_gate(intervals, GATE_HALF_WIDTH_S[method], period_s)
    verdicts = np.select(list(flags.values()), list(flags), KEPT)
    start_s, end_s = (times[0] - np.nansum(intervals[:1]), times[-1]) if len(times) else (0, 0)
    return Cleaned(method, times, intervals, verdicts, float(start_s), float(end_s))


def clean_beats(
    beats: Beats, method: Method = "default", *, period_s: float | None = None
) -> Cleaned:
    """Judge the intervals between detected beats. A doubtful beat spoils both of its own."""
    return clean_intervals(
        beats.intervals_s,
        method,
        times_s=beats.times_s[1:],
        doubtful=~(beats.good[1:] & beats.good[:-1]),
        period_s=period_s,
    )


def _default_flags(
    intervals_s: Floats, doubtful: Flags | None, ectopic: Flags | None
) -> dict[str, Flags]:
    count = len(intervals_s)
    flags = {
        "doubtful": as_flags(doubtful, count),
        "implausible": (intervals_s < PLAUSIBLE_S[0]) | (intervals_s > PLAUSIBLE_S[1]),
        "ectopic": as_flags(ectopic, count),
    }
    # Very short intervals stay in view, because they show where an extra beat split a true one.
    judged = ~flags["doubtful"] & ~flags["ectopic"] & (intervals_s <= PLAUSIBLE_S[1])
    for verdict, found in find_artefacts(intervals_s[judged]).items():
        flags.setdefault(verdict, np.zeros(count, dtype=bool))[judged] = found
    return flags
