"""Tell which way a PPG's pulse points."""

import numpy as np
from numpy.typing import NDArray

_SLOPE_RATE_HZ = 25
_WINDOW_SLOPES = 50
_MOST_WINDOWS = 48


def pulse_points_down(samples: NDArray, fs_hz: float) -> bool:
    """Say whether the signal falls in systole, as raw light does.

    Blood arrives faster than it leaves, so the slope is skewed towards systole. Windows of about
    2 s spread over the signal have a bounded vote each, so that a few artefacts cannot decide.
    """
    group = max(1, round(fs_hz / _SLOPE_RATE_HZ))
    groups = min(_WINDOW_SLOPES + 2, len(samples) // group)
    if groups < 5:
        return False
    length = groups * group
    count = min(_MOST_WINDOWS, 2 * len(samples) // length)
    starts = np.linspace(0, len(samples) - length, count).astype(np.intp)
    windows = np.array([samples[start : start + length] for start in starts], dtype=np.float64)
    with np.errstate(all="ignore"):
        levels = windows.reshape(count, groups, group) @ np.ones(group)
        slopes = levels[:, 2:] - levels[:, :-2]
        slopes -= slopes.mean(axis=1, keepdims=True)
        slopes /= np.abs(slopes).max(axis=1, keepdims=True)
        squares = slopes * slopes
        skews = (squares * slopes).mean(axis=1) / squares.mean(axis=1) ** 1.5
    return bool(np.nansum(np.clip(skews, -0.5, 0.5)) < 0)
