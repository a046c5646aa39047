"""EMD (Huang et al. 1998) and complementary ensemble EMD (Yeh, Shieh and Huang 2010)."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..display import Axes, Plottable
from ..errors import InputError
from .sifting import add_modes

MOST_SAMPLES = 4_000_000
MOST_MODES = 24
_IN_FLIGHT_BYTES = 512 << 20

Progress = Callable[[float, float], None]


@dataclass(frozen=True, eq=False)
class Decomposition(Plottable):
    """Modes, fastest first, and the residual. Together they sum to the signal."""

    modes: Floats
    residual: Floats

    def _summary(self) -> Mapping[str, object]:
        return {"modes": len(self.modes), "samples": len(self.residual)}

    def _columns(self) -> Mapping[str, Any]:
        modes = {f"mode{number}": mode for number, mode in enumerate(self.modes)}
        return {**modes, "residual": self.residual}

    def _draw(self, axes: Axes) -> None:
        """Stack the modes from the fastest down, each scaled to its own range."""
        columns = self._columns()
        for row, wave in enumerate(columns.values()):
            axes.plot((wave - wave.mean()) / (np.ptp(wave) or 1) - row, linewidth=0.8)
        axes.set(xlabel="Sample", yticks=-np.arange(len(columns)), yticklabels=list(columns))


@dataclass(frozen=True)
class EnsembleSettings:
    """The same settings and signal give the same modes, on any number of cores."""

    trials: int = 100
    """An even number: each draw of noise is once added and once subtracted."""
    noise_ratio: float = 0.2
    """The noise's standard deviation over the signal's."""
    modes: int = 10
    sifts: int = 10
    seed: int = 0

    def __post_init__(self) -> None:
        _check_effort(self.modes, self.sifts)
        if self.trials < 2 or self.trials % 2:
            raise InputError(f"Trials come in pairs; give an even number, not {self.trials}.")
        if not 0 <= self.noise_ratio < np.inf or self.seed < 0:
            raise InputError("The noise ratio and the seed cannot be negative; use 0 or more.")


def _check_effort(modes: int, sifts: int) -> None:
    if not 1 <= modes <= MOST_MODES or sifts < 1:
        raise InputError(f"Ask for 1 to {MOST_MODES} modes and at least one sift.")


def _checked_copy(samples: ArrayLike) -> Floats:
    signal = np.array(samples, dtype=np.float64)
    if signal.ndim != 1 or not signal.size or not np.isfinite(signal).all():
        raise InputError("EMD needs one row of finite samples; split the signal at its gaps.")
    if len(signal) > MOST_SAMPLES:
        raise InputError(f"EMD takes up to {MOST_SAMPLES:,} samples; give it shorter pieces.")
    return signal


def emd(samples: ArrayLike, *, modes: int = 10, sifts: int = 10) -> Decomposition:
    """Extract up to `modes` modes, stopping early when fewer than three extrema are left."""
    _check_effort(modes, sifts)
    residual = _checked_copy(samples)
    rows = np.zeros((modes, len(residual)))
    return Decomposition(rows[: add_modes(residual, rows, sifts)], residual)


def _sift_pair(signal: Floats, settings: EnsembleSettings, pair: int) -> Floats:
    noise = np.random.default_rng([settings.seed, pair]).standard_normal(len(signal))
    noise *= settings.noise_ratio * signal.std()
    rows = np.zeros((settings.modes, len(signal)))
    add_modes(signal + noise, rows, settings.sifts)
    add_modes(signal - noise, rows, settings.sifts)
    return rows


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def eemd(
    samples: ArrayLike,
    settings: EnsembleSettings | None = None,
    *,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Decomposition:
    """Average the modes of noisy copies. A mode that a trial does not reach counts as zero.

    All cores work unless `workers` says otherwise. `progress` gets (trials done, trials).
    """
    settings = settings or EnsembleSettings()
    signal = _checked_copy(samples)
    if workers is not None and workers < 1:
        raise InputError(f"EEMD cannot run on {workers} workers; give 1 or more.")
    total = np.zeros((settings.modes, len(signal)))
    workers = workers or _usable_cores()
    batch = max(1, min(2 * workers, _IN_FLIGHT_BYTES // total.nbytes))
    pairs = range(settings.trials // 2)
    with ThreadPoolExecutor(workers) as pool:
        for start in pairs[::batch]:
            # Summing in the order of the pairs keeps the rounding the same for any batch.
            for rows in pool.map(partial(_sift_pair, signal, settings), pairs[start:][:batch]):
                total += rows
            if progress:
                progress(min(2 * (start + batch), settings.trials), settings.trials)
    total /= settings.trials
    return Decomposition(total, signal - total.sum(axis=0))
