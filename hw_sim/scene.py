"""The subject as the sensors see it, through the faults of light and contact."""

from collections.abc import Iterator

import numpy as np

from . import hashing
from .clock import US_PER_S
from .source import Floats, Source
from .timeline import Timeline

_PULSE_HEIGHT = 0.02  # of the light level
_STRAY_REFLECTANCE = 0.004  # from the cover glass, with no finger on it
_STRAY_NOISE = 2e-4
_FLICKER_HZ = 100.7  # mains lamps, a little off, so that it aliases into the pulse band
_SHAKE_BAND_HZ = (0.5, 5)
_SHAKE_WAVES = 6
_SHAKE_RAMP_S = 0.1


class Scene:
    """Every method is a function of time alone, in microseconds."""

    def __init__(self, subject: Source, timeline: Timeline, seed: int) -> None:
        self._subject = subject
        self._timeline = timeline
        self.seed = seed

    def ecg_mv(self, times_us: np.ndarray) -> Floats:
        """The voltage at the front end's input; infinite while a lead is off."""
        millivolts = self._subject.ecg_mv(times_us / US_PER_S)
        for strength, shake in self._shakes(times_us):
            millivolts = millivolts + strength * shake
        for _, inside in self._masks("lead-off", times_us):
            millivolts = np.where(inside, np.inf, millivolts)
        return millivolts

    def reflectance(self, times_us: np.ndarray) -> Floats:
        """Red and IR, as two rows."""
        light = np.array(self._subject.reflectance(times_us / US_PER_S), dtype=np.float64)
        for strength, shake in self._shakes(times_us):
            light *= 1 + _PULSE_HEIGHT * strength * shake
        for strength, inside in self._masks("saturation", times_us):
            light[:, inside] *= strength
        for _, inside in self._masks("finger-off", times_us):
            keys = (2 * self.seed, 2 * self.seed + 1)
            noise = np.stack([hashing.uniform(times_us[inside], key) for key in keys])
            light[:, inside] = _STRAY_REFLECTANCE + _STRAY_NOISE * noise
        return light

    def ambient(self, times_us: np.ndarray) -> Floats:
        """Light that the sensor fails to cancel, as a share of full scale."""
        light = np.zeros(times_us.shape)
        for strength, inside in self._masks("ambient-light", times_us):
            flicker = np.sin(2 * np.pi * _FLICKER_HZ / US_PER_S * times_us[inside])
            light[inside] += strength * (1 + 0.1 * flicker)
        return light

    def _masks(self, name: str, times_us: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
        for start_us, end_us, fault in self._timeline.touching(name, times_us):
            yield fault.strength, (times_us >= start_us) & (times_us < end_us)

    def _shakes(self, times_us: np.ndarray) -> Iterator[tuple[float, Floats]]:
        """Band-limited movement, about 1 from trough to crest, that fades in and out."""
        for start_us, end_us, fault in self._timeline.touching("motion", times_us):
            random = np.random.default_rng([self.seed, 4, start_us])
            frequencies_hz = random.uniform(*_SHAKE_BAND_HZ, _SHAKE_WAVES)
            turns = times_us[..., None] / US_PER_S * frequencies_hz + random.random(_SHAKE_WAVES)
            inside_s = np.minimum(times_us - start_us, end_us - times_us) / US_PER_S
            envelope = np.clip(inside_s / _SHAKE_RAMP_S, 0, 1)
            yield fault.strength, envelope * np.sin(2 * np.pi * turns).mean(axis=-1)
