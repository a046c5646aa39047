"""Check what a caller hands to a detector."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Floats
from .errors import InputError

RATES_HZ = {"ecg": (100, 1000), "ppg": (25, 1000)}
BLOCK = 1 << 18


def as_samples(samples: ArrayLike) -> NDArray:
    """Give one numeric channel, without copying an array that already is one."""
    try:
        if isinstance(samples, np.ma.MaskedArray):
            samples = np.ma.filled(samples.astype(np.float64), np.nan)
        array = np.asarray(samples)
        if array.dtype.kind == "O":
            array = array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError("The samples are not all numbers; pass one numeric array.") from error
    if array.dtype.kind not in "iuf":
        raise InputError(f"The samples are {array.dtype}, not real numbers; pass a numeric array.")
    if array.ndim == 0 or array.size not in (0, max(array.shape)):
        raise InputError(f"The samples have shape {array.shape}; pass one channel at a time.")
    return array.reshape(-1)


def chain_rate(fs_hz: float, signal: str) -> int:
    """Give the whole rate that a chain is set up for."""
    if signal not in RATES_HZ:
        raise InputError(f"There is no detector for the signal {signal!r}; choose ecg or ppg.")
    try:
        finite = math.isfinite(fs_hz)
    except TypeError as error:
        raise InputError(f"The sample rate {fs_hz!r} is not a number; give it in Hz.") from error
    lowest, highest = RATES_HZ[signal]
    # A real clock runs a little off, so a measured 99.2 Hz still counts as 100.
    if not (finite and 0.98 * lowest <= fs_hz <= 1.02 * highest):
        raise InputError(
            f"{signal.upper()} detection supports {lowest} to {highest} Hz, not {fs_hz:g} Hz; "
            "check the rate or resample the signal."
        )
    return min(max(round(float(fs_hz)), lowest), highest)


def float_blocks(samples: NDArray) -> Iterator[Floats]:
    """Yield the samples as float64, a cache's worth at a time."""
    for start in range(0, len(samples), BLOCK):
        yield np.ascontiguousarray(samples[start : start + BLOCK], dtype=np.float64)


def finite_runs(samples: NDArray) -> list[tuple[int, int]]:
    """Give the start and end of each stretch between gaps."""
    edges = np.flatnonzero(np.diff(np.isfinite(samples), prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))
