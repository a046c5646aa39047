"""Put both sensors' blocks and beats on one lane, so that a kernel can relate their clocks.

A word is `tag << 26 | value`. Each block gives its count, then its clock, then its beats.
"""

from micropython import const

from . import events, protocol
from .pipeline import Pipeline

_TAG_SHIFT = const(26)
_CLOCK_TAG = const(0)
_FIRST_CHANNEL_TAG = const(1)
_BEAT_TAG = const(3)
_RESTARTED = const(1 << 25)
_CLOCK_MASK = const((1 << 26) - 1)


class TimingChannel:
    """Gathers words, and runs its pipeline when one of them is a beat or its lane is full."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline
        self._count = 0

    def clear(self) -> None:
        """Drop the gathered words."""
        self._count = 0

    def note(self, source: Pipeline, count: int, clock_us: int) -> None:
        """Add the block that `source` has just run."""
        restarted = _RESTARTED if source.sent_flags & protocol.RESTARTED else 0
        self._push(_FIRST_CHANNEL_TAG + source.number, count | restarted)
        self._push(_CLOCK_TAG, clock_us & _CLOCK_MASK)
        reported = source.events
        for i in range(0, source.events_end, 3):
            if reported[i] == events.BEAT:
                word = reported[i + 2]
                age = (word & events.AGE_MASK) + (count - 1 - reported[i + 1]) * events.AGE_STEPS
                self._push(_BEAT_TAG, min(age, events.AGE_MASK) | word & events.DOUBTFUL)
                self._run()

    def _push(self, tag: int, value: int) -> None:
        if self._count == self._pipeline.capacity:
            self._run()
        self._pipeline.lanes[0][self._count] = tag << _TAG_SHIFT | value
        self._count += 1

    def _run(self) -> None:
        self._pipeline.run(self._count, 4, 0, -1)
        self._count = 0
