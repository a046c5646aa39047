"""What a detector returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from .arrays import Flags, Floats
from .display import Axes, Plottable

State = Literal["usable", "noisy", "clipped", "lead-off", "no finger"]
_SHADES = {"noisy": "C1", "clipped": "C4", "lead-off": "C3", "no finger": "C5", "gap": "C7"}


class Stretch(NamedTuple):
    """A time in which a channel had one state."""

    start_s: float
    end_s: float
    state: State


@dataclass(frozen=True, eq=False)
class Beats(Plottable):
    """Beat times from the first sample, with the stretches in which none could be trusted."""

    times_s: Floats
    good: Flags
    """False where noise or motion makes the beat doubtful."""
    gaps_s: Floats = field(default_factory=lambda: np.empty((0, 2)))
    """Where samples are missing: rows of start and end."""
    reason: str | None = None
    """Why there are no beats, if there are none."""
    unusable: tuple[Stretch, ...] = ()
    """Where the signal was noisy, clipped, lead-off or without a finger, in order of time."""
    notes: tuple[str, ...] = ()
    """What a reader should know, such as that the signal was resampled."""

    def __len__(self) -> int:
        return len(self.times_s)

    @property
    def intervals_s(self) -> Floats:
        """The time from each beat to the next; NaN across a gap or an unusable stretch."""
        earlier_s, later_s = self.times_s[:-1], self.times_s[1:]
        broken = _overlap(self.gaps_s, earlier_s, later_s)
        broken |= _overlap(self._unusable_s, earlier_s, later_s)
        return np.where(broken, np.nan, later_s - earlier_s)

    @property
    def usable(self) -> Flags:
        """For each beat, whether it lies outside every unusable stretch."""
        return ~_overlap(self._unusable_s, self.times_s, self.times_s)

    @property
    def heart_rate_bpm(self) -> float | None:
        """The mean rate over the intervals that are known, or None if there are none."""
        intervals_s = self.intervals_s
        known_s = intervals_s[intervals_s > 0]
        return 60 / float(known_s.mean()) if len(known_s) else None

    def state_at(self, time_s: float) -> State:
        """Give the signal's state at a time. A stretch includes both of its ends."""
        holding = (each for each in self.unusable[::-1] if each.start_s <= time_s <= each.end_s)
        return next((each.state for each in holding), "usable")

    @property
    def _unusable_s(self) -> Floats:
        return np.array([each[:2] for each in self.unusable], dtype=np.float64).reshape(-1, 2)

    def _summary(self) -> Mapping[str, object]:
        return {
            "beats": len(self),
            "doubtful": int(np.count_nonzero(~self.good)),
            "heart_rate_bpm": self.heart_rate_bpm,
            "gaps": len(self.gaps_s) or None,
            "unusable_s": float(np.diff(self._unusable_s).sum()) or None,
            "reason": self.reason,
            "notes": " ".join(self.notes) or None,
        }

    def _columns(self) -> Mapping[str, Any]:
        """Give a row for each beat, with the interval that ends at it."""
        states = np.full(len(self), "usable", dtype=object)
        for start_s, end_s, state in self.unusable:
            first = np.searchsorted(self.times_s, start_s, side="right")
            states[first : np.searchsorted(self.times_s, end_s)] = state
        intervals_s = np.append(np.nan, self.intervals_s)[: len(self)]
        return {
            "time_s": self.times_s,
            "good": self.good,
            "interval_s": intervals_s,
            "state": states,
        }

    def _draw(self, axes: Axes) -> None:
        """Draw the rate from beat to beat, and shade where there is none."""
        times_s, rates_bpm, doubtful = self.times_s[1:], 60 / self.intervals_s, ~self.good[1:]
        axes.plot(times_s, rates_bpm, ".-", linewidth=0.8, markersize=3)
        if doubtful.any():
            axes.plot(times_s[doubtful], rates_bpm[doubtful], "x", label="doubtful")
        spans = [*self.unusable, *((start_s, end_s, "gap") for start_s, end_s in self.gaps_s)]
        for kind, colour in _SHADES.items():
            if bars := [(start_s, end_s - start_s) for start_s, end_s, k in spans if k == kind]:
                style = {"color": colour, "alpha": 0.25, "transform": axes.get_xaxis_transform()}
                axes.broken_barh(bars, (0, 1), label=kind, **style)
        axes.set(xlabel="Time, s", ylabel="Heart rate, bpm")
        if spans or doubtful.any():
            axes.legend(loc="upper right")


def _overlap(spans_s: Floats, starts_s: Floats, ends_s: Floats) -> Flags:
    """Say whether any of the ordered spans reaches in between each start and its end."""
    begun = np.searchsorted(spans_s[:, 0], ends_s, side="left")
    ended = np.searchsorted(spans_s[:, 1], starts_s, side="right")
    return begun > ended
