"""Carry a detector across gaps: each stretch between them gets a run of its own."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..arguments import finite_runs
from ..beats import Beats, State, Stretch
from ..words.state import StateHistory
from .lanes import Scale
from .runs import Found, Run, joined

SHORTEST_STRETCH_S = 0.5
# Longer blocks spend less time in Python, and more memory.
_BLOCK = 1 << 20


class Segmenter:
    """Takes samples in any chunks, and collects beats, gaps and states until they are taken."""

    def __init__(self, new_run: Callable[[], Run], scale: Scale, fs_hz: float) -> None:
        self._new_run, self._scale, self._fs_hz = new_run, scale, fs_hz
        self._run: Run | None = None
        self._waiting: list[NDArray] = []
        self._position = 0
        # The latest stretch; it is open while `_end` keeps up with `_position`.
        self._start = self._end = 0
        self._found: list[Found] = []
        self._gaps: list[tuple[int, int]] = []
        self._states = StateHistory()

    @property
    def state(self) -> State:
        """Give the state at the latest sample."""
        return self._states.state

    def push(self, samples: NDArray, may_have_gaps: bool = True) -> None:
        """Take the next samples."""
        may_have_gaps &= samples.dtype.kind == "f"
        for first in range(0, len(samples), _BLOCK):
            block = samples[first : first + _BLOCK]
            for start, end in finite_runs(block) if may_have_gaps else [(0, len(block))]:
                self._begin_at(self._position + start)
                self._extend(block[start:end])
            self._position += len(block)
            if self._end < self._position:
                self._close()

    def finish(self) -> None:
        """End the signal here."""
        self._begin_at(self._position)
        self._close()

    def take(self) -> Beats:
        """Hand over what is new since the last call, and any stretch that still goes on."""
        positions, good, _ = joined(self._found)
        gaps = np.array(self._gaps, dtype=np.float64).reshape(-1, 2)
        self._found, self._gaps = [], []
        fs_hz, spans = self._fs_hz, self._states.spans(self._end)
        self._states.forget(self._end)
        unusable = tuple(Stretch(start / fs_hz, end / fs_hz, state) for start, end, state in spans)
        return Beats(positions / fs_hz, good, gaps / fs_hz, unusable=unusable)

    def _begin_at(self, position: int) -> None:
        if position > self._end:
            self._close()
            self._gaps.append((self._end, position))
            self._start = self._end = position

    def _extend(self, samples: NDArray) -> None:
        self._end += len(samples)
        if self._run is None:
            # Scattered gaps would otherwise cost a new chain every few samples.
            if self._end - self._start < SHORTEST_STRETCH_S * self._fs_hz:
                self._waiting.append(samples.copy())
                return
            self._run = self._new_run()
            if self._waiting:
                samples = np.concatenate([*self._waiting, samples])
        self._keep(self._run.push(self._scale.lane(samples)))

    def _close(self) -> None:
        if self._run is not None:
            self._keep(self._run.finish())
            self._states.change("usable", self._end)
        self._run, self._waiting, self._start = None, [], self._end

    def _keep(self, found: Found) -> None:
        self._found.append(Found(found.positions + self._start, found.good))
        for _, began, state in found.changes:
            self._states.change(state, min(max(began, 0) + self._start, self._end))
