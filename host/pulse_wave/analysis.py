"""The whole path from a channel to its mean pulse, indices and central pressure."""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ..arrays import Floats
from ..display import Axes, Plottable
from ..errors import InputError
from ..recording import Channel
from .averaging import Averaging, Pulse, mean_pulse
from .central import CentralModel, central_pulse, published_model
from .denoising import Denoiser, denoise
from .indices import (
    MMHG,
    Amplification,
    Augmentation,
    Cuff,
    Upstroke,
    amplification,
    augmentation,
    calibrate,
    upstroke,
)
from .segmentation import Derivative, segment
from .signal_checks import checked_pulse, live_runs, upright_sign

NOT_VALIDATED = (
    "This is not a medical device. The central pressure and the slow-upstroke flag are not "
    "clinically validated: they were checked on synthetic pulses, never against patients."
)
NOT_PRESSURE = (
    "A PPG shows blood volume, not pressure, and the model was not made for it: "
    "its mmHg are a rescaled shape, not a measurement."
)

_SMOOTHING_HZ = {"first": 12.0, "third": 10.0}
# Beats are cut at whole samples, which would blur the mean of a slow signal.
_SLOWEST_GRID_HZ = 100
_LEAST_KEPT_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class CentralEstimate:
    """The aortic pulse in mmHg, starting at its foot."""

    model: str
    pulse: Pulse
    systolic_mmhg: float
    diastolic_mmhg: float
    augmentation: Augmentation | None
    amplification: Amplification


@dataclass(frozen=True, eq=False)
class PulseWave(Plottable):
    """What one channel's mean pulse shows. Show `warnings` wherever its mmHg are shown."""

    channel: str
    beats: int
    kept_beats: int
    mean_period_s: float
    mean_pulse: Pulse
    upstroke: Upstroke
    augmentation: Augmentation | None
    central: CentralEstimate | None
    warnings: tuple[str, ...]
    reasons: dict[str, str]
    """Why a part is None, by its name."""

    def _draw(self, axes: Axes) -> None:
        self.mean_pulse.plot(axes)
        if self.central:
            self.central.pulse.plot(axes).legend(["mean pulse", "central estimate"])


def analyze_pulse_wave(
    channel: Channel,
    *,
    cuff: Cuff | None = None,
    model: CentralModel | None = None,
    denoiser: Denoiser | None = None,
    by: Derivative = "first",
    averaging: Averaging = "beat-dft",
) -> PulseWave:
    """Analyse tonometry, arterial pressure or PPG. Central pressure needs mmHg or a cuff."""
    samples, fs_hz = _prepared(channel, denoiser)
    cuts = segment(samples, fs_hz, by, smoothing_hz=_SMOOTHING_HZ.get(by))
    pulse, kept = mean_pulse(samples, cuts, averaging), cuts.beats[cuts.kept]
    if cuts.kept.mean() < _LEAST_KEPT_SHARE:
        raise InputError(
            f"Only {len(kept)} of {len(cuts.beats)} beats of {channel.name} are alike, too few "
            "for a mean pulse; use a still stretch with a regular rhythm."
        )
    pulse = calibrate(pulse, cuff) if cuff else replace(pulse, unit=_unit(channel))
    calibrated, augmented = pulse.unit == MMHG, augmentation(pulse)
    warnings = (NOT_VALIDATED,) if channel.signal == "pressure" else (NOT_VALIDATED, NOT_PRESSURE)
    reasons = {}
    if augmented is None:
        reasons["augmentation"] = "Needs a mean pulse with a second wave in systole."
    if not calibrated:
        reasons["central"] = f"Needs {channel.name} in mmHg; give cuff pressures with --cuff."
    return PulseWave(
        channel=channel.name,
        beats=len(cuts.beats),
        kept_beats=len(kept),
        mean_period_s=float(np.diff(kept).mean() / fs_hz),
        mean_pulse=pulse,
        upstroke=upstroke(pulse),
        augmentation=augmented,
        central=_central(pulse, model or published_model()) if calibrated else None,
        warnings=warnings if calibrated else (),
        reasons=reasons,
    )


def _unit(channel: Channel) -> str:
    return MMHG if channel.unit.replace(" ", "").casefold() == "mmhg" else channel.unit


def _prepared(channel: Channel, denoiser: Denoiser | None) -> tuple[Floats, float]:
    """Give the samples upright, denoised and on a grid of at least 100 Hz, with its rate."""
    if channel.signal == "ecg":
        raise InputError(f"{channel.name} is an ECG; choose a PPG or a pressure channel.")
    signal, fs_hz = checked_pulse(channel.samples, channel.fs_hz), channel.fs_hz
    pulse_down = False if channel.signal == "pressure" else channel.pulse_down
    samples = upright_sign(signal, fs_hz, pulse_down) * signal
    factor = math.ceil(_SLOWEST_GRID_HZ / fs_hz - 0.05)
    if factor > 1:
        samples, fs_hz = _upsampled(samples, fs_hz, factor), fs_hz * factor
    return denoise(samples, fs_hz, denoiser).samples if denoiser else samples, fs_hz


def _upsampled(samples: Floats, fs_hz: float, factor: int) -> Floats:
    fine = np.full(len(samples) * factor, np.nan)
    for start, end in live_runs(samples, fs_hz, shortest_s=1):
        between = np.arange(start * factor, (end - 1) * factor + 1)
        fine[between] = scipy.interpolate.CubicSpline(np.arange(start, end), samples[start:end])(
            between / factor
        )
    return fine


def _central(peripheral: Pulse, model: CentralModel) -> CentralEstimate:
    pulse = _from_foot(central_pulse(peripheral, model))
    return CentralEstimate(
        model=model.name,
        pulse=pulse,
        systolic_mmhg=float(pulse.samples.max()),
        diastolic_mmhg=float(pulse.samples.min()),
        augmentation=augmentation(pulse),
        amplification=amplification(peripheral, pulse),
    )


def _from_foot(pulse: Pulse) -> Pulse:
    """Turn the period so that it starts at the minimum before its steepest rise."""
    rises = pulse.samples - np.roll(pulse.samples, 1)
    foot = int(rises.argmax())
    while rises[foot] > 0:
        foot -= 1
    return replace(pulse, samples=np.roll(pulse.samples, -foot))
