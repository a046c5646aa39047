"""Baseline removal and the undecimated quadratic-spline wavelet, both at 250 Hz."""

import numpy as np

from ..arrays import Floats

RATE_HZ = 250
_BASELINE_MEDIANS = (51, 151)  # 200 ms drops QRS and P; 600 ms drops T.


def remove_baseline(samples: Floats) -> Floats:
    """Subtract the 600 ms median of the 200 ms median."""
    from scipy.ndimage import median_filter

    baseline = samples
    for length in _BASELINE_MEDIANS:
        baseline = median_filter(baseline, length, mode="reflect")
    return samples - baseline


def spline_wavelet(samples: Floats, levels: int) -> dict[int, Floats]:
    """Give the à trous details by level, from 1, with the edge samples repeated.

    The levels are aligned: at each, index n holds the smoothed slope from sample n - 1 to n.
    """
    margin = 2 ** (levels + 1)
    smooth = np.pad(samples, margin, mode="edge")
    details = {}
    for level in range(1, levels + 1):
        hole = 2 ** (level - 1)
        # Each level's filters have eaten into the margin; what is left of it ends here.
        start = margin - 2 * hole + 1
        slope = 2 * (smooth[hole:] - smooth[:-hole])
        details[level] = slope[start : start + len(samples)]
        for _ in range(3):
            smooth = (smooth[hole:] + smooth[:-hole]) / 2
    return details
