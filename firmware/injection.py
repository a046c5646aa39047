"""Take samples from the host instead of the sensors."""

from . import protocol
from .pipeline import Pipeline
from .viper import words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hardware import Link

# Mask and bytes of a sample, by channel: they keep a damaged value inside the kernels' range.
_FORMATS = ((0xFFFF, 2), (0x3FFFF, 3), (0xFFFFFFF, 4))


class Injector:
    """Values come as hexadecimal in the letters a to p, lane after lane; a capital runs them."""

    def __init__(self, pipelines: "list[Pipeline]") -> None:
        self._pipelines = pipelines
        self._values = words(max(each.capacity * len(each.lanes) for each in pipelines))
        self._count = 0
        self._value = 0

    def clear(self) -> None:
        """Drop a half-received block."""
        self._count = 0
        self._value = 0

    def receive(self, link: "Link") -> int:
        """Gather values, and return the first byte that is no part of one."""
        values, value = self._values, self._value
        first_nibble, end_of_value = protocol.FIRST_NIBBLE, protocol.END_OF_VALUE
        while True:
            byte = link.read()
            if byte == end_of_value:
                if self._count < len(values):
                    values[self._count] = value
                    self._count += 1
                value = 0
            elif 0 <= byte - first_nibble < 16:
                value = (value & 0xFFFFFF) << 4 | (byte - first_nibble)
            else:
                self._value = value
                return byte

    def run(self, byte: int) -> None:
        """Run the gathered values, if the byte names a channel."""
        for pipeline in self._pipelines:
            if byte == protocol.RUN_FIRST_CHANNEL + pipeline.number:
                self._run(pipeline)

    def _run(self, pipeline: Pipeline) -> None:
        mask, width = _FORMATS[pipeline.number]
        count = min(self._count // len(pipeline.lanes), pipeline.capacity)
        at = 0
        for lane in pipeline.lanes:
            for i in range(count):
                lane[i] = self._values[at + i] & mask
            at += count
        self.clear()
        if count:
            pipeline.run(count, width, 0, -1)
