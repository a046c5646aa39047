"""A synthetic ECG with atrial and ventricular ectopic beats of known class."""

import numpy as np

from support.ecg import make_ecg

_NORMAL = [("N", "N", 0.85)]
_CYCLE = [
    *_NORMAL * 7,
    ("V", "V", 0.52),
    ("N", "N", 1.18),
    *_NORMAL * 5,
    ("S", "N", 0.52),
    ("N", "N", 1.0),
]


def ectopic_ecg(fs_hz=250, cycles=3, seed=0):
    """Give the samples, the R times and the AAMI labels. A cycle lasts 13 s."""
    beats = [*_CYCLE * cycles, *_NORMAL * 2]
    samples, times_s = make_ecg([beat[1:] for beat in beats], fs_hz, seed=seed)
    return samples, times_s, np.array([beat[0] for beat in beats])
