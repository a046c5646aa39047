"""Float twin of the QRS gate."""

from collections import deque
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..firmware import events
from .qrs_picker import CONTRAST_SHIFT, CROWDED, SIZE_SHIFT

_MEMORY_S = 8


class _Pick(NamedTuple):
    time: float
    size: int
    doubtful: bool


class _Gate:
    """Contrast and evidence are in eighths, sizes in quarter octaves, and times in inputs."""

    def __init__(self, rate_hz: int) -> None:
        self.rate_hz = rate_hz
        self.memory = _MEMORY_S * rate_hz
        self.held: deque[_Pick] = deque(maxlen=12)
        self.last = _Pick(-1, 0, False)
        self.last_tick = -1
        self.last_interval = self.trusted_size = 0.0
        self.trust = self.proof = self.doubts_left = 0
        self.was_steady = False

    def admit(self, tick: int, word: int) -> list[_Pick]:
        """Give the picks that become beats with this one."""
        if tick - self.last_tick > self.memory:
            self.trust = 0
        time = tick - (word & 0xFFFF) / events.AGE_STEPS
        contrast, size = word >> CONTRAST_SHIFT & 63, word >> SIZE_SHIFT & 127
        evidence = self._weigh(time, contrast, size)
        self.doubts_left -= 1
        if contrast < 28 or word >= CROWDED:
            self.doubts_left = 3 if self.trust > 0 else 1
        doubtful = self.doubts_left > 0 and not self.was_steady
        self.last, self.last_tick = _Pick(time, size, doubtful), tick
        shrinkage = self.trusted_size - size
        if self.trust > 0 and shrinkage < 11:
            self.trust, self.proof = min(self.trust + evidence, 56), 0
            self.trusted_size += min(0.5 - shrinkage, 4) / 8
            self.held.clear()
            return [self.last]
        self.held.append(self.last)
        self.proof = max(self.proof + evidence, 0)
        if self.proof < (100 if self.trust > 0 and shrinkage >= 15 else 36):
            return []
        self.trust, self.proof, self.trusted_size = self.proof, 0, size
        proved = [p for p in self.held if p.size >= size - 6 and tick - p.time < self.memory]
        self.held.clear()
        return proved

    def _weigh(self, time: float, contrast: int, size: int) -> int:
        interval, growth = time - self.last.time, abs(size - self.last.size)
        evidence = min(contrast - 21, 24)
        on_time = abs(interval - self.last_interval) < interval / 10
        steady = contrast >= 10 + 12 * interval / self.rate_hz and growth <= 2 and on_time
        if steady:
            evidence = max(evidence, 14 * self.was_steady)
        if growth > 6:
            self.proof = 0
        self.last_interval, self.was_steady = interval, steady
        return evidence


def qrs_gate(picks: Floats, rate_hz: int, stride: int, delay: int) -> Floats:
    """Replace the picker's words by beat words, at most one an input."""
    gate, words, free_tick = _Gate(rate_hz), np.zeros(len(picks)), 0
    for tick in np.flatnonzero(picks).tolist():
        free_tick = max(free_tick, tick)
        for pick in gate.admit(tick, int(picks[tick])):
            age = free_tick - pick.time
            flags = events.DOUBTFUL * pick.doubtful + events.LATE * (age > rate_hz / 2)
            word = events.PRESENT + flags + age * stride * events.AGE_STEPS + delay
            words[free_tick : free_tick + 1] = word
            free_tick += 1
    return words
