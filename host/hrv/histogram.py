"""The histogram of the intervals, and Baevsky's index, which is read from it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..reference.time_domain import AMO_BIN_MS, known
from .series_checks import LONGEST_TYPICAL_INTERVAL_S


@dataclass(frozen=True)
class Histogram:
    """Bin k counts the intervals from `start_ms + k * bin_ms` up to the next bin."""

    start_ms: float
    bin_ms: float
    counts: tuple[int, ...]

    @property
    def centres_ms(self) -> Floats:
        """The middle of each bin."""
        return self.start_ms + self.bin_ms * (np.arange(len(self.counts)) + 0.5)


def histogram(intervals_ms: Floats) -> Histogram:
    """Count in the bins of AMo. Intervals over 10 s share the last."""
    clipped = np.minimum(known(intervals_ms), 1000 * LONGEST_TYPICAL_INTERVAL_S)
    bins = (clipped.round(6) // AMO_BIN_MS).astype(np.intp)
    first = int(bins.min()) if len(bins) else 0
    return Histogram(first * AMO_BIN_MS, AMO_BIN_MS, tuple(np.bincount(bins - first).tolist()))


def baevsky_index(intervals_ms: Floats) -> float | None:
    """Give AMo in percent over twice the product of the mode and the range, both in seconds."""
    found, range_s = histogram(intervals_ms), float(np.ptp(known(intervals_ms))) / 1000
    if range_s < 1e-9:
        return None
    mode_s = float(found.centres_ms[np.argmax(found.counts)]) / 1000
    return 100 * max(found.counts) / sum(found.counts) / (2 * mode_s * range_s)
