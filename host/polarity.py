"""Tell which way a PPG's pulse points."""

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats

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
    levels = _windows(samples, fs_hz)
    swings = np.ptp(levels, axis=1)
    usable = (swings > 0) & (swings < np.inf)
    if not usable.any():
        return False
    levels, swings = levels[usable], swings[usable]
    # Negated light is the same case, the other way up.
    height = levels.mean() / np.sort(swings)[(len(swings) - 1) * 7 // 8]
    raw = np.sign(height) if abs(height) > _RAW_LEVEL_IN_SWINGS else 0
    doubt = _SYMMETRIC_SKEW + _CHANCE_SKEW / len(levels) ** 0.5
    return bool(_slope_skews(levels / swings[:, None]).mean() < raw * doubt)


def _windows(samples: NDArray, fs_hz: float) -> Floats:
    """Give rows of about 2.5 s from across the signal, at about 25 Hz and without lone spikes."""
    group = max(1, round(fs_hz / _LEVEL_RATE_HZ))
    samples = samples[_SETTLING_LEVELS * group :]
    groups = min(_WINDOW_LEVELS, len(samples) // group)
    if groups < 8:
        return np.empty((0, 1))
    length = groups * group
    count = min(_MOST_WINDOWS, 2 * len(samples) // length)
    starts = np.linspace(0, len(samples) - length, count).astype(np.intp)
    windows = np.array([samples[start : start + length] for start in starts], dtype=np.float64)
    with np.errstate(all="ignore"):
        levels = windows.reshape(count, groups, group) @ np.ones(group)
    before, middle, after = levels[:, :-2], levels[:, 1:-1], levels[:, 2:]
    medians = np.clip(middle, np.minimum(before, after), np.maximum(before, after))
    return medians[np.isfinite(medians).all(axis=1)]


def _slope_skews(levels: Floats) -> Floats:
    """Give each row a bounded vote, so that a few artefacts cannot decide."""
    slopes = levels[:, 2:] - levels[:, :-2]
    slopes -= slopes.mean(axis=1, keepdims=True)
    squares = slopes * slopes
    skews = (squares * slopes).mean(axis=1) / (squares.mean(axis=1) ** 1.5 + 1e-30)
    return np.clip(skews, -1, 1)
