"""Sample an ADC from a timer interrupt into a ring, with the time of each sample.

A full ring and a held-up interrupt both show as a jump in those times, which makes a gap.
"""

import micropython
from micropython import const
from utime import ticks_us

from ..viper import ptr32, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import ADC

_SLOTS = const(256)
_HEAD = const(0)
_TAIL = const(1)
_LAST_US = const(2)
_LONGEST_STEP_US = const(3)
_JUMP_US = const(4)
_BITS_MASK = const(5)
_VALUES = const(6)
_TIMES = const(_VALUES + _SLOTS)
_CLOCK_MASK = const(0x3FFFFFFF)


@micropython.viper
def _store(ring: ptr32, value: int, now_us: int) -> int:
    """Add a sample unless the ring is full, and return the head."""
    head = ring[_HEAD]
    following = (head + 1) & (_SLOTS - 1)
    if following != ring[_TAIL]:
        ring[_VALUES + head] = value
        ring[_TIMES + head] = now_us
        ring[_HEAD] = following
    return ring[_HEAD]


@micropython.viper
def _take(ring: ptr32, block: ptr32, capacity: int) -> int:
    """Move samples out of the ring, stopping before a jump in time unless it comes first."""
    tail = ring[_TAIL]
    last_us = ring[_LAST_US]
    ring[_JUMP_US] = 0
    count = 0
    while count < capacity and tail != ring[_HEAD]:
        step_us = (ring[_TIMES + tail] - last_us) & _CLOCK_MASK
        if step_us > ring[_LONGEST_STEP_US]:
            if count:
                break
            ring[_JUMP_US] = step_us
        last_us = ring[_TIMES + tail]
        block[count] = ring[_VALUES + tail] & ring[_BITS_MASK]
        count += 1
        tail = (tail + 1) & (_SLOTS - 1)
    ring[_TAIL] = tail
    ring[_LAST_US] = last_us
    return count


class AdcSampler:
    """The interrupt moves only the head and the main loop only the tail, so no lock is needed."""

    def __init__(self, adc: "ADC", fs_hz: int, bits: int) -> None:
        self._period_us = 1_000_000 // fs_hz
        self._ring = ring = words(_TIMES + _SLOTS)
        ring[_LONGEST_STEP_US] = self._period_us * 7 // 4
        ring[_BITS_MASK] = 0xFFFF & (0xFFFF << (16 - bits))
        convert = adc.read_u16

        def tick(_source: object) -> None:
            # Bytecode looks for Ctrl-C at each branch, and an interrupt would swallow it.
            _store(ring, convert(), ticks_us())

        self.tick = tick

    def clear(self) -> None:
        """Forget what is waiting; call it just before the timer starts."""
        self._ring[_TAIL] = self._ring[_HEAD]
        self._ring[_LAST_US] = ticks_us()

    def read(self, block: ptr32) -> int:
        """Fill `block` with consecutive 16-bit samples and return their count."""
        return _take(self._ring, block, len(block))

    def lost(self) -> int:
        """Say how many samples were lost before the last `read`."""
        return max((self._ring[_JUMP_US] - self._period_us // 2) // self._period_us, 0)

    def clock_us(self) -> int:
        """Say when the last sample of the last `read` was taken."""
        return self._ring[_LAST_US]
