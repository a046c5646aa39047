"""The LEDs, the photodiode and the ADC: from light to FIFO words."""

from dataclasses import dataclass

import numpy as np

from ..clock import US_PER_S
from ..scene import Scene

RED, IR, DARK, ZERO = range(4)  # what a word of a sample holds
Produced = tuple[int, int, int]  # time_us, ir, red
_AHEAD_US = US_PER_S


@dataclass(frozen=True)
class Setup:
    """What the registers ask of the converter."""

    rate_hz: float
    averaged: int
    words: tuple[int, ...]
    gains: tuple[float, ...]  # for each word, counts at a reflectance of 1
    dark_counts: float
    word_bits: int
    resolution_bits: int
    padding: int = 0  # ORed into each word


class Converter:
    """Makes samples on the sensor's own clock, a second's worth at a time."""

    def __init__(self, scene: Scene, swapped_leds: bool) -> None:
        self.setup: Setup | None = None
        self._scene = scene
        self._swapped_leds = swapped_leds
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
        self.setup = setup
        self._ahead = []

    def lights(self, colour: int) -> bool:
        """Whether the LED that really has this colour is pulsed."""
        words = zip(self.setup.words, self.setup.gains, strict=True) if self.setup else ()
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
        background = setup.dark_counts + top * self._scene.ambient(times_us)
        levels = np.zeros((len(setup.words), times_us.size))
        for row, word, gain in zip(levels, setup.words, setup.gains, strict=True):
            if word != ZERO:
                row += background
            if word in (RED, IR):
                row += gain * reflectance[self._colour(word)]
        used_bits = -1 << (setup.word_bits - setup.resolution_bits)
        counts = np.clip(levels, 0, top).astype(np.int64) & used_bits
        sums = counts.reshape(len(setup.words), -1, setup.averaged).sum(axis=2)
        return sums // setup.averaged & used_bits
