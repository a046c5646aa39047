"""Float twin of the HRV window, built on the formulas that `analyze` uses."""

from collections import deque

import numpy as np

from ..arrays import Floats
from ..firmware import events
from ..firmware.chains.with_hrv import MEASURES, RESTART, TAG_SHIFT, VALUE_STEPS
from . import time_domain

_TAGS = events.PRESENT + (np.arange(1, len(MEASURES) + 1) << TAG_SHIFT)


def hrv_window(intervals: Floats, fs_hz: int, length: int) -> Floats:
    """After each interval give the five tagged words, with their values unrounded."""
    output = np.zeros(len(intervals) + len(MEASURES))
    window_ms: deque[float] = deque(maxlen=length)
    for at in np.flatnonzero(intervals):
        word = intervals[at]
        if word == RESTART:
            window_ms.clear()
        window_ms.append(1000 * word / (events.AGE_STEPS * fs_hz) if word > 0 else np.nan)
        output[at : at + len(MEASURES)] = _report(np.array(window_ms))
    return output[: len(intervals)]


def _report(nn_ms: Floats) -> Floats:
    if len(time_domain.differences(nn_ms)) < time_domain.FEWEST_DIFFERENCES:
        return np.zeros(len(MEASURES))
    pnn50 = time_domain.pnn50_percent(nn_ms)
    stress = time_domain.stress_percent(
        time_domain.amo_percent(nn_ms), pnn50, time_domain.medsd(nn_ms)
    )
    rate = time_domain.mean_rate_bpm(nn_ms)
    values = (rate, time_domain.sdnn(nn_ms), time_domain.rmssd(nn_ms), pnn50, stress)
    return _TAGS + VALUE_STEPS * np.array(values)
