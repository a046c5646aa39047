"""What a detector returns."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from .arrays import Flags, Floats

State = Literal["usable", "noisy", "clipped", "lead-off", "no finger"]


class Stretch(NamedTuple):
    """A time in which a channel had one state."""

    start_s: float
    end_s: float
    state: State


@dataclass(frozen=True, eq=False)
class Beats:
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
    """What was done to the signal, such as resampling."""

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


def _overlap(spans_s: Floats, starts_s: Floats, ends_s: Floats) -> Flags:
    """Say whether any of the ordered spans reaches in between each start and its end."""
    begun = np.searchsorted(spans_s[:, 0], ends_s, side="left")
    ended = np.searchsorted(spans_s[:, 1], starts_s, side="right")
    return begun > ended
