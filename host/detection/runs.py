"""Run a detector over one stretch without gaps: words in, beats and changes of state out."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats, Words
from ..engines import FixedChain, cached_per_project, run_float
from ..firmware import events
from ..firmware.chains import LANES, chain_for
from ..firmware.chains.stage import Route, Stage, route, source_names
from ..words.beats import beat_positions
from ..words.state import Change
from .resampling import RateChange, Resampler
from .watch import StateWatch

# The last value is held this long, so that a beat at the very end comes out of the filters and
# out of the pulse tracker, which waits up to a second for a better one,
_FLUSH_S = {"ecg": 0.7, "ppg": 1.5}
# and until the stretch is this long, so that a short one gets past the learning seconds.
_LEARNING_S = 3.0
_TOP_WORDS = {"ecg": 0xFFFF, "ppg": 0x3FFFF}


class Found(NamedTuple):
    """Beat positions in samples, which of them are good, and the changes of state."""

    positions: Floats
    good: Flags
    changes: Sequence[Change] = ()


NOTHING = Found(np.empty(0), np.empty(0, dtype=bool))


def joined(parts: Sequence[Found]) -> Found:
    """Put results one after the other."""
    positions, good, changes = zip(NOTHING, *parts, strict=True)
    return Found(np.concatenate(positions), np.concatenate(good), [c for p in changes for c in p])


class Run(Protocol):
    """A detector at work on one stretch."""

    def push(self, words: Words) -> Found:
        """Take the next words, which may be overwritten, and give any beats now known."""

    def finish(self) -> Found:
        """Give the remaining beats."""


@cached_per_project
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
    def __init__(self, signal: str, detector: str, rate_hz: int, dark: int) -> None:
        self.stages, self.lanes, self.routes = _wiring(signal, detector, rate_hz)
        self.stride = self.routes[-1].stride
        self.rate_hz, self._flush_s = rate_hz, _FLUSH_S[signal]
        self.watch = StateWatch(signal, rate_hz, self.stride, dark)

    def padding(self, length: int, last_word: int) -> Words:
        count = max(self._flush_s * self.rate_hz, _LEARNING_S * self.rate_hz - length)
        return np.full(round(count), last_word, dtype=np.int32)

    def decode(self, output: NDArray, first_output: int, length: int, words: Words | None) -> Found:
        """Read the output for these words, or for the padding, which the watch must not see."""
        positions, beat_words = beat_positions(output, self.stride, first_output)
        inside = (positions >= 0) & (positions <= length - 1)
        positions, beat_words = positions[inside], beat_words[inside]
        good = beat_words & events.DOUBTFUL == 0
        if words is None:
            changes = self.watch.push_last(positions, good)
            reported_at = np.full(len(positions), np.inf)
        else:
            changes = self.watch.push(words, output.astype(np.int32, copy=False))
            reported_at = positions + (beat_words & events.AGE_MASK) / events.AGE_STEPS
        return Found(positions, good & self.watch.usable_when(reported_at, changes), changes)


class FixedRun(_ChainRun):
    """The integer kernels, in constant memory."""

    def __init__(self, signal: str, detector: str, rate_hz: int, dark: int) -> None:
        super().__init__(signal, detector, rate_hz, dark)
        self._chain = FixedChain(self.stages, self.lanes, self.routes)
        self._length = self._outputs = self._last_word = 0

    def push(self, words: Words) -> Found:
        self._length += len(words)
        self._last_word = int(words[-1])
        return self._process(words.copy(), words)

    def finish(self) -> Found:
        return self._process(self.padding(self._length, self._last_word), None)

    def _process(self, words: Words, watched: Words | None) -> Found:
        *_, output = self._chain.outputs([words, *(words.copy() for _ in self.lanes[1:])])
        self._outputs += len(output)
        return self.decode(output, self._outputs - len(output), self._length, watched)


class _Collector:
    """Keeps the whole stretch for a detector that cannot work in blocks."""

    blocks: tuple[Words, ...] = ()

    def push(self, words: Words) -> Found:
        self.blocks += (words,)
        return NOTHING


class FloatRun(_ChainRun, _Collector):
    """The float64 twins of the detector's kernels."""

    def finish(self) -> Found:
        length = sum(map(len, self.blocks))
        words = np.concatenate([*self.blocks, self.padding(length, int(self.blocks[-1][-1]))])
        output = run_float(self.stages, dict.fromkeys(self.lanes, words))["beats"]
        outputs = length // self.stride
        found = self.decode(output[:outputs], 0, length, words[:length])
        return joined([found, self.decode(output[outputs:], outputs, length, None)])


class OfflineRun(_Collector):
    """A host-only detector."""

    def __init__(
        self,
        detect: Callable[[Floats, float], Floats],
        signal: str,
        fs_hz: float,
        rate_hz: int,
        dark: int,
    ) -> None:
        self._detect, self._fs_hz = detect, fs_hz
        self._sign = -1.0 if signal == "ppg" else 1.0
        self._watch = StateWatch(signal, rate_hz, 1, dark)

    def finish(self) -> Found:
        words = np.concatenate(self.blocks)
        samples, positions = self._sign * words, NOTHING.positions
        if np.ptp(samples):
            positions = np.asarray(self._detect(samples - samples.mean(), self._fs_hz), np.float64)
        changes = self._watch.push_whole(words, positions)
        return Found(positions, np.ones(len(positions), dtype=bool), changes)


class ResampledRun:
    """Another run at another rate. Positions come back in the original samples."""

    def __init__(self, run: Run, signal: str, change: RateChange) -> None:
        self._run, self._resampler = run, Resampler(change)
        self._top, self._step = _TOP_WORDS[signal], change.down / change.up

    def push(self, words: Words) -> Found:
        return self._restore(self._feed(self._resampler.push(words.astype(np.float64))))

    def finish(self) -> Found:
        return self._restore(joined([self._feed(self._resampler.finish()), self._run.finish()]))

    def _feed(self, levels: Floats) -> Found:
        words = np.clip(np.rint(levels), 0, self._top).astype(np.int32)
        return self._run.push(words) if len(words) else NOTHING

    def _restore(self, found: Found) -> Found:
        step = self._step
        changes = [Change(at * step, began * step, state) for at, began, state in found.changes]
        return Found(found.positions * step, found.good, changes)
