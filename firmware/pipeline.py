"""Run one channel's chain over blocks of samples and send each block as a frame."""

import micropython

from . import protocol
from .chains import LANES
from .chains.stage import route
from .codec import Sender, digest, new_frame, put, put_words
from .heap import load_stage, plan, restore
from .viper import ptr8, ptr32, words

_BLOCK_HEADER_BYTES = 13
_TRACE_HEADER_BYTES = 2
_EVENT_BYTES = 6


@micropython.viper
def _copy(target: ptr32, source: ptr32, count: int) -> int:
    for i in range(count):
        target[i] = source[i]
    return count


@micropython.viper
def _collect(
    events: ptr32, end: int, block: ptr32, count: int, kind: int, offset: int, stride: int
) -> int:
    """Append kind, sample offset and word for each non-zero output."""
    for i in range(count):
        if block[i]:
            events[end] = kind
            events[end + 1] = offset + i * stride
            events[end + 2] = block[i]
            end += 3
    return end


@micropython.viper
def _put_header(frame: ptr8, fields: ptr32) -> int:
    """Write five one-byte fields, then the index and the clock."""
    for i in range(5):
        frame[8 + i] = fields[i]
    for i in range(4):
        frame[13 + i] = (fields[5] >> (8 * i)) & 0xFF
        frame[17 + i] = (fields[6] >> (8 * i)) & 0xFF
    return 21


class Pipeline:
    """A channel's kernels, buffers and sample index. Only the constructor allocates."""

    def __init__(self, setup: dict, capacity: int, sender: Sender) -> None:
        self.number = protocol.CHANNELS.index(setup["signal"])
        lanes = LANES[setup["signal"]]
        stages = plan(setup)
        routes = route(stages, lanes)
        buffer_count = max([len(lanes)] + [where.buffer + 1 for where in routes])
        self._buffers = [words(capacity) for _ in range(buffer_count)]
        self._counts = [0] * buffer_count
        self.lanes = self._buffers[: len(lanes)]
        self.capacity = capacity
        self._steps = []
        self._initial_states = []
        self._phases = [0] * len(stages)
        most_events = 0
        for i, stage in enumerate(stages):
            kernel, state, initial = load_stage(stage)
            self._initial_states.append(initial)
            where = routes[i]
            wiring = (where.buffer, where.copy_from, where.side, where.stride, stage.reports)
            self._steps.append((i, kernel, state) + wiring)
            if stage.reports:
                most_events += capacity // where.stride + 1
        self._digests = words(2 * len(stages))
        self._header = words(7)
        self._header[0] = self.number
        self._header[4] = len(stages)
        self._frame = new_frame(
            _BLOCK_HEADER_BYTES
            + 4 * capacity * len(lanes)
            + protocol.DIGEST_BYTES * len(stages)
            + _EVENT_BYTES * most_events
        )
        self._trace_frame = new_frame(_TRACE_HEADER_BYTES + 4 * capacity)
        self._sender = sender
        self._flags = 0
        self.index = 0
        self.tracing = False
        # The last block's flags, and its events as kind, sample offset and word.
        self.sent_flags = 0
        self.events = words(3 * most_events)
        self.events_end = 0

    def rewind(self) -> None:
        """Count samples from the beginning again."""
        self.index = 0
        self._flags = 0

    def restart(self) -> None:
        """Have every kernel start afresh with the next block."""
        self._flags |= protocol.RESTARTED

    def skip(self, count: int) -> None:
        """Mark a gap of about `count` lost samples."""
        self.index = (self.index + (count & protocol.INDEX_MASK)) & protocol.INDEX_MASK
        self._flags |= protocol.RESTARTED | protocol.AFTER_GAP

    def run(self, count: int, width: int, shift: int, clock_us: int) -> None:
        """Process and send the first `count` samples of the lanes.

        Samples go out over 2**shift in `width` bytes. A negative clock means that the time of
        the last sample is not known.
        """
        if self._flags & protocol.RESTARTED:
            self._reset()
        self.sent_flags = self._flags | (protocol.UNTIMED if clock_us < 0 else 0)
        self._flags = 0
        header = self._header
        header[1] = self.sent_flags
        header[2] = shift << 4 | width
        header[3] = count
        header[5] = self.index
        header[6] = max(clock_us, 0)
        self.index = (self.index + count) & protocol.INDEX_MASK
        frame = self._frame
        at = _put_header(frame, header)
        for i in range(len(self.lanes)):
            at = put_words(frame, at, self.lanes[i], count, width, shift)
            self._counts[i] = count
        self._run_stages(count)
        at = put_words(frame, at, self._digests, len(self._digests), 2, 0)
        for i in range(0, self.events_end, 3):
            at = put(frame, at, self.events[i] | self.events[i + 1] << 8, 2)
            at = put(frame, at, self.events[i + 2], 4)
        self._sender.send(protocol.BLOCK, frame, at)

    def run_quietly(self, count: int) -> None:
        """Process the first `count` samples of the lanes, and send nothing."""
        if self._flags & protocol.RESTARTED:
            self._reset()
        self._flags = 0
        self.index = (self.index + count) & protocol.INDEX_MASK
        for i in range(len(self.lanes)):
            self._counts[i] = count
        self._run_stages(count)

    def send_digests(self) -> None:
        """Send each stage's digest as it stands."""
        frame = self._frame
        at = put(frame, protocol.HEADER_BYTES, self.number, 1)
        at = put_words(frame, at, self._digests, len(self._digests), 2, 0)
        self._sender.send(protocol.DIGESTS, frame, at)

    def _reset(self) -> None:
        for i in range(len(self._steps)):
            state, initial = self._steps[i][2], self._initial_states[i]
            restore(state, len(state), initial, len(initial))  # type: ignore[arg-type]
            self._digests[2 * i] = self._digests[2 * i + 1] = 0
            self._phases[i] = 0

    def _run_stages(self, sample_count: int) -> None:
        buffers = self._buffers
        counts = self._counts
        digests = self._digests
        tracing = self.tracing
        end = 0
        for i, kernel, state, target, copy_from, side, stride, reports in self._steps:
            block = buffers[target]
            if copy_from < 0:
                count = counts[target]
            else:
                count = _copy(block, buffers[copy_from], counts[copy_from])
            if side < 0:
                count = kernel(state, block, count)
            else:
                count = kernel(state, block, buffers[side], count)
            counts[target] = count
            digest(digests, i, block, count)
            if reports:
                phase = self._phases[i]
                end = _collect(self.events, end, block, count, reports, stride - 1 - phase, stride)
                self._phases[i] = (phase + sample_count) % stride
            if tracing:
                self._trace(i, block, count)
        self.events_end = end

    def _trace(self, stage: int, block: ptr32, count: int) -> None:
        frame = self._trace_frame
        at = put(frame, protocol.HEADER_BYTES, self.number | stage << 8, 2)
        self._sender.send(protocol.TRACE, frame, put_words(frame, at, block, count, 4, 0))
