"""Take samples from the host instead of the sensors."""

from . import protocol
from .pipeline import Pipeline
from .viper import words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hardware import Link

_LONGEST_MASK = 0xFFFFFFF
# Mask and bytes of a sample, by channel: they keep a damaged value inside the kernels' range.
_FORMATS = ((0xFFFF, 2), (0x3FFFF, 3), (_LONGEST_MASK, 4))


class Injector:
    """Values come as hexadecimal in the letters a to p, lane after lane; a capital runs them."""

    def __init__(self, pipelines: "list[Pipeline]") -> None:
        self._pipelines = pipelines
        longest = max(each.capacity * len(each.lanes) for each in pipelines)
        self._values = words(max(longest, protocol.QUIET_VALUES))
        self._count = 0
        self._value = 0

    def clear(self) -> None:
        """Drop a half-received block."""
        self._count = 0
        self._value = 0

    def receive(self, link: "Link") -> int:
        """Gather values, and return the first byte that is no part of one."""
        values, value, count = self._values, self._value, self._count
        first_nibble, end_of_value = protocol.FIRST_NIBBLE, protocol.END_OF_VALUE
        while True:
            byte = link.read()
            # The signs lie on either side of the comma: 1 for a rise, -1 for a fall.
            sign = end_of_value - byte
            if -1 <= sign <= 1:
                if sign and count:
                    value = (values[count - 1] + sign * value) & _LONGEST_MASK
                if count < len(values):
                    values[count] = value
                    count += 1
                value = 0
            elif 0 <= byte - first_nibble < 16:
                value = (value & 0xFFFFFF) << 4 | (byte - first_nibble)
            else:
                self._value, self._count = value, count
                return byte

    def run(self, byte: int) -> None:
        """Run the gathered values, if the byte names a channel."""
        for pipeline in self._pipelines:
            if byte == protocol.RUN_FIRST_CHANNEL + pipeline.number:
                self._run(pipeline)
            elif byte == protocol.RUN_FIRST_CHANNEL_QUIETLY + pipeline.number:
                self._run_quietly(pipeline)

    def _run(self, pipeline: Pipeline) -> None:
        count = min(self._count // len(pipeline.lanes), pipeline.capacity)
        self._fill(pipeline, 0, count, count)
        self.clear()
        if count:
            pipeline.run(count, _FORMATS[pipeline.number][1], 0, -1)

    def _run_quietly(self, pipeline: Pipeline) -> None:
        length = self._count // len(pipeline.lanes)
        done = 0
        while done < length:
            count = min(length - done, pipeline.capacity)
            self._fill(pipeline, done, count, length)
            pipeline.run_quietly(count)
            done += count
        self.clear()
        pipeline.send_digests()

    def _fill(self, pipeline: Pipeline, at: int, count: int, lane_gap: int) -> None:
        values, mask = self._values, _FORMATS[pipeline.number][0]
        for lane in pipeline.lanes:
            for i in range(count):
                lane[i] = values[at + i] & mask
            at += lane_gap
