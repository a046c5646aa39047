"""The five beat classes of AAMI EC57, and the WFDB beat codes in each."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

CLASSES = ("N", "S", "V", "F", "Q")
N, S, V, F, Q = range(len(CLASSES))
DESCRIPTIONS = (
    "normal or bundle-branch block",
    "supraventricular ectopic",
    "ventricular ectopic",
    "fusion of ventricular and normal",
    "unclassifiable, or in noise",
)
_SYMBOLS = {N: "NLRBejn", S: "AaJS", V: "VEr", F: "F"}

Classes = NDArray[np.intp]
"""Indices into `CLASSES`."""


def classes_of(symbols: ArrayLike) -> Classes:
    """Group WFDB beat codes as de Chazal et al. (2004) do. Paced and unknown beats are Q."""
    codes = np.asarray(symbols, dtype=np.str_)
    classes = np.full(len(codes), Q, dtype=np.intp)
    for index, members in _SYMBOLS.items():
        classes[np.isin(codes, list(members))] = index
    return classes
