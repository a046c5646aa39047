"""Scale samples of any unit and offset into the integer lanes that a board would see."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Floats, Words
from ..firmware.chains import LANES
from .inputs import as_samples, chain_rate, float_blocks
from .quantise import quantise

# Clear of the rails, and for PPG at the level of a finger on the sensor.
LANE_RANGES = {"ecg": (1024, 64512), "ppg": (131072, 196608)}
_SURVEY_WINDOW = 2048
# A window that swings this many times more than 95 % of the others holds a wild value.
_WILD_SWING = 128


@dataclass(frozen=True)
class Survey:
    """The range worth resolving, and whether any sample is missing."""

    low: float
    high: float
    has_gaps: bool


def survey(samples: NDArray) -> Survey:
    """Find the samples' range, less any wild values that would leave the signal no resolution."""
    starts = np.arange(0, len(samples), _SURVEY_WINDOW)
    lows = np.minimum.reduceat(samples, starts).astype(np.float64)
    highs = np.maximum.reduceat(samples, starts).astype(np.float64)
    gapped = np.flatnonzero(~(np.isfinite(lows) & np.isfinite(highs)))
    for index in gapped:
        window = samples[starts[index] : starts[index] + _SURVEY_WINDOW]
        window = window[np.isfinite(window)]
        lows[index], highs[index] = (window.min(), window.max()) if len(window) else (0, 0)
    moving = highs > lows
    if not moving.any():
        return Survey(0.0, 0.0, len(gapped) > 0)
    lows, highs = lows[moving], highs[moving]
    swings = highs - lows
    rank = (len(swings) - 1) * 95 // 100
    reach = np.partition(swings, rank)[rank] * _WILD_SWING
    tame = swings <= reach
    low = max(lows.min(), lows[tame].min() - reach)
    high = min(highs.max(), highs[tame].max() + reach)
    return Survey(float(low), float(high), len(gapped) > 0)


@dataclass(frozen=True)
class Scale:
    """Maps `low` to `high` onto a signal's lane range, turned over if `flip`."""

    signal: str
    low: float
    high: float
    flip: bool

    def words(self, samples: Floats) -> Words:
        """Convert contiguous float64 samples."""
        bottom, top = LANE_RANGES[self.signal]
        gain = (top - bottom) / (self.high - self.low) if self.high > self.low else 0.0
        origin, gain = (self.high, -gain) if self.flip else (self.low, gain)
        words = np.empty(len(samples), dtype=np.int32)
        quantise(samples, words, origin, gain, bottom, top)
        return words


def needs_flip(samples: NDArray, fs_hz: float, signal: str, pulse_down: bool | None) -> bool:
    """Say whether this is a PPG whose pulse points up, unlike a sensor's."""
    if signal != "ppg":
        return False
    if pulse_down is None:
        from .polarity import pulse_points_down

        pulse_down = pulse_points_down(samples, fs_hz)
    return not pulse_down


def to_lanes(
    samples: ArrayLike, fs_hz: float, signal: str, pulse_down: bool | None = None
) -> dict[str, Words]:
    """Give the lanes of a whole signal, as `detect_beats` scales it. Gaps hold the last value."""
    chain_rate(fs_hz, signal)
    array = as_samples(samples)
    found = survey(array)
    scale = Scale(signal, found.low, found.high, needs_flip(array, fs_hz, signal, pulse_down))
    words = np.concatenate([np.empty(0, np.int32), *map(scale.words, float_blocks(array))])
    if found.has_gaps:
        finite = np.isfinite(array)
        seen = np.where(finite, np.arange(len(array)), np.argmax(finite))
        words = words[np.maximum.accumulate(seen)]
    return {name: words.copy() for name in LANES[signal]}
