"""A synthetic person whose every beat is known."""

import numpy as np
from numpy.typing import ArrayLike

from . import shapes
from .checks import valid_seed, within
from .rhythm import Heartbeats, Rhythm
from .source import LEVELS_PERCENT, PERFUSIONS_PERCENT, Floats, fingertip, preset_perfusion_percent
from .waveform import Waveform

_HEART_RATES_BPM = (20, 250)
_NOISE_LEVELS = (0, 1000)
# At noise=1: a still subject on a decent board.
_ECG_NOISE_MV = 0.01
_MAINS_MV = 0.005
_MAINS_HZ = 50
_REFLECTANCE_NOISE = 4e-5
# What a breath does to the height and the baseline of each signal.
_ECG_BREATH_GAIN = 0.05
_ECG_BREATH_MV = 0.04
_PULSE_BREATH_GAIN = 0.06
_PULSE_BREATH_LEVEL = 0.1
# A resting finger's light wanders with its pressure and its blood flow, whatever its pulse.
_PRESET_DRIFT_PERCENT = 0.3
_DRIFT_BAND_HZ = (0.01, 0.1)
_DRIFT_WAVES = 5


class Subject:
    """Coupled ECG and red/IR PPG, endless and seeded.

    `variability_percent` is the intervals' standard deviation over their mean, roughly.
    `arrival_time_ms` runs from the R peak to the pulse's foot, where the upstroke starts, and
    swings with each breath by `arrival_swing_ms` either way. `perfusion_percent` is the IR
    pulse's height over its level; the red one follows from SpO2 = 110 - 25 R. `noise` scales
    all noise.

    `pulse` is "strong", "typical" or "weak": 2, 0.5 or 0.1 % perfusion, with a real finger's drift.
    Without it the pulse is strong and does not drift. `perfusion_percent` and `drift_percent`, the
    standard deviation of the light's slow wander, override it. `level_percent` scales the light.
    `ectopic_percent` of the beats are premature and ventricular. `irregular` makes the rhythm like
    that of atrial fibrillation.
    """

    def __init__(
        self,
        seed: int = 0,
        heart_rate_bpm: float = 72,
        *,
        variability_percent: float = 4,
        breaths_per_minute: float = 15,
        spo2_percent: float = 97,
        arrival_time_ms: float = 220,
        arrival_swing_ms: float = 0,
        perfusion_percent: float | None = None,
        noise: float = 1,
        pulse: str | None = None,
        drift_percent: float | None = None,
        level_percent: float = 100,
        ectopic_percent: float = 0,
        irregular: bool = False,
    ) -> None:
        preset_percent = preset_perfusion_percent("strong" if pulse is None else pulse)
        if perfusion_percent is None:
            perfusion_percent = preset_percent
        if drift_percent is None:
            drift_percent = _PRESET_DRIFT_PERCENT if pulse else 0
        self._seed = valid_seed(seed)
        self._heart_rate_bpm = within("heart_rate_bpm", heart_rate_bpm, *_HEART_RATES_BPM)
        self._breathing_hz = within("breaths_per_minute", breaths_per_minute, 3, 60) / 60
        self.spo2_percent = within("spo2_percent", spo2_percent, 50, 100)
        self._arrival_s = within("arrival_time_ms", arrival_time_ms, 50, 600) / 1000
        self._arrival_swing_s = within("arrival_swing_ms", arrival_swing_ms, 0, 40) / 1000
        self._perfusion_percent = within(
            "perfusion_percent", perfusion_percent, *PERFUSIONS_PERCENT
        )
        self._level = within("level_percent", level_percent, *LEVELS_PERCENT) / 100
        self._drift = within("drift_percent", drift_percent, 0, 10) / 100
        random = np.random.default_rng([self._seed, 6])
        self._drift_hz = np.geomspace(*_DRIFT_BAND_HZ, _DRIFT_WAVES) * random.uniform(0.8, 1.2)
        self._drift_turns = random.random(_DRIFT_WAVES)
        self._irregular = bool(irregular)
        self._noise_steps = [(0.0, within("noise", noise, *_NOISE_LEVELS))]
        within("variability_percent", variability_percent, 0, 15)
        within("ectopic_percent", ectopic_percent, 0, 25)
        self._rhythm = Rhythm(
            self._seed,
            heart_rate_bpm,
            variability_percent,
            self._breathing_hz,
            ectopic_percent,
            self._irregular,
        )
        self._ecg = Waveform(self._render_ecg, channels=1)
        self._light = Waveform(self._render_light, channels=2)

    @property
    def heart_rate_bpm(self) -> float:
        """The mean rate. Setting it changes only what has not been asked for yet."""
        return self._heart_rate_bpm

    @heart_rate_bpm.setter
    def heart_rate_bpm(self, value: float) -> None:
        self.change(heart_rate_bpm=value)

    @property
    def noise(self) -> float:
        """The noise level. Setting it changes only what has not been asked for yet."""
        return self._noise_steps[-1][1]

    @noise.setter
    def noise(self, value: float) -> None:
        self.change(noise=value)

    def change(
        self,
        at_s: float | None = None,
        *,
        heart_rate_bpm: float | None = None,
        noise: float | None = None,
    ) -> None:
        """Change from `at_s` on, by default the latest time that a signal was asked for."""
        if at_s is None:
            at_s = max(self._ecg.latest_s, self._light.latest_s)
        within("at_s", at_s, 0, 1e9)
        if heart_rate_bpm is not None:
            self._heart_rate_bpm = within("heart_rate_bpm", heart_rate_bpm, *_HEART_RATES_BPM)
            self._rhythm.change_rate(heart_rate_bpm, at_s)
        if noise is not None:
            # One grid step later, since the value at `at_s` leans on the next grid point.
            step = (at_s + 0.001, within("noise", noise, *_NOISE_LEVELS))
            self._noise_steps = [kept for kept in self._noise_steps if kept[0] < step[0]] + [step]
        self._ecg.forget()
        self._light.forget()

    def ecg_mv(self, times_s: ArrayLike) -> Floats:
        """The voltage between the electrodes."""
        return self._ecg.at(times_s)[0]

    def reflectance(self, times_s: ArrayLike) -> tuple[Floats, Floats]:
        """The share of red and of infrared light that comes back. It dips with each pulse."""
        red, ir = self._light.at(times_s)
        return red, ir

    def r_peaks_s(self, start_s: float, end_s: float) -> Floats:
        """The true R peaks from `start_s` up to `end_s`."""
        return _between(self._rhythm.around(start_s, end_s).r_peaks_s, start_s, end_s)

    def ectopic_peaks_s(self, start_s: float, end_s: float) -> Floats:
        """Those of the R peaks that are ectopic."""
        beats = self._rhythm.around(start_s, end_s)
        return _between(beats.r_peaks_s[beats.ectopic], start_s, end_s)

    def pulse_feet_s(self, start_s: float, end_s: float) -> Floats:
        """The true starts of the upstrokes."""
        return _between(self._feet_around(start_s, end_s), start_s, end_s)

    def pulse_peaks_s(self, start_s: float, end_s: float) -> Floats:
        """The true systolic peaks, where blood volume is greatest."""
        return _between(shapes.pulse_peaks_s(self._feet_around(start_s, end_s)), start_s, end_s)

    def _feet_around(self, start_s: float, end_s: float) -> Floats:
        return self._feet_s(self._rhythm.around(start_s, end_s))

    def _feet_s(self, beats: Heartbeats) -> Floats:
        r_peaks_s = beats.r_peaks_s
        return r_peaks_s + self._arrival_s + self._arrival_swing_s * self._breath(r_peaks_s)

    def _breath(self, times_s: Floats) -> Floats:
        return np.sin(2 * np.pi * self._breathing_hz * times_s)

    def _noise_level(self, times_s: Floats) -> Floats:
        starts_s, levels = np.array(self._noise_steps).T
        return levels[np.searchsorted(starts_s, times_s, "right") - 1]

    def _render_ecg(self, times_s: Floats, block: int) -> Floats:
        breath = self._breath(times_s)
        around = self._rhythm.around(times_s[0], times_s[-1])
        beats = shapes.ecg_wave_mv(times_s, around, p_waves=not self._irregular)
        white = np.random.default_rng([self._seed, 1, block]).standard_normal((1, times_s.size))
        noise = _ECG_NOISE_MV * white + _MAINS_MV * np.sin(2 * np.pi * _MAINS_HZ * times_s)
        clean = beats * (1 + _ECG_BREATH_GAIN * breath) + _ECG_BREATH_MV * breath
        return clean + noise * self._noise_level(times_s)

    def _render_light(self, times_s: Floats, block: int) -> Floats:
        breath = self._breath(times_s)
        beats = self._rhythm.around(times_s[0], times_s[-1])
        pulses = shapes.pulse_wave(times_s, self._feet_s(beats), beats)
        volume = pulses * (1 - _PULSE_BREATH_GAIN * breath) - _PULSE_BREATH_LEVEL * breath
        white = np.random.default_rng([self._seed, 2, block]).standard_normal((2, times_s.size))
        clean = fingertip(volume, self._perfusion_percent, self.spo2_percent)
        noisy = clean + white * (_REFLECTANCE_NOISE * self._noise_level(times_s))
        return noisy * (self._level * (1 + self._wander(times_s)))

    def _wander(self, times_s: Floats) -> Floats:
        coarse_s = times_s[::50]  # it is slow, and sines are dear
        waves = np.sin(2 * np.pi * (coarse_s[:, None] * self._drift_hz + self._drift_turns))
        return np.interp(
            times_s, coarse_s, waves.sum(axis=1) * self._drift * (2 / _DRIFT_WAVES) ** 0.5
        )


def _between(times_s: Floats, start_s: float, end_s: float) -> Floats:
    return times_s[(times_s >= start_s) & (times_s < end_s)]
