"""Fit a central-pressure model to paired pulses, and score it on subjects that it never saw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .averaging import Pulse, stretched
from .central import FittedModel

FEWEST_SUBJECTS, MOST_SUBJECTS = 3, 1000
_FS_HZ = 128.0
# From 125 ms ahead, for pulses recorded together, to 240 ms behind, for pulses cut at their feet.
_LAGS = np.arange(-16, 32)
_RIDGES = np.geomspace(1e-5, 1, 11)
_MOST_INNER_FOLDS = 20
_PERIOD_LIMITS_S = (0.25, 2.5)


@dataclass(frozen=True, eq=False)
class PulsePair:
    """One subject's mean pulses in mmHg. The central one is stretched to the other's period."""

    subject: str
    peripheral: Pulse
    central: Pulse

    def __post_init__(self) -> None:
        shortest_s, longest_s = _PERIOD_LIMITS_S
        for pulse in (self.peripheral, self.central):
            if not shortest_s <= pulse.period_s <= longest_s:
                raise InputError(
                    f"A pulse of subject {self.subject} lasts {pulse.period_s:.3g} s; give one "
                    f"beat of {shortest_s} to {longest_s} s, and check the rate."
                )


class _Beat(NamedTuple):
    """A pair as a regression: the central wave is `lagged @ taps`, about the peripheral mean."""

    lagged: Floats
    central: Floats


def fit_central_model(pairs: Sequence[PulsePair]) -> FittedModel:
    """Fit one ridge-regularised FIR filter to all pairs; every subject weighs the same.

    The ridge is chosen by cross-validation, and chosen again without each held-out subject, so
    the errors that the model carries are not flattered by the choice.
    """
    by_subject: dict[str, list[_Beat]] = {}
    for pair in pairs:
        by_subject.setdefault(pair.subject, []).append(_as_regression(pair))
    if not FEWEST_SUBJECTS <= len(by_subject) <= MOST_SUBJECTS:
        raise InputError(
            f"There are pairs of {len(by_subject)} subjects; "
            f"give those of {FEWEST_SUBJECTS} to {MOST_SUBJECTS}."
        )
    moments = np.array([_moments(beats) for beats in by_subject.values()])
    squared, systolic = [], []
    for held_out, beats in enumerate(by_subject.values()):
        taps, _ = _fit(np.delete(moments, held_out, axis=0))
        squared.append(np.mean([np.mean((x @ taps - y) ** 2) for x, y in beats]))
        systolic.append(np.mean([(x @ taps).max() - y.max() for x, y in beats]))
    taps, ridge = _fit(moments)
    return FittedModel(
        fs_hz=_FS_HZ,
        first_lag=int(_LAGS[0]),
        taps=tuple(taps.tolist()),
        ridge=ridge,
        subjects=len(by_subject),
        held_out_rmse_mmhg=float(np.sqrt(np.mean(squared))),
        held_out_systolic_bias_mmhg=float(np.mean(systolic)),
        held_out_systolic_sd_mmhg=float(np.std(systolic, ddof=1)),
    )


def _as_regression(pair: PulsePair) -> _Beat:
    length = round(pair.peripheral.period_s * _FS_HZ)
    mean = pair.peripheral.samples.mean()
    x, y = (stretched(pulse.samples, length) - mean for pulse in (pair.peripheral, pair.central))
    return _Beat(x[(np.arange(length)[:, None] - _LAGS) % length], y)


def _moments(beats: list[_Beat]) -> Floats:
    """Give the autocorrelation matrix, with the cross-correlation as one more column."""
    return np.mean([x.T @ np.column_stack([x, y]) / len(y) for x, y in beats], axis=0)


def _solutions(moments: Floats) -> Floats:
    """Give a column of taps for each ridge."""
    powers, axes = np.linalg.eigh(moments[:, :-1])
    return axes @ ((axes.T @ moments[:, -1])[:, None] / (powers[:, None] + _RIDGES * moments[0, 0]))


def _fit(moments: Floats) -> tuple[Floats, float]:
    total, errors = moments.sum(axis=0), np.zeros(len(_RIDGES))
    folds = min(len(moments), _MOST_INNER_FOLDS)
    for fold in range(folds):
        held_out = moments[fold::folds].sum(axis=0)
        taps = _solutions(total - held_out)
        # The squared error, less a term that no ridge changes.
        errors += (taps * (held_out[:, :-1] @ taps - 2 * held_out[:, -1:])).sum(axis=0)
    best = int(errors.argmin())
    return _solutions(total)[:, best], float(_RIDGES[best])
