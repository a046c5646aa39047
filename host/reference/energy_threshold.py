"""Float twin of the moving-average detector's decision."""

import numpy as np

from ..arrays import Floats
from .energy_peaks import LEARNING_S, SILENCE_S, energy_peaks

_GAMMA = 5 / 32
_ALPHA = 13 / 256


def energy_threshold(
    energy: Floats, filtered: Floats, fs_hz: int, refractory: int, delay: int
) -> Floats:
    """Report each peak of the energy above a threshold that follows the beats."""
    learning = LEARNING_S * fs_hz
    output = np.zeros(len(energy))
    threshold = _GAMMA * energy[:learning].max(initial=0)
    last_mark = -refractory - 1
    for peak in energy_peaks(energy, filtered, refractory, learning):
        interval = peak.mark - last_mark
        if interval >= refractory and peak.energy > threshold:
            output[peak.judged_at] = peak.word(peak.judged_at, delay)
            threshold += _ALPHA * (_GAMMA * peak.energy - threshold)
            last_mark = peak.mark
        elif interval > SILENCE_S * fs_hz:
            threshold /= 2
    return output
