"""Take away ADC bits, coefficient bits and sample rate, to see where accuracy breaks."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import takewhile

import numpy as np
from scipy.signal import resample_poly

from ..arguments import RATES_HZ
from ..arrays import Floats, Words
from ..beats import Beats
from ..detection import detect_beats
from ..detection.resampling import for_kernels
from ..engines import run_fixed, run_float
from ..errors import InputError
from ..filters import design_filter
from ..firmware.chains.stage import Stage
from ..recording import Channel
from .channel import chain_signal, channel_lanes, first_seconds
from .distance import BeatDistance, beat_distance
from .effects import Effect, hrv_effects

SWEEP_S = 600
LEAST_SHARED_PERCENT = 99
MOST_JITTER_MS = 4
AXIS_TITLES = {"adc_bits": "ADC bits", "coefficient_bits": "Coefficient bits", "fs_hz": "Rate, Hz"}

_ADC_BITS = (16, 12, 10, 8, 7, 6, 5, 4, 3, 2, 1)
_COEFFICIENT_BITS = (30, 24, 20, 18, 16, 14, 12, 10, 8, 6)
_RATES_HZ = (1000, 500, 400, 360, 250, 200, 125, 100, 50, 25)
_BANDS_HZ = {"ecg": (0.5, 40), "ppg": (0.5, 8)}


@dataclass(frozen=True)
class SweepPoint:
    """The integer detector at one setting, against the float one at full precision."""

    value: int
    holds: bool
    """At least 99 % of the beats are shared, with at most 4 ms of jitter."""
    beats: BeatDistance | None = None
    hrv: dict[str, Effect] | None = None
    problem: str | None = None
    """Why this setting could not run."""


@dataclass(frozen=True)
class SweepAxis:
    """One setting, from its most generous value down."""

    points: tuple[SweepPoint, ...]
    holds_down_to: int | None
    """The last value before the first that does not hold."""


@dataclass(frozen=True)
class Sweep:
    """The axes are `adc_bits`, `coefficient_bits` and `fs_hz`."""

    seconds: float
    band_hz: tuple[float, float]
    """The band-pass, put before the detector, whose coefficients are cut."""
    axes: dict[str, SweepAxis]


def sweep_channel(channel: Channel, detector: str = "default") -> Sweep:
    """Vary one setting at a time, over the first ten minutes."""
    signal = chain_signal(channel, detector)
    channel, _ = for_kernels(first_seconds(channel, SWEEP_S))
    trial = _Trial(channel, signal, detector)
    lowest_hz, highest_hz = RATES_HZ[signal]
    rates_hz = [rate for rate in _RATES_HZ if lowest_hz <= rate <= highest_hz]
    axes = {
        "adc_bits": [trial.with_adc_bits(bits) for bits in _ADC_BITS],
        "coefficient_bits": [trial.with_coefficient_bits(bits) for bits in _COEFFICIENT_BITS],
        "fs_hz": [trial.at_rate(rate_hz) for rate_hz in rates_hz],
    }
    return Sweep(
        seconds=len(trial.words) / channel.fs_hz,
        band_hz=_BANDS_HZ[signal],
        axes={name: _axis(points) for name, points in axes.items()},
    )


def _axis(points: list[SweepPoint]) -> SweepAxis:
    held = list(takewhile(lambda point: point.holds, points))
    return SweepAxis(tuple(points), held[-1].value if held else None)


class _Trial:
    """A channel as a board's words, and the float beats that each degraded copy is held to."""

    def __init__(self, channel: Channel, signal: str, detector: str) -> None:
        self.signal, self.detector, self.fs_hz = signal, detector, channel.fs_hz
        self.words, *_ = channel_lanes(channel, signal).values()
        self.missing = ~np.isfinite(channel.samples)
        self.reference = self._beats(self.words, self.fs_hz, "float")
        # From the first sample as zero, so that filters start at rest.
        self.centred = {"centred": self.words - self.words[0]}
        *_, filtered = run_float(self._band_pass(None), self.centred).values()
        self.filtered_reference = self._beats(filtered, self.fs_hz, "float")

    def with_adc_bits(self, bits: int) -> SweepPoint:
        """Spread 2**bits codes over the signal's own span."""
        shares = (self.words - self.words.min()) / max(np.ptp(self.words), 1)
        codes = np.round(shares * (2**bits - 1))
        return _point(bits, self._beats(codes, self.fs_hz), self.reference)

    def with_coefficient_bits(self, bits: int) -> SweepPoint:
        try:
            stages = self._band_pass(bits)
        except InputError as error:
            return SweepPoint(bits, holds=False, problem=str(error))
        *_, filtered = run_fixed(stages, self.centred).values()
        return _point(bits, self._beats(filtered, self.fs_hz), self.filtered_reference)

    def at_rate(self, rate_hz: int) -> SweepPoint:
        ratio = Fraction(rate_hz / self.fs_hz).limit_denominator(1000)
        samples = self.words - self.words.mean()
        resampled = resample_poly(samples, ratio.numerator, ratio.denominator, padtype="edge")
        return _point(rate_hz, self._beats(resampled, self.fs_hz * ratio), self.reference)

    def _band_pass(self, bits: int | None) -> list[Stage]:
        return design_filter(self.fs_hz, *_BANDS_HZ[self.signal], coefficient_bits=bits).stages()

    def _beats(self, samples: Floats | Words, fs_hz: float, engine: str = "fixed") -> Beats:
        original = np.arange(len(samples)) * len(self.missing) // len(samples)
        with_gaps = np.where(self.missing[original], np.nan, samples)
        return detect_beats(
            with_gaps, fs_hz, self.signal, detector=self.detector, engine=engine, pulse_down=True
        )


def holds(beats: BeatDistance) -> bool:
    """Say whether enough beats are shared, with little enough jitter."""
    return beats.shared_percent >= LEAST_SHARED_PERCENT and beats.jitter_ms <= MOST_JITTER_MS


def _point(value: int, found: Beats, reference: Beats) -> SweepPoint:
    beats = beat_distance(found.times_s, reference.times_s)
    return SweepPoint(value, holds(beats), beats, hrv_effects(found, reference))
