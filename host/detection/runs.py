"""Run a detector over one stretch without gaps: words in, beats and changes of state out."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats, Words
from ..engines import cached_per_project, create_mirror, run_float
from ..firmware import events
from ..firmware.chains import LANES, chain_for
from ..firmware.chains.stage import Route, Stage, route, source_names
from ..words.beats import positions_of
from ..words.state import Change, changes_of
from .array_ops import Lane
from .resampling import RateChange, Resampler
from .tiled_chain import TiledChain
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


def _as_lane(words: Words) -> Lane:
    """Pass on words that need no scaling."""
    top = max(_TOP_WORDS.values())
    return Lane(words, 0, top, False, 0, top)


class Run(Protocol):
    """A detector at work on one stretch."""

    def push(self, lane: Lane) -> Found:
        """Take the next samples, and give any beats now known."""

    def finish(self) -> Found:
        """Give the remaining beats."""


@cached_per_project
def _wiring(
    signal: str, detector: str, rate_hz: int, source_hz: int
) -> tuple[list[Stage], tuple[str, ...], list[Route]]:
    """Give a detector's stages, the lanes that they read, and their buffers.

    `source_hz` is the rate that the host raised to `rate_hz`, or the same.
    """
    setup = {"signal": signal, "detector": detector, "fs_hz": rate_hz, "source_hz": source_hz}
    stages = chain_for(setup)
    first, *others = LANES[signal]
    read = source_names(stages, LANES[signal]) + [stage.side for stage in stages]
    lanes = (first, *(name for name in others if name in read))
    return stages, lanes, route(stages, lanes)


class _ChainRun:
    def __init__(self, signal: str, detector: str, rate_hz: int, source_hz: int, dark: int) -> None:
        self.stages, self.lanes, self.routes = _wiring(signal, detector, rate_hz, source_hz)
        self.stride = self.routes[-1].stride
        self.rate_hz, self._flush_s = rate_hz, _FLUSH_S[signal]
        self.watch = StateWatch(signal, rate_hz, self.stride, dark)

    def padding(self, length: int, last_word: int) -> Words:
        count = max(self._flush_s * self.rate_hz, _LEARNING_S * self.rate_hz - length)
        return np.full(round(count), last_word, dtype=np.int32)

    def decode(
        self, places: NDArray, beat_words: NDArray, length: int, changes: list[Change] | None
    ) -> Found:
        """Read beat words. `changes` is None for those of the padding, which the watch skips."""
        positions = positions_of(places, beat_words, self.stride)
        inside = (positions >= 0) & (positions <= length - 1)
        positions, beat_words = positions[inside], beat_words[inside]
        good = beat_words & events.DOUBTFUL == 0
        if changes is None:
            changes = self.watch.push_last(positions, good)
            reported_at = np.full(len(positions), np.inf)
        else:
            reported_at = (places[inside] + 1) * self.stride - 1
        return Found(positions, good & self.watch.usable_when(reported_at, changes), changes)


class FixedRun(_ChainRun):
    """The integer kernels, in constant memory."""

    def __init__(self, signal: str, detector: str, rate_hz: int, source_hz: int, dark: int) -> None:
        super().__init__(signal, detector, rate_hz, source_hz, dark)
        kernels = [create_mirror(stage.kernel, stage.params) for stage in self.stages]
        self._chain = TiledChain(kernels, self.routes, len(self.lanes), self.watch.kernel)
        self._length = self._last_word = 0

    def push(self, lane: Lane) -> Found:
        self._length += len(lane)
        self._last_word = lane.last_word()
        beats, states = self._chain.process(lane, True)
        changes = changes_of(states[0], states[1], self.stride)
        return self.decode(beats[0], beats[1], self._length, changes)

    def finish(self) -> Found:
        self.watch.catch_up(self._length, self._last_word)
        beats, _ = self._chain.process(_as_lane(self.padding(self._length, self._last_word)), False)
        return self.decode(beats[0], beats[1], self._length, None)


class _Collector:
    """Keeps the whole stretch for a detector that cannot work in blocks."""

    blocks: tuple[Words, ...] = ()

    def push(self, lane: Lane) -> Found:
        self.blocks += (lane.words(),)
        return NOTHING


class FloatRun(_ChainRun, _Collector):
    """The float64 twins of the detector's kernels."""

    def finish(self) -> Found:
        length = sum(map(len, self.blocks))
        words = np.concatenate([*self.blocks, self.padding(length, int(self.blocks[-1][-1]))])
        output = run_float(self.stages, dict.fromkeys(self.lanes, words))["beats"]
        outputs = length // self.stride
        changes = self.watch.push(words[:length], output[:outputs].astype(np.int32))
        early, late = np.flatnonzero(output[:outputs]), outputs + np.flatnonzero(output[outputs:])
        found = self.decode(early, output[early].astype(np.int64), length, changes)
        return joined([found, self.decode(late, output[late].astype(np.int64), length, None)])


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

    def push(self, lane: Lane) -> Found:
        return self._restore(self._feed(self._resampler.push(lane.words().astype(np.float64))))

    def finish(self) -> Found:
        return self._restore(joined([self._feed(self._resampler.finish()), self._run.finish()]))

    def _feed(self, levels: Floats) -> Found:
        words = np.clip(np.rint(levels), 0, self._top).astype(np.int32)
        return self._run.push(_as_lane(words)) if len(words) else NOTHING

    def _restore(self, found: Found) -> Found:
        step = self._step
        changes = [Change(at * step, began * step, state) for at, began, state in found.changes]
        return Found(found.positions * step, found.good, changes)
