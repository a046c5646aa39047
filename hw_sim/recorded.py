"""A recording, played to the sensors."""

import numpy as np
from numpy.typing import ArrayLike

from .checks import within
from .source import Floats, fingertip

_ECG_PEAK_MV = 1.5
_PERFUSION_PERCENT = 2
_SPO2_PERCENT = 97
_PULSE_LIMIT = 20  # pulse heights; keeps the reflectance of a wild artefact between 0 and 1
_SNAP_S = 1.001e-6  # the bench's clock counts whole microseconds
_SCALE_WINDOW_S = 2


class RecordedSubject:
    """Plays an ECG, a PPG or both, in any unit and with any offset.

    The level is held over NaN and past the end; a signal that is not given is flat. Set
    `pulse_down` if the PPG falls in systole, as raw sensor counts do.
    """

    def __init__(
        self,
        ecg: ArrayLike | None = None,
        ecg_fs_hz: float | None = None,
        ppg: ArrayLike | None = None,
        ppg_fs_hz: float | None = None,
        pulse_down: bool = False,
    ) -> None:
        if ecg is None and ppg is None:
            raise ValueError("A recorded subject needs an ecg, a ppg or both.")
        self._ecg = _Track("ecg", ecg, ecg_fs_hz)
        self._ppg = _Track("ppg", ppg, ppg_fs_hz)
        self._pulse_sign = -1 if pulse_down else 1
        self.duration_s = max(self._ecg.duration_s, self._ppg.duration_s)

    def ecg_mv(self, times_s: ArrayLike) -> Floats:
        """The ECG, scaled so that a typical beat is 1.5 mV high unless others would clip."""
        return self._ecg.at(times_s) * _ECG_PEAK_MV

    def reflectance(self, times_s: ArrayLike) -> tuple[Floats, Floats]:
        """Red and infrared reflectance, with a typical pulse at 2 % perfusion."""
        volume = np.clip(self._ppg.at(times_s) * self._pulse_sign, -_PULSE_LIMIT, _PULSE_LIMIT)
        red, ir = fingertip(volume, _PERFUSION_PERCENT, _SPO2_PERCENT)
        return red, ir


class _Track:
    """One signal without unit or offset, joined by straight lines between its samples."""

    def __init__(self, name: str, samples: ArrayLike | None, fs_hz: float | None) -> None:
        self._fs_hz, self._values, self.duration_s = 1.0, np.zeros(1), 0.0
        if samples is None:
            return
        if fs_hz is None:
            raise ValueError(f"The {name} needs its sample rate: give {name}_fs_hz.")
        self._fs_hz = within(f"{name}_fs_hz", fs_hz, 1, 100_000)
        self._values = _normalised(_held_over_gaps(name, samples), fs_hz)
        self.duration_s = self._values.size / fs_hz

    def at(self, times_s: ArrayLike) -> Floats:
        positions = np.asarray(times_s, dtype=np.float64) * self._fs_hz
        snap = _SNAP_S * self._fs_hz
        before = np.floor(positions + snap)
        fractions = positions - before
        indices = before.astype(np.intp)
        left = self._values.take(indices, mode="clip")
        right = self._values.take(indices + 1, mode="clip")
        return left + (right - left) * (fractions * (fractions > snap))


def _held_over_gaps(name: str, samples: ArrayLike) -> Floats:
    values = np.asarray(samples)
    if values.ndim != 1 or values.dtype.kind not in "iuf":
        raise ValueError(f"The {name} must be a one-dimensional array of numbers.")
    known = np.isfinite(values)
    if not known.any():
        raise ValueError(f"The {name} has no finite sample to play.")
    latest_known = np.maximum.accumulate(np.where(known, np.arange(values.size), known.argmax()))
    return values[latest_known].astype(np.float64)


def _normalised(values: Floats, fs_hz: float) -> Floats:
    """Centre on the median; make a typical beat 1 high, or less to keep 99.5 % within 2."""
    centred = values - np.median(values)
    window = min(round(_SCALE_WINDOW_S * fs_hz), values.size)
    heights = np.ptp(centred[: values.size // window * window].reshape(-1, window), axis=1)
    if not heights.any():
        return centred / (np.abs(centred).max() or 1)
    typical = np.median(heights[heights > 0])
    # An artefact may shrink the beats only so far; beyond that it is left to clip.
    return centred / np.clip(np.percentile(np.abs(centred), 99.5) / 2, typical, 4 * typical)
