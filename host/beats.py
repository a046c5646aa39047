"""What a detector returns."""

from dataclasses import dataclass, field

import numpy as np

from .arrays import Flags, Floats


@dataclass(frozen=True, eq=False)
class Beats:
    """Beat times from the first sample, with the stretches in which none could be seen."""

    times_s: Floats
    good: Flags
    """False where noise or motion makes the beat doubtful."""
    gaps_s: Floats = field(default_factory=lambda: np.empty((0, 2)))
    """Rows of start and end."""
    reason: str | None = None
    """Why there are no beats, if there are none."""

    def __len__(self) -> int:
        return len(self.times_s)

    @property
    def intervals_s(self) -> Floats:
        """The time from each beat to the next; NaN where a gap lies between them."""
        begun = np.searchsorted(self.gaps_s[:, 0], self.times_s[1:], side="left")
        ended = np.searchsorted(self.gaps_s[:, 1], self.times_s[:-1], side="right")
        return np.where(begun > ended, np.nan, np.diff(self.times_s))
