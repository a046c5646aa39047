"""Float twin of the pulse depths. The depth is whole, since it shares a word with the ratio."""

from itertools import pairwise

import numpy as np

from ..arrays import Floats


def pulse_depths(ir: Floats, red: Floats, group: int, dark: int, clipped: int) -> Floats:
    """Give 0, or at the end of a fall 4096 * its depth in 0.01 % + red over IR depth in 1/1024."""
    count = len(ir) // group
    groups = np.array([ir, red])[:, : count * group].reshape(2, count, group)
    unusable = np.sum((groups < dark) | (groups >= clipped), axis=(0, 2))
    means = groups.mean(axis=2)

    words = np.zeros(len(ir))
    for top, end in pairwise(np.flatnonzero(np.diff(means[0], prepend=0) >= 0)):
        if end == top + 1 or unusable[top : end + 1].any():
            continue
        tops, bottoms = means[:, top], means[:, end - 1]
        ir_depth, red_depth = 2 * (tops - bottoms) / (tops + bottoms)
        perfusion, ratio = int(ir_depth * 10000), red_depth / ir_depth * 1024
        if 0 < perfusion <= 2000 and 1 <= ratio < 2612 and red_depth < 0.4:
            words[(end + 1) * group - 1] = 4096 * perfusion + ratio
    return words
