"""The candidates that the published QRS detectors judge."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..firmware import events

LEARNING_S = 2
SILENCE_S = 5
_FLOOR = 16
_OLDEST = 16000


@dataclass(frozen=True)
class Peak:
    """A maximum of the energy, with the filtered signal on the way up to it."""

    judged_at: int
    mark: int
    """Where the filtered signal was largest."""
    energy: float
    amplitude: float
    slope: float
    late: bool

    def word(self, now: int, delay: int, late: bool = False) -> int:
        """Give the beat word that reports this peak at sample `now`."""
        age = (min(now - self.mark, _OLDEST) + delay) * events.AGE_STEPS
        return events.PRESENT + age + events.LATE * (late or self.late)


def energy_peaks(energy: Floats, filtered: Floats, hold: int, learning: int) -> Iterator[Peak]:
    """Yield each peak that stood for `hold` samples. Those of the learning time wait in line."""
    amplitudes, slopes = np.abs(filtered), np.abs(np.diff(filtered, prepend=0))
    start, free_at = 0, learning
    for top in _standing_tops(energy, hold):
        edge = slice(start, top + 1)
        mark = start + int(np.argmax(amplitudes[edge]))
        judged_at = max(top + hold, free_at)
        if judged_at < len(energy):
            late = top + hold <= free_at
            yield Peak(judged_at, mark, energy[top], amplitudes[mark], slopes[edge].max(), late)
        start, free_at = top + hold + 1, judged_at + 1


def _standing_tops(energy: Floats, hold: int) -> list[int]:
    rising = np.flatnonzero((np.diff(energy, prepend=0) > 0) & (energy >= _FLOOR))
    tops: list[int] = []
    height = 0.0
    for at, value in zip(rising.tolist(), energy[rising].tolist(), strict=True):
        if not tops or at > tops[-1] + hold:
            tops.append(at)
            height = value
        elif value > height:
            tops[-1], height = at, value
    return tops
