"""Calibration, and the indices of one pulse."""

from dataclasses import dataclass

import numpy as np
import scipy

from ..arrays import Floats
from ..errors import InputError
from .averaging import Pulse, harmonics
from .segmentation import derivative

MMHG = "mmHg"
SLOW_UPSTROKE_MMHG_S = 300.0

_CUFF_LIMITS_MMHG = (10, 350)
_FINE_HZ = 1000
# Curvature magnifies noise, and the systolic waves lie below this.
_SHAPE_CUTOFF_HZ = 15.0
_BASE_SHARE = 0.2
_FAINTEST_WAVE = 0.04
_LATEST_WAVE = 0.85


@dataclass(frozen=True)
class Cuff:
    """Brachial pressures, taken to be the extremes of the recorded pulse."""

    systolic_mmhg: float
    diastolic_mmhg: float

    def __post_init__(self) -> None:
        low, high = _CUFF_LIMITS_MMHG
        if self.systolic_mmhg <= self.diastolic_mmhg:
            raise InputError(
                f"The systolic pressure {self.systolic_mmhg:g} is not above the diastolic "
                f"{self.diastolic_mmhg:g}; give the higher one first, as in 120/80."
            )
        if not (low <= self.diastolic_mmhg and self.systolic_mmhg <= high):
            raise InputError(f"Cuff pressures lie between {low} and {high}; give them in mmHg.")


@dataclass(frozen=True)
class Upstroke:
    """The steepest rise, in the pulse's unit a second."""

    max_slope_per_s: float
    slow: bool | None
    """Under 300 mmHg/s, which may point to a narrowing; None unless the pulse is in mmHg."""


@dataclass(frozen=True)
class Augmentation:
    """The early (P1) and the late (P2) systolic point, timed from the pulse's first sample."""

    p1_s: float
    p2_s: float
    pressure: float
    """P2 - P1, in the pulse's unit."""
    index_percent: float
    """P2 - P1 over the pulse's height."""
    ratio_percent: float
    """P2 over P1, both from the pulse's lowest point."""


@dataclass(frozen=True)
class Amplification:
    """The height of the peripheral pulse against that of the central one."""

    difference: float
    ratio_percent: float


def calibrate(pulse: Pulse, cuff: Cuff) -> Pulse:
    """Scale the pulse linearly so that it spans the cuff pressures."""
    extremes = [pulse.samples.min(), pulse.samples.max()]
    scaled = np.interp(pulse.samples, extremes, [cuff.diastolic_mmhg, cuff.systolic_mmhg])
    return Pulse(scaled, pulse.fs_hz, MMHG)


def upstroke(pulse: Pulse) -> Upstroke:
    """Give the largest dP/dt and its flag."""
    steepest = float(derivative(pulse.samples, pulse.fs_hz).max())
    return Upstroke(steepest, steepest < SLOW_UPSTROKE_MMHG_S if pulse.unit == MMHG else None)


def amplification(peripheral: Pulse, central: Pulse) -> Amplification:
    """Compare the heights of two pulses in one unit."""
    outer, inner = float(np.ptp(peripheral.samples)), float(np.ptp(central.samples))
    return Amplification(outer - inner, 100 * outer / inner)


def augmentation(pulse: Pulse) -> Augmentation | None:
    """Find the two waves of systole, each a crest or a shoulder; None if there is only one."""
    wave = _fine(pulse)
    fs_hz = len(wave) / pulse.period_s
    steepest, foot = _first_upstroke(wave)
    systole = np.roll(wave, -steepest)[
        : max(0, foot - steepest + round(_ejection_s(pulse) * fs_hz))
    ]
    if len(systole) < 5:
        return None
    bend = -derivative(systole, 1.0, 2)
    humps, _ = scipy.signal.find_peaks(bend, prominence=_FAINTEST_WAVE * abs(bend.max()))
    # A later one is the valve closing, or the dicrotic wave.
    humps = humps[humps < _LATEST_WAVE * len(systole)]
    if len(humps) < 2:
        return None
    between = humps[0] + int(bend[humps[0] : humps[1]].argmin())
    early = _crest_or_shoulder(systole[: between + 1])
    late = between + _crest_or_shoulder(systole[between:], reach=humps[1] - between + 2)
    p1, p2 = systole[[early, late]] - wave.min()
    p1_s, p2_s = (np.array([early, late]) + steepest) % len(wave) / fs_hz
    return Augmentation(
        *map(float, (p1_s, p2_s, p2 - p1, 100 * (p2 - p1) / np.ptp(wave), 100 * p2 / p1))
    )


def _fine(pulse: Pulse) -> Floats:
    """Resample to 1 kHz with a gentle low-pass, since a sharp one would ring like a shoulder."""
    length = round(pulse.period_s * _FINE_HZ)
    gain = 1 / (1 + (np.fft.rfftfreq(length, pulse.period_s / length) / _SHAPE_CUTOFF_HZ) ** 4)
    return np.fft.irfft(harmonics(pulse.samples, length) * gain, length, norm="forward")


def _first_upstroke(wave: Floats) -> tuple[int, int]:
    """Give the first steep point of the climb to the peak, and where its tangent starts."""
    shift = int(wave.argmax()) + 1
    climb = np.roll(wave, -shift) - wave.min()
    start = np.flatnonzero(climb <= _BASE_SHARE * climb[-1])[-1]
    rises = np.diff(climb[start:], append=climb[-1])
    # Where the late wave is the taller, it may be the steeper too.
    easing = (rises >= np.roll(rises, -1)) & (rises >= rises.max() / 2)
    first = int(easing.argmax())
    steepest = shift + start + first
    return steepest, steepest - round(climb[start + first] / rises[first])


def _ejection_s(pulse: Pulse) -> float:
    """Weissler's regression of ejection time on heart rate, with 30 ms to spare."""
    return max(0.443 - 0.0017 * 60 / pulse.period_s, 0.2)


def _crest_or_shoulder(span: Floats, reach: int | None = None) -> int:
    crests, _ = scipy.signal.find_peaks(span)
    if len(crests):
        return int(crests[span[crests].argmax()])
    return int(np.abs(np.diff(span[:reach])).argmin())
