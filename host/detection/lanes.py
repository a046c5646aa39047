"""Scale samples of any unit and offset into the integer lanes that a board would see."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arguments import as_samples, chain_rate
from ..arrays import Floats, Words
from ..firmware.chains import LANES
from .array_ops import Lane, count_extremes, window_extremes

# Clear of the rails, and for PPG at the level of a finger on the sensor.
LANE_RANGES = {"ecg": (1024, 64512), "ppg": (131072, 196608)}
_SURVEY_WINDOW = 2048
_COUNT_TYPES = tuple(map(np.dtype, ("int16", "uint16", "int32")))
# A window is searched for wild values if it swings this many times more than 95 % of them do.
_SUSPECT_SWING = 128
_TAME_REACH_IN_STEPS = 512


@dataclass(frozen=True)
class Survey:
    """The range worth resolving, and whether any sample is missing."""

    low: float
    high: float
    has_gaps: bool


def survey(samples: NDArray) -> Survey:
    """Find the samples' range, less any wild values that would leave the signal no resolution."""

    def window(index: np.intp) -> Floats:
        part = samples[index * _SURVEY_WINDOW :][:_SURVEY_WINDOW].astype(np.float64)
        return part[np.isfinite(part)]

    lows, highs = _window_extremes(samples)
    (gapped,) = (~(np.isfinite(lows) & np.isfinite(highs))).nonzero()
    for index in gapped:
        present = window(index)
        lows[index], highs[index] = (present.min(), present.max()) if len(present) else (0, 0)
    swings = highs - lows
    moving = swings > 0
    if not moving.any():
        return Survey(0.0, 0.0, len(gapped) > 0)
    usual = np.sort(swings[moving])[(np.count_nonzero(moving) - 1) * 95 // 100]
    for index in (swings > _SUSPECT_SWING * usual).nonzero()[0]:
        lows[index], highs[index] = _tame_range(window(index))
    return Survey(float(lows[moving].min()), float(highs[moving].max()), len(gapped) > 0)


def _window_extremes(samples: NDArray) -> Floats:
    if samples.dtype == np.float64 and samples.flags.c_contiguous:
        return window_extremes(samples, _SURVEY_WINDOW)
    if samples.dtype in _COUNT_TYPES and samples.flags.c_contiguous:
        return count_extremes(samples, _SURVEY_WINDOW)
    starts = np.arange(0, len(samples), _SURVEY_WINDOW)
    extremes = [kind.reduceat(samples, starts) for kind in (np.minimum, np.maximum)]
    return np.array(extremes, dtype=np.float64)


def _tame_range(window: Floats) -> tuple[float, float]:
    """Give the range that the window's usual step from sample to sample could account for."""
    steps = np.abs(np.diff(window))
    centre = np.median(window[1:][steps > 0])
    reach = _TAME_REACH_IN_STEPS * np.median(steps[steps > 0])
    return max(window.min(), centre - reach), min(window.max(), centre + reach)


@dataclass(frozen=True)
class Scale:
    """Maps `low` to `high` onto a signal's lane range, turned over if `flip`."""

    signal: str
    low: float
    high: float
    flip: bool

    def lane(self, samples: NDArray) -> Lane:
        """Give samples of any numeric type, to be scaled as they are read."""
        return Lane(samples, self.low, self.high, self.flip, *LANE_RANGES[self.signal])

    def words(self, samples: NDArray) -> Words:
        """Scale them all now."""
        return self.lane(samples).words()


def needs_flip(samples: NDArray, fs_hz: float, signal: str, pulse_down: bool | None) -> bool:
    """Say whether this is a PPG whose pulse points up, unlike a sensor's."""
    if signal != "ppg":
        return False
    if pulse_down is None:
        from ..polarity import pulse_points_down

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
    words = scale.words(array)
    if found.has_gaps:
        finite = np.isfinite(array)
        seen = np.where(finite, np.arange(len(array)), np.argmax(finite))
        words = words[np.maximum.accumulate(seen)]
    return {name: words.copy() for name in LANES[signal]}
