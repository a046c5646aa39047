"""One mean pulse from many beats."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Floats
from ..display import Axes, Plottable, draw_trace
from ..errors import InputError
from .segmentation import FEWEST_BEATS, Indices, Segmentation
from .signal_checks import check_choice, checked_pulse, live_runs

Averaging = Literal["beat-dft", "truncated", "record-dft"]

_FEWEST_SAMPLES = 5


@dataclass(frozen=True, eq=False)
class Pulse(Plottable):
    """One period of a pulse that points up. The unit is "mmHg" once it is calibrated."""

    samples: Floats
    fs_hz: float
    unit: str = ""

    def __post_init__(self) -> None:
        samples = checked_pulse(self.samples, self.fs_hz).astype(np.float64)
        if len(samples) < _FEWEST_SAMPLES or not np.isfinite(samples).all():
            raise InputError(f"A pulse needs {_FEWEST_SAMPLES} samples and no gap; pass one beat.")
        object.__setattr__(self, "samples", samples)

    @property
    def period_s(self) -> float:
        """The length of the beat."""
        return len(self.samples) / self.fs_hz

    def _columns(self) -> Mapping[str, Any]:
        return {"time_s": np.arange(len(self.samples)) / self.fs_hz, "value": self.samples}

    def _draw(self, axes: Axes) -> None:
        draw_trace(axes, self._columns()["time_s"], self.samples, self.unit)


def harmonics(periods: NDArray, length: int) -> NDArray[np.complex128]:
    """Give the harmonics of each row that both it and a period of `length` samples can hold."""
    size = periods.shape[-1]
    shared = (min(size, length) + 1) // 2
    spectrum = np.zeros((*periods.shape[:-1], length // 2 + 1), dtype=np.complex128)
    spectrum[..., :shared] = np.fft.rfft(periods, norm="forward")[..., :shared]
    return spectrum


def stretched(period: NDArray, length: int) -> Floats:
    """Resample one period to another number of samples."""
    return np.fft.irfft(harmonics(period, length), length, norm="forward")


def mean_pulse(samples: ArrayLike, cuts: Segmentation, method: Averaging = "beat-dft") -> Pulse:
    """Average the kept beats.

    "beat-dft" averages harmonic by harmonic, which gives all beats one duration. "truncated" cuts
    them to the shortest and loses late diastole. "record-dft" squeezes the whole record into one
    period; it is there for comparison and is no pulse.
    """
    check_choice("averaging method", method, Averaging)
    signal, beats = checked_pulse(samples, cuts.fs_hz), cuts.beats[cuts.kept]
    if cuts.beats.max() > len(signal):
        raise InputError("The beats lie outside the samples; pass those that were segmented.")
    if len(beats) < FEWEST_BEATS:
        raise InputError(
            f"Only {len(beats)} of {len(cuts.beats)} beats are alike and {FEWEST_BEATS} are "
            "needed; hold the sensor still and record again."
        )
    lengths = beats[:, 1] - beats[:, 0]
    length = round(lengths.mean())
    if method == "truncated":
        return Pulse(_mean_of(signal, beats[:, 0], lengths.min()), cuts.fs_hz)
    if method == "record-dft":
        start, end = max(live_runs(signal, cuts.fs_hz, 0), key=lambda run: run[1] - run[0])
        return Pulse(stretched(signal[start:end], length), cuts.fs_hz)
    # The DFT is linear, so beats of one length are averaged before they are transformed.
    sizes, counts = np.unique(lengths, return_counts=True)
    means = [stretched(_mean_of(signal, beats[lengths == n, 0], n), length) for n in sizes]
    return Pulse(np.average(means, axis=0, weights=counts), cuts.fs_hz)


def _mean_of(signal: NDArray, onsets: Indices, length: int) -> Floats:
    total = np.zeros(length)
    for onset in onsets.tolist():
        total += signal[onset : onset + length]
    return total / len(onsets)
