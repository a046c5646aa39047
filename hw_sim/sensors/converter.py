"""The LEDs, the photodiode and the ADC: from light to FIFO words."""

from dataclasses import dataclass

import numpy as np

from .. import hashing
from ..clock import US_PER_S
from ..scene import Scene
from ..source import IR_LEVEL, RED_LEVEL, Floats
from .open_points import OpenPoints

RED, IR, DARK, ZERO = range(4)  # what a word of a sample holds
Produced = tuple[int, int, int]  # time_us, ir, red
_AHEAD_US = US_PER_S
_NOISE_KEY = 2**32
_SETTLED_AFTER = 20  # time constants
_FINGER_REFLECTANCE = {RED: RED_LEVEL, IR: IR_LEVEL}


@dataclass(frozen=True)
class Setup:
    """What the registers ask of the converter."""

    rate_hz: float
    averaged: int
    words: tuple[int, ...]
    currents_ma: tuple[float, ...]  # for each word
    counts_per_ma: tuple[float, float]  # of red and of IR light, from a typical finger
    shot_variance: float  # of one conversion, for each count of light
    dark_counts: float
    word_bits: int
    resolution_bits: int
    padding: int = 0  # ORed into each word

    @property
    def top_counts(self) -> int:
        """What a clipped conversion reads."""
        return 2**self.word_bits - 2 ** (self.word_bits - self.resolution_bits)


class Converter:
    """Makes samples on the sensor's own clock, a second's worth at a time."""

    def __init__(self, scene: Scene, swapped_leds: bool, open_points: OpenPoints) -> None:
        self.setup: Setup | None = None
        self._scene = scene
        self._swapped_leds = swapped_leds
        self._open_points = open_points
        # For each word, counts at a reflectance of 1: as set, and as they were before that.
        self._gains = self._gains_before = np.zeros(0)
        self._changed_us = 0
        self._origin_us = 0.0
        self._period_us = 0.0
        self._done = 0  # samples since the origin
        self._first_ahead = 0
        self._ahead: list[tuple[bytes, Produced]] = []

    def configure(self, setup: Setup | None, speed: float, now_us: int) -> None:
        """Take new settings. The sample clock keeps its phase unless the rate changes."""
        period_us = US_PER_S * setup.averaged / (setup.rate_hz * speed) if setup else 0.0
        if period_us != self._period_us:
            self._origin_us, self._period_us, self._done = now_us, period_us, 0
            self.forget()
        if setup != self.setup:
            self._begin_settling(setup, now_us)
            self.setup = setup
            self.forget()

    def forget(self) -> None:
        """Drop the samples that were made ahead."""
        self._ahead = []

    def lights(self, colour: int) -> bool:
        """Whether the LED that really has this colour is pulsed."""
        words = zip(self.setup.words, self._gains, strict=True) if self.setup else ()
        return any(self._colour(word) == colour and gain > 0 for word, gain in words)

    def time_us(self, samples_on: int) -> int:
        """The first whole microsecond at which that many more samples are ready."""
        return int(self._origin_us + (self._done + samples_on) * self._period_us) + 1

    def due(self, now_us: int) -> int:
        if not self.setup:
            return 0
        return max(int((now_us - self._origin_us) / self._period_us) - self._done, 0)

    def skip(self, count: int) -> None:
        self._done += count

    def take(self, count: int) -> list[tuple[bytes, Produced]]:
        """The next samples, each as FIFO bytes and as numbers."""
        offset = self._done - self._first_ahead
        if self.setup and count and not 0 <= offset <= len(self._ahead) - count:
            self._ahead = self._convert(self.setup, count + int(_AHEAD_US / self._period_us))
            self._first_ahead, offset = self._done, 0
        self._done += count
        return self._ahead[offset : offset + count]

    def _begin_settling(self, setup: Setup | None, now_us: int) -> None:
        gains = np.zeros(len(setup.words) if setup else 0)
        for index, colour in enumerate(map(self._colour, setup.words) if setup else ()):
            if setup and colour in (RED, IR):
                counts = setup.currents_ma[index] * setup.counts_per_ma[colour]
                gains[index] = counts / _FINGER_REFLECTANCE[colour]
        same_words = setup and self.setup and setup.words == self.setup.words
        before = self._gains_at(np.array([now_us]))[:, 0] if same_words else 0 * gains
        self._gains, self._gains_before, self._changed_us = gains, before, now_us

    def _gains_at(self, times_us: np.ndarray) -> Floats:
        """A row a word, with one column once they have settled."""
        since_us, settling_us = times_us - self._changed_us, self._open_points.settling_us
        if not settling_us or since_us[0] > _SETTLED_AFTER * settling_us:
            return self._gains[:, None]
        left = np.exp(-np.maximum(since_us, 0) / settling_us)
        return self._gains[:, None] + np.outer(self._gains_before - self._gains, left)

    def _convert(self, setup: Setup, count: int) -> list[tuple[bytes, Produced]]:
        steps = np.arange(self._done * setup.averaged, (self._done + count) * setup.averaged) + 1
        times_us = np.rint(self._origin_us + steps / setup.averaged * self._period_us)
        words = self._words(setup, times_us)
        width = (setup.word_bits + 7) // 8
        octets = (words.T | setup.padding).astype(">u4", order="C").view(np.uint8)
        data = octets.reshape(-1, 4)[:, 4 - width :].tobytes()
        size = width * len(setup.words)
        colours = [self._colour(word) for word in setup.words]
        ir, red = (
            words[colours.index(colour)].tolist() if colour in colours else [0] * count
            for colour in (IR, RED)
        )
        ends_us = times_us[setup.averaged - 1 :: setup.averaged].astype(np.int64).tolist()
        samples = [data[start : start + size] for start in range(0, len(data), size)]
        return list(zip(samples, zip(ends_us, ir, red, strict=True), strict=True))

    def _colour(self, word: int) -> int:
        return RED + IR - word if self._swapped_leds and word in (RED, IR) else word

    def _words(self, setup: Setup, times_us: np.ndarray) -> np.ndarray:
        """Left-justified counts, a row a word."""
        top = 2**setup.word_bits - 1
        reflectance = self._scene.reflectance(times_us)
        ambient = top * self._scene.ambient(times_us)
        variance = setup.shot_variance * self._open_points.shot_noise**2
        levels = np.zeros((len(setup.words), times_us.size))
        for row, word, gain in zip(levels, setup.words, self._gains_at(times_us), strict=True):
            if word == ZERO:
                continue
            colour = self._colour(word)
            light = ambient if word == DARK else ambient + gain * reflectance[colour]
            noise = hashing.normal(times_us, _NOISE_KEY + 4 * self._scene.seed + colour)
            spread = np.sqrt(variance * np.maximum(light, 0))
            row += setup.dark_counts + light + spread * noise
        used_bits = -1 << (setup.word_bits - setup.resolution_bits)
        counts = np.clip(levels, 0, top).astype(np.int64) & used_bits
        sums = counts.reshape(len(setup.words), -1, setup.averaged).sum(axis=2)
        return sums // setup.averaged & used_bits
