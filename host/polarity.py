"""Tell which way a PPG's pulse points."""

import math

import numpy as np
from numpy.typing import NDArray

from .window_shapes import window_shapes

_LEVEL_RATE_HZ = 25
_WINDOW_LEVELS = 64
_MOST_WINDOWS = 24
# The first readings of a sensor settle, and would look like the steepest edge of all.
_SETTLING_LEVELS = 3
# Raw light has a level of at least this many times its swing. A monitor's trace has about one.
_RAW_LEVEL_IN_SWINGS = 8
# The skew that shows raw light to have been turned over: a part for noise, which falls with the
# number of windows, and a part for wrists, whose pulse is nearly symmetric.
_CHANCE_SKEW = 0.45
_SYMMETRIC_SKEW = 0.2


def pulse_points_down(samples: NDArray, fs_hz: float) -> bool:
    """Say whether the signal falls in systole.

    Blood arrives faster than it leaves, so the slope is skewed towards systole. A small ripple on
    a large level is raw light, which falls in systole, unless the skew clearly says otherwise.
    """
    levels, swings, skews = _shapes(samples, fs_hz)
    if not levels:
        return False
    count = len(levels)
    # Negated light is the same case, the other way up.
    height = sum(levels) / count / sorted(swings)[(count - 1) * 7 // 8]
    raw = math.copysign(1, height) if abs(height) > _RAW_LEVEL_IN_SWINGS else 0
    doubt = _SYMMETRIC_SKEW + _CHANCE_SKEW / math.sqrt(count)
    # Each window has a bounded vote, so that a few artefacts cannot decide.
    return sum(min(max(skew, -1), 1) for skew in skews) / count < raw * doubt


def _shapes(samples: NDArray, fs_hz: float) -> list[list[float]]:
    """Describe windows of about 2.5 s from across the signal, at about 25 Hz."""
    group = max(1, round(fs_hz / _LEVEL_RATE_HZ))
    samples = samples[_SETTLING_LEVELS * group :]
    levels = min(_WINDOW_LEVELS, len(samples) // group)
    if levels < 8:
        return [[], [], []]
    length = levels * group
    count = min(_MOST_WINDOWS, 2 * len(samples) // length)
    starts = [i * (len(samples) - length) // (count - 1) for i in range(count)]
    if samples.dtype != np.float64 or not samples.flags.aligned:
        samples = np.concatenate([samples[start:][:length] for start in starts]).astype(np.float64)
        starts = list(range(0, len(samples), length))
    return list(window_shapes(samples, starts, levels, group).tolist())
