"""The bench's stalls and resets, done to an emulated ATmega."""

from ...bench import Bench
from .chip import Chip

_INTERRUPT_US = 20


class Mishaps:
    """A stall hangs the main program while interrupts go on, so a watchdog ends a long one."""

    def __init__(self, bench: Bench, chip: Chip) -> None:
        self._bench = bench
        self._chip = chip
        self._hung = False
        self._stall_served_us = 0

    def apply(self) -> int | None:
        """Begin or end what is due. Give a time by which to look again, if there is one."""
        now_us, stall_end_us = self._bench.clock.now_us, self._bench.stall_end_us()
        if self._bench.take_reset():
            self._chip.reset()
            self._hung = False
        if stall_end_us > max(now_us, self._stall_served_us):
            if not (self._hung or self._chip.hang()):
                return now_us + _INTERRUPT_US
            self._hung, self._stall_served_us = True, stall_end_us
        if self._hung and stall_end_us <= now_us:
            self._hung = not self._chip.release()
        return max(stall_end_us, now_us + _INTERRUPT_US) if self._hung else None

    def restarted(self) -> bool:
        """Take note of a reset by the watchdog, and say whether a stall explains it."""
        was_hung, self._hung = self._hung, False
        return was_hung
