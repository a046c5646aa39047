"""Optional denoising. Either kind also lowers the systolic peak a little."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..arguments import finite_runs
from ..arrays import Floats
from ..display import Tabular
from ..emd import emd
from ..errors import InputError
from .signal_checks import check_choice, checked_pulse

Denoiser = Literal["butterworth", "emd"]

_EMD_BLOCK = 1 << 17


@dataclass(frozen=True, eq=False)
class Denoised(Tabular):
    """The cleaner signal, with its gaps where they were."""

    samples: Floats
    roughness_ratio: float
    """The sum of squared steps, after over before."""
    similarity: float
    """Twice the covariance over the sum of the variances; 1 if nothing changed."""


def denoise(
    samples: ArrayLike, fs_hz: float, method: Denoiser = "butterworth", cutoff_hz: float = 15.0
) -> Denoised:
    """Low-pass in one causal pass of order 4, or drop the empirical modes above the cutoff."""
    check_choice("denoiser", method, Denoiser)
    raw = checked_pulse(samples, fs_hz).astype(np.float64)
    if not 0 < cutoff_hz < fs_hz / 2:
        raise InputError(
            f"A signal at {fs_hz:g} Hz holds nothing above {cutoff_hz:g} Hz; "
            "lower the cutoff or leave denoising off."
        )
    clean = np.full_like(raw, np.nan)
    method_of_run = _low_pass if method == "butterworth" else _slow_modes
    for start, end in finite_runs(raw):
        clean[start:end] = method_of_run(raw[start:end], fs_hz, cutoff_hz)
    known = np.isfinite(raw)
    raw[~known] = np.nan
    spread = np.cov(raw[known], clean[known])
    roughness = np.nansum(np.diff(raw) ** 2)
    return Denoised(
        clean,
        float(np.nansum(np.diff(clean) ** 2) / roughness) if roughness else math.nan,
        float(2 * spread[0, 1] / np.trace(spread)),
    )


def _low_pass(run: Floats, fs_hz: float, cutoff_hz: float) -> Floats:
    return (
        scipy.signal.sosfilt(
            scipy.signal.butter(4, cutoff_hz, fs=fs_hz, output="sos"), run - run[0]
        )
        + run[0]
    )


def _slow_modes(run: Floats, fs_hz: float, cutoff_hz: float) -> Floats:
    """Recombine the slow modes and the residual by least squares."""
    cleaned = []
    for block in np.array_split(run, math.ceil(len(run) / _EMD_BLOCK)):
        parts = emd(block - block.mean())
        crossings = np.count_nonzero(np.diff(parts.modes > 0), axis=1)
        slow = parts.modes[crossings / 2 * fs_hz / len(block) <= cutoff_hz]
        basis = np.vstack([slow, parts.residual]).T
        cleaned.append(basis @ np.linalg.lstsq(basis, block - block.mean())[0] + block.mean())
    return np.concatenate(cleaned)
