"""Compare the pulse's spectrum between two postures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..display import Tabular
from ..errors import InputError
from .segmentation import WINDOW_S
from .signal_checks import checked_pulse, live_runs

# The bins of a 9 s record, above 0 and up to 5 Hz, and from there up to 10 Hz.
_LOW_BINS, _HIGH_BINS = slice(1, 46), slice(46, 91)
_RECORD_SAMPLES = 1152
_ALPHA = 0.05


@dataclass(frozen=True)
class BandMagnitudes:
    """The mean DFT magnitude over 0-5 and 5-10 Hz, scaled as for 9 s at 128 Hz."""

    low: float
    high: float


@dataclass(frozen=True)
class PairedTest(Tabular):
    """A two-sided paired t-test. Each pair of figures is for the first posture and the second."""

    subjects: int
    means: tuple[float, float]
    sds: tuple[float, float]
    sems: tuple[float, float]
    difference: float
    """The first less the second."""
    interval_95: tuple[float, float]
    """Of the difference. It is this, not a large p, that can show two postures to be alike."""
    t: float
    p: float
    significant: bool


def band_magnitudes(records: Sequence[tuple[ArrayLike, float]]) -> BandMagnitudes:
    """Average over one subject's records in one posture, each given as (samples, fs_hz).

    A longer record is cut into pieces of 9 s, so that length and rate do not change the result.
    """
    if not len(records):
        raise InputError("There is no record to measure; pass at least one.")
    spectrum = np.mean([_magnitudes(*record) for record in records], axis=0)
    return BandMagnitudes(float(spectrum[_LOW_BINS].mean()), float(spectrum[_HIGH_BINS].mean()))


def _magnitudes(samples: ArrayLike, fs_hz: float) -> Floats:
    signal, length = checked_pulse(samples, fs_hz), round(WINDOW_S * fs_hz)
    spectra = [
        np.abs(np.fft.rfft(signal[at : at + length])[: _HIGH_BINS.stop])
        for start, end in live_runs(signal, fs_hz, 0)
        for at in range(start, end - length + 1, length)
    ]
    if not spectra:
        raise InputError(f"Band magnitudes need {WINDOW_S:g} s without a gap; record for longer.")
    return np.mean(spectra, axis=0) * _RECORD_SAMPLES / length


def compare_postures(
    first: Sequence[BandMagnitudes], second: Sequence[BandMagnitudes]
) -> dict[str, PairedTest]:
    """Test the "low" and the "high" band. Both lists hold the same subjects in the same order."""
    if len(first) != len(second) or len(first) < 2:
        raise InputError(
            f"There are {len(first)} and {len(second)} subjects in the two postures; "
            "give at least 2, each in both."
        )
    return {
        band: _paired_test(
            np.array([[getattr(each, band) for each in side] for side in (first, second)])
        )
        for band in ("low", "high")
    }


def _paired_test(sides: Floats) -> PairedTest:
    differences = sides[0] - sides[1]
    if not np.ptp(differences) > 0:
        raise InputError(
            "The postures differ by exactly as much in every subject, so there is nothing to "
            "test; check that no record is listed twice."
        )
    result = scipy.stats.ttest_rel(*sides)
    low, high = result.confidence_interval(1 - _ALPHA)
    return PairedTest(
        subjects=len(differences),
        means=tuple(sides.mean(axis=1).tolist()),
        sds=tuple(sides.std(axis=1, ddof=1).tolist()),
        sems=tuple(scipy.stats.sem(sides, axis=1).tolist()),
        difference=float(differences.mean()),
        interval_95=(float(low), float(high)),
        t=float(result.statistic),
        p=float(result.pvalue),
        significant=bool(result.pvalue < _ALPHA),
    )
