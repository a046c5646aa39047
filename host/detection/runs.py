"""Run a detector over one stretch without gaps: words in, beat positions out."""

from collections.abc import Callable
from functools import lru_cache
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats, Words
from ..engines import FixedChain, run_float
from ..firmware import events
from ..firmware.chains import LANES, chain_for
from ..firmware.chains.stage import Route, Stage, route, source_names
from ..words.beats import beat_positions

Found = tuple[Floats, Flags]
"""Positions in samples, and which of them are good."""

NOTHING: Found = (np.empty(0), np.empty(0, dtype=bool))

# The last value is held this long, so that a beat at the very end comes out of the filters,
_FLUSH_S = 0.7
# and until the stretch is this long, so that a short one gets past the learning seconds.
_LEARNING_S = 3.0


class Run(Protocol):
    """A detector at work on one stretch."""

    def push(self, words: Words) -> Found:
        """Take the next words, which may be overwritten, and give any beats now known."""

    def finish(self) -> Found:
        """Give the remaining beats."""


@lru_cache(maxsize=32)
def _wiring(
    signal: str, detector: str, rate_hz: int
) -> tuple[list[Stage], tuple[str, ...], list[Route]]:
    """Give a detector's stages, the lanes that they read, and their buffers."""
    stages = chain_for({"signal": signal, "detector": detector, "fs_hz": rate_hz})
    first, *others = LANES[signal]
    read = source_names(stages, LANES[signal]) + [stage.side for stage in stages]
    lanes = (first, *(name for name in others if name in read))
    return stages, lanes, route(stages, lanes)


class _ChainRun:
    def __init__(self, signal: str, detector: str, rate_hz: int) -> None:
        self.stages, self.lanes, self.routes = _wiring(signal, detector, rate_hz)
        self.stride = self.routes[-1].stride
        self.rate_hz = rate_hz

    def padding(self, length: int, last_word: int) -> Words:
        count = max(_FLUSH_S * self.rate_hz, _LEARNING_S * self.rate_hz - length)
        return np.full(round(count), last_word, dtype=np.int32)

    def decode(self, output: NDArray, first_output: int, length: int) -> Found:
        positions, words = beat_positions(output, self.stride, first_output)
        inside = (positions >= 0) & (positions <= length - 1)
        return positions[inside], words[inside] & events.DOUBTFUL == 0


class FixedRun(_ChainRun):
    """The integer kernels, in constant memory."""

    def __init__(self, signal: str, detector: str, rate_hz: int) -> None:
        super().__init__(signal, detector, rate_hz)
        self._chain = FixedChain(self.stages, self.lanes, self.routes)
        self._length = self._outputs = self._last_word = 0

    def push(self, words: Words) -> Found:
        self._length += len(words)
        self._last_word = int(words[-1])
        return self._process(words)

    def finish(self) -> Found:
        return self._process(self.padding(self._length, self._last_word))

    def _process(self, words: Words) -> Found:
        *_, output = self._chain.outputs([words, *(words.copy() for _ in self.lanes[1:])])
        self._outputs += len(output)
        return self.decode(output, self._outputs - len(output), self._length)


class _Collector:
    """Keeps the whole stretch for a detector that cannot work in blocks."""

    blocks: tuple[Words, ...] = ()

    def push(self, words: Words) -> Found:
        self.blocks += (words,)
        return NOTHING


class FloatRun(_ChainRun, _Collector):
    """The float64 twins of the kernels."""

    def finish(self) -> Found:
        length = sum(map(len, self.blocks))
        words = np.concatenate([*self.blocks, self.padding(length, int(self.blocks[-1][-1]))])
        output = run_float(self.stages, dict.fromkeys(self.lanes, words))["beats"]
        return self.decode(output, 0, length)


class OfflineRun(_Collector):
    """A host-only detector."""

    def __init__(
        self, detect: Callable[[Floats, float], Floats], signal: str, fs_hz: float
    ) -> None:
        self._detect, self._fs_hz = detect, fs_hz
        self._sign = -1.0 if signal == "ppg" else 1.0

    def finish(self) -> Found:
        samples = self._sign * np.concatenate(self.blocks)
        if np.ptp(samples) == 0:
            return NOTHING
        positions = np.asarray(self._detect(samples - samples.mean(), self._fs_hz), np.float64)
        return positions, np.ones(len(positions), dtype=bool)
