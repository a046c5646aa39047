"""Float twin of the shape features."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..firmware import events
from .packets import FEATURES, RHYTHM_FEATURES, contrast, packet_starts, to_byte

# A beat is one vector: three waves, then its measures.
_QRS, _T, _P = slice(0, 21), slice(21, 28), slice(28, 39)
_SIZE, _WIDTH, _STEEPEST, _P_SIZE, _TIMING, _QRS_MISMATCH, _P_MISMATCH = range(39, 46)
# Where the waves are sampled, in steps of 10 ms from the centre.
_WAVE_STEPS = (np.arange(-10, 11), np.arange(9, 34, 4), np.arange(-28, -7, 2))
_TEMPLATES, _NEW_SHAPE, _ON_TIME = 5, 1300, -16


@dataclass(eq=False)
class _Template:
    mean: Floats = field(default_factory=lambda: np.zeros(_P_MISMATCH + 1))
    count: int = 0
    share: float = 0.0

    def absorb(self, beat: Floats, memory: int) -> None:
        self.count = min(self.count + 1, 16)
        self.mean = self.mean + (beat - self.mean) / min(1 << self.count.bit_length() - 1, memory)

    def distance(self, beat: Floats) -> float:
        if not self.count:
            return np.inf
        resized = contrast(beat[_SIZE], self.mean[_SIZE], 127)
        return _mismatch(beat, self.mean, _QRS) + 14 * abs(resized)

    def merit(self) -> float:
        if not self.count:
            return -1.0
        return self.share * (self.mean[_TIMING] + 160) ** 4 / self.mean[_WIDTH] ** 2


def _mismatch(beat: Floats, other: Floats, wave: slice) -> float:
    total = 1 + np.abs(beat[wave]).sum() + np.abs(other[wave]).sum()
    return 4096 * np.abs(beat[wave] - other[wave]).sum() / total


def _centred(mismatch: float) -> float:
    return to_byte(mismatch / 16 - 128)


def _outline(line: Floats, mark: float, step: float) -> Floats:
    """Sample the three waves about the centre of the steep slopes near `mark`."""

    def read(steps: NDArray) -> Floats:
        return np.interp(mark + step * steps, np.arange(len(line)), line)

    slopes = np.abs(np.diff(read(np.arange(-12.0, 13.0))))
    weights = np.maximum(slopes - slopes.max() / 4, 0)
    centre = np.average(np.arange(-11.5, 12), weights=weights) if weights.any() else 0.0
    qrs, t, p = (read(centre + steps) for steps in _WAVE_STEPS)
    p -= np.linspace(p[0], p[-1], len(p))
    waves = np.concatenate([wave - wave.mean() for wave in (qrs, t, p)])
    size = 1 + np.abs(waves[_QRS]).sum()
    return np.concatenate([8192 * np.clip(waves / size, -1, 1), [size], np.zeros(6)])


def _measure(beat: Floats) -> float:
    """Fill in the beat's measures, and give its noise feature."""
    slopes = np.abs(np.diff(beat[_QRS]))
    beat[_STEEPEST] = max(slopes.max(), 1)
    weights = np.maximum(slopes - beat[_STEEPEST] / 8, 0)
    beat[_WIDTH] = 32 * (1 + weights @ np.abs(np.arange(-19, 20, 2))) / (1 + weights.sum())
    beat[_P_SIZE] = 32 + np.abs(beat[_P]).sum()
    return contrast(np.abs(np.diff(beat[_P], 2)).sum(), slopes.sum() / 8 + 1, 127)


class _Patient:
    """The shapes seen so far."""

    def __init__(self) -> None:
        self.templates = [_Template() for _ in range(_TEMPLATES)]
        self.normal = self.templates[0]
        self.steady, self.previous = _Template(), _Template()
        self.seen = 0

    def describe(self, beat: Floats, rhythm: Floats) -> list[float]:
        noise = _measure(beat)
        beat[_TIMING:] = min(rhythm[0], 13), 400, 2400
        if not self.seen:
            self.steady.absorb(beat, 1)
            self.previous.absorb(beat, 1)
        own = self._assign(beat)
        self.normal = max(
            self.templates, key=lambda each: each.merit() * (1.25 if each is self.normal else 1)
        )
        beat[_QRS_MISMATCH] = _mismatch(beat, self.normal.mean, _QRS)
        beat[_P_MISMATCH] = _mismatch(beat, self.steady.mean, _P)
        features = [*self._compare(beat, own), noise]
        own.absorb(beat, 8)
        self.previous.absorb(beat, 1)
        if own is self.normal and rhythm[1] > _ON_TIME:
            self.steady.absorb(beat, 16)
        return features

    def _assign(self, beat: Floats) -> _Template:
        own = min(self.templates, key=lambda each: each.distance(beat))
        if own.distance(beat) >= _NEW_SHAPE:
            others = (each for each in self.templates if each is not self.normal)
            own = min(others, key=lambda each: each.share)
            own.mean, own.count, own.share = beat.copy(), 1, 0.0
        self.seen = min(self.seen + 1, 128)
        for each in self.templates:
            each.share += ((each is own) - each.share) / self.seen
        return own

    def _compare(self, beat: Floats, own: _Template) -> list[float]:
        normal, steady, previous = self.normal.mean, self.steady.mean, self.previous.mean
        return [
            contrast(beat[_QRS_MISMATCH], 800, 160),
            contrast(steady[_QRS_MISMATCH], 300, 160),
            contrast(_mismatch(beat, previous, _QRS), 800, 160),
            contrast(beat[_SIZE], normal[_SIZE], 192),
            contrast(beat[_WIDTH], normal[_WIDTH], 256),
            contrast(beat[_WIDTH], 144, 256),
            contrast(beat[_STEEPEST], normal[_STEEPEST], 256),
            _centred(4096 * own.share),
            to_byte(own.mean[_TIMING] - normal[_TIMING]),
            contrast(own.count, 4, 127),
            _centred(_mismatch(beat, normal, _T)),
            _centred(beat[_P_MISMATCH]),
            _centred(steady[_P_MISMATCH]),
            _centred(_mismatch(beat, previous, _P)),
            contrast(beat[_P_SIZE], steady[_P_SIZE], 127),
        ]


def beat_shape(samples: Floats, side: Floats, fs_hz: int, stride: int, delay: int) -> Floats:
    """Give the packets of `side` with their shape features filled in."""
    packets = np.concatenate([side, np.zeros(FEATURES)])
    kept = 6 * fs_hz // stride
    history = np.concatenate([np.zeros(kept), samples])
    patient = _Patient()
    for start in packet_starts(side).tolist():
        filled = start + 1 + RHYTHM_FEATURES
        age = max((int(side[start]) & events.AGE_MASK) - delay, 0) / (events.AGE_STEPS * stride)
        line = history[filled : filled + kept]
        beat = _outline(line, kept - 1 - RHYTHM_FEATURES - age, fs_hz / (100 * stride))
        packets[filled : start + 1 + FEATURES] = patient.describe(beat, packets[start + 1 : filled])
    return packets[: len(side)]
