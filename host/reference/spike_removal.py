"""Float twin of the spike removal."""

import numpy as np
from scipy.ndimage import median_filter

from ..arrays import Floats

_LIMIT = 2**19 - 1


def spike_removal(slopes: Floats) -> Floats:
    """Replace each sample that stands far out by the median of five, two samples late."""
    delayed = np.r_[0.0, 0.0, np.clip(slopes, -_LIMIT, _LIMIT)]
    medians = median_filter(delayed, 5, mode="constant").tolist()
    cleaned, peak = delayed[:-2].tolist(), 0.0
    for i, value in enumerate(cleaned):
        if abs(value) > 3 * peak + 4 * abs(medians[i]):
            cleaned[i] = medians[i]
        peak = max(peak * 127 / 128, abs(cleaned[i]))
    return np.array(cleaned)
