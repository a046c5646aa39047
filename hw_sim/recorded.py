"""A recording, played to the sensors."""

import numpy as np
from numpy.typing import ArrayLike

from .checks import within
from .source import IR_LEVEL, LEVELS_PERCENT, PERFUSIONS_PERCENT, RED_LEVEL, Floats, fingertip

_ECG_PEAK_MV = 1.5
_PERFUSION_PERCENT = 2
_SPO2_PERCENT = 97
_PULSE_LIMIT = 20  # pulse heights; keeps the reflectance of a wild artefact between 0 and 1
_SNAP_S = 1.001e-6  # the bench's clock counts whole microseconds
_SCALE_WINDOW_S = 2
_DEEPEST_PULSE = 0.25  # of the level; a deeper one is no raw light
_DARKEST, _BRIGHTEST = 1e-6, 4  # of the usual level


class RecordedSubject:
    """Plays an ECG, a PPG or both, in any unit and with any offset.

    The level is held over NaN and past the end; a signal that is not given is flat. Set
    `pulse_down` if the PPG falls in systole, as raw sensor counts do.

    With `red`, sampled like it, `ppg` is the infrared light, and the two play as they were
    recorded: raw counts keep their ratio of ratios and, unless `perfusion_percent` sets another,
    their perfusion. Without, red is made from `ppg` and `spo2_percent`, and the perfusion is 2 %
    by default. `level_percent` scales the light, against a typical finger's.
    """

    def __init__(
        self,
        ecg: ArrayLike | None = None,
        ecg_fs_hz: float | None = None,
        ppg: ArrayLike | None = None,
        ppg_fs_hz: float | None = None,
        pulse_down: bool = False,
        *,
        red: ArrayLike | None = None,
        perfusion_percent: float | None = None,
        level_percent: float = 100,
        spo2_percent: float | None = None,
    ) -> None:
        if ecg is None and ppg is None:
            raise ValueError("A recorded subject needs an ecg, a ppg or both.")
        if red is not None and (ppg is None or np.shape(red) != np.shape(ppg)):
            raise ValueError("The red light needs an infrared ppg of the same length.")
        if red is not None and spo2_percent is not None:
            raise ValueError("Recorded red and infrared light have their own SpO2; set none.")
        if perfusion_percent is not None:
            within("perfusion_percent", perfusion_percent, *PERFUSIONS_PERCENT)
        self.spo2_percent: float | None = None
        """What the red light was made from; None if it was recorded."""
        if red is None:
            chosen = _SPO2_PERCENT if spo2_percent is None else spo2_percent
            self.spo2_percent = within("spo2_percent", chosen, 50, 100)
        self._level = within("level_percent", level_percent, *LEVELS_PERCENT) / 100
        self._ecg = _Track("ecg", ecg, ecg_fs_hz)
        self._ppg = _Track("ppg", ppg, ppg_fs_hz)
        self._red = None if red is None else _Track("red", red, ppg_fs_hz)
        self._pulse_sign = -1 if pulse_down else 1
        self._is_raw = bool(pulse_down and self._red and self._red.is_light and self._ppg.is_light)
        own_percent = 100 * self._ppg.height / self._ppg.centre if self._is_raw else None
        if perfusion_percent is None:
            perfusion_percent = _PERFUSION_PERCENT if own_percent is None else own_percent
        self._perfusion_percent = perfusion_percent
        self._exponent = perfusion_percent / own_percent if own_percent else 1
        self.duration_s = max(self._ecg.duration_s, self._ppg.duration_s)

    def ecg_mv(self, times_s: ArrayLike) -> Floats:
        """The ECG, scaled so that a typical beat is 1.5 mV high unless others would clip."""
        return self._ecg.at(times_s) / self._ecg.scale * _ECG_PEAK_MV

    def reflectance(self, times_s: ArrayLike) -> tuple[Floats, Floats]:
        """Red and infrared reflectance."""
        if self._red is None:
            volume = self._volume(self._ppg, times_s)
            red, ir = fingertip(volume, self._perfusion_percent, self.spo2_percent or 0)
        else:
            red = RED_LEVEL * self._share(self._red, times_s)
            ir = IR_LEVEL * self._share(self._ppg, times_s)
        return red * self._level, ir * self._level

    def _volume(self, track: "_Track", times_s: ArrayLike) -> Floats:
        """Blood volume, in heights of the infrared pulse."""
        heights = track.at(times_s) / self._ppg.scale * self._pulse_sign
        return np.clip(heights, -_PULSE_LIMIT, _PULSE_LIMIT)

    def _share(self, track: "_Track", times_s: ArrayLike) -> Floats:
        """One of two recorded colours, over its usual level."""
        if not self._is_raw:
            return 1 - self._volume(track, times_s) * self._perfusion_percent / 100
        # A power deepens both pulses alike, as a thicker layer of blood would.
        shares = np.maximum(1 + track.at(times_s) / track.centre, _DARKEST)
        return np.exp(np.minimum(self._exponent * np.log(shares), np.log(_BRIGHTEST)))


class _Track:
    """One signal about its median, joined by straight lines between its samples."""

    def __init__(self, name: str, samples: ArrayLike | None, fs_hz: float | None) -> None:
        self._fs_hz, self._values, self.duration_s = 1.0, np.zeros(1), 0.0
        self.centre, self.height, self.scale = 0.0, 1.0, 1.0
        if samples is None:
            return
        if fs_hz is None:
            raise ValueError(f"The {name} needs its sample rate: give {name}_fs_hz.")
        self._fs_hz = within(f"{name}_fs_hz", fs_hz, 1, 100_000)
        values = _held_over_gaps(name, samples)
        self.centre = float(np.median(values))
        self._values = values - self.centre
        self.height = _typical_height(self._values, fs_hz)
        # Keep 99.5 % within 2. An artefact may shrink the beats only so far; then it may clip.
        reach = np.percentile(np.abs(self._values), 99.5) / 2
        self.scale = float(np.clip(reach, self.height, 4 * self.height))
        self.duration_s = self._values.size / fs_hz

    @property
    def is_light(self) -> bool:
        """Whether the pulse rides on a level, as in raw counts."""
        return self.height < _DEEPEST_PULSE * self.centre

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


def _typical_height(centred: Floats, fs_hz: float) -> float:
    window = min(round(_SCALE_WINDOW_S * fs_hz), centred.size)
    heights = np.ptp(centred[: centred.size // window * window].reshape(-1, window), axis=1)
    if not heights.any():
        return float(np.abs(centred).max() or 1)
    return float(np.median(heights[heights > 0]))
