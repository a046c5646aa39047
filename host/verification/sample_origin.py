"""Check that the samples received are the ones that a simulated sensor produced."""

from collections import deque

import numpy as np

from ..link.timeline import Placed

# A run may start this far back: it bounds the memory used while nothing arrives.
_KEPT_SAMPLES = 200_000
# Stands in the log where samples were dropped, and equals none.
_LOST = -1


class Origin:
    """Each run must be an unbroken stretch of the sensor's log, and runs must come in order.

    A flat signal fits in many places, so all that still fit are kept.
    """

    def __init__(self, channel: str, fs_hz: float, log: deque) -> None:
        self._longest_step_us = 1.8e6 / fs_hz
        self._last_us = 0
        self._channel = channel
        self._log = log
        self._produced: np.ndarray | None = None
        self._places = np.zeros(1, dtype=np.intp)

    def check(self, placed: Placed) -> str | None:
        """Give a sentence if the block holds a sample that the sensor did not give there."""
        produced = self._gather(len(placed.block.counts))
        received = placed.block.counts.T
        if placed.position == 0:
            self._places = np.arange(len(produced))
        elif len(self._places) == 1:
            start = self._places[0]
            if np.array_equal(produced[start : start + len(received)], received):
                self._produced, self._places[0] = produced[start + len(received) :], 0
                return None
        for offset, sample in enumerate(received):
            places = self._places[self._places < len(produced)]
            fitting = places[(produced[places] == sample).all(axis=1)]
            if not len(fitting):
                return self._complain(placed.block.index + offset, sample, produced[places])
            self._places = fitting + 1
        self._produced = produced[self._places[0] :]
        self._places -= self._places[0]
        return None

    def _gather(self, lane_count: int) -> np.ndarray:
        if self._produced is None:
            self._produced = np.empty((0, lane_count), dtype=np.int64)
        if self._log:
            entries = np.array(self._log)
            self._log.clear()
            breaks = np.diff(entries[:, 0], prepend=self._last_us) > self._longest_step_us
            self._last_us = entries[-1, 0]
            if breaks.any():
                entries = np.insert(entries, np.flatnonzero(breaks), _LOST, axis=0)
            self._produced = np.concatenate([self._produced, entries[:, 1:]])
        if (excess := len(self._produced) - _KEPT_SAMPLES) > 0:
            self._produced = self._produced[excess:]
            self._places = self._places[self._places >= excess] - excess
        return self._produced

    def _complain(self, index: int, received: np.ndarray, expected: np.ndarray) -> str:
        arrived = f"Sample {index} of the {self._channel} arrived as {_spell(received)}"
        if len(expected) and (expected == _LOST).all():
            return f"The {self._channel} lost samples before sample {index}, with no gap marked."
        if len(expected) == 1:
            return f"{arrived}, but the sensor produced {_spell(expected[0])}."
        return f"{arrived}, which the sensor did not produce there."


def _spell(sample: np.ndarray) -> str:
    return " and ".join(map(str, sample.tolist()))
