"""Where MicroPython's ports keep the firmware waiting, read from their source (1c3c201149)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..clock import US_PER_S

_SCHEDULER_DEPTH = 8
_UART_FIFO_BYTES = 128
_BITS_A_SERIAL_BYTE = 10


@dataclass(frozen=True)
class PortTraits:
    """How one port behaves."""

    timer_is_scheduled: bool = False
    """`machine.Timer` only queues its callback, to run when bytecode or a sleep next looks."""
    rtos_tick_us: int = 0
    """Waits inside the port's drivers end on a multiple of this."""
    i2c_overhead_us: int = 0
    cycles_a_wasm_step: float = 0
    """Computing, charged by the work that the interpreter did. Metering it is slow."""
    cycles_a_kernel_step: float = 0
    """The same inside a kernel, which a board runs as machine code."""
    cycles_a_byte_sent: int = 0
    """Computing, charged by the size of each frame. That is enough beside a hard interrupt."""

    def i2c_deadline_us(self, now_us: int, timeout_us: int) -> int:
        """Say when a transfer that begins now is given up."""
        if not (tick_us := self.rtos_tick_us):
            return now_us + timeout_us
        return max((now_us // tick_us + timeout_us // tick_us) * tick_us, now_us)


# The cycles are fitted to the emulated Pico, whose core is the simplest of these. Its kernels
# take 0.05 a step on average; the rest is a margin.
PORTS = {
    "rp2": PortTraits(timer_is_scheduled=True, cycles_a_byte_sent=2800),
    # The I²C driver is that of MicroPython 1.29. Its overhead is our guess.
    "esp32": PortTraits(
        timer_is_scheduled=True,
        rtos_tick_us=10_000,
        i2c_overhead_us=200,
        cycles_a_wasm_step=0.2,
        cycles_a_kernel_step=0.08,
    ),
    # The Python firmware only stands in for an ATmega's, whose time the avr target counts.
    "avr": PortTraits(),
}


class PeriodicTimer:
    """Works out when the callback of each tick runs."""

    def __init__(self, rate_hz: int = 0, began_us: int = 0, scheduled: bool = False) -> None:
        self.scheduled = scheduled
        self._rate_hz = rate_hz
        self._began_us = began_us
        self._done = self._full_batches = 0
        # The first and last tick of each hold-up, and its end.
        self._held: list[tuple[int, int, int]] = []

    def hold(self, start_us: int, end_us: int) -> int:
        """Note a span with no callbacks. Return the longest that one of them waits."""
        if not self.scheduled:
            return 0
        first, last = self._due(start_us) + 1, self._due(end_us)
        if first > last:
            return 0
        self._held.append((first, last, end_us))
        return max(end_us - self._began_us - first * US_PER_S // self._rate_hz, 0)

    def next_tick_us(self, now_us: int) -> float:
        """Say when the timer next fires."""
        if not self._rate_hz:
            return math.inf
        return self._began_us + (self._due(now_us) + 1) * US_PER_S / self._rate_hz

    def take(self, now_us: int, most: int) -> NDArray[np.int64]:
        """Give the times of the callbacks since the last call, `most` at once."""
        due = self._due(now_us)
        if self._full_batches >= 2:
            # Deep in a stall the firmware's ring is full, and further ticks would do nothing.
            self._done = max(self._done, due - most + 1)
        ticks = np.arange(self._done + 1, due + 1)
        for first, last, _ in self._held:
            ticks = ticks[(ticks < first + _SCHEDULER_DEPTH) | (ticks > last)]
        ticks = ticks[:most]
        times_us = self._began_us + ticks * US_PER_S // max(self._rate_hz, 1)
        for first, last, end_us in self._held:
            times_us[(ticks >= first) & (ticks <= last)] = end_us
        full = len(ticks) == most
        self._full_batches = self._full_batches + 1 if full else 0
        self._done = int(ticks[-1]) if full else due
        self._held = [held for held in self._held if held[1] > self._done]
        return times_us

    def _due(self, now_us: int) -> int:
        return (now_us - self._began_us) * self._rate_hz // US_PER_S


class Uart:
    """An ESP32's console, which has no buffer but the hardware's FIFO."""

    def __init__(self, baud: int, rtos_tick_us: int) -> None:
        self._byte_us = _BITS_A_SERIAL_BYTE * US_PER_S / baud
        self._rtos_tick_us = rtos_tick_us
        self._empty_us = 0.0

    def write(self, now_us: int, size: int, timer: PeriodicTimer) -> int:
        """Say when the write returns. At a full FIFO it sleeps to the next tick of either clock."""
        while True:
            self._empty_us = max(self._empty_us, now_us)
            room = _UART_FIFO_BYTES - math.ceil((self._empty_us - now_us) / self._byte_us)
            taken = min(size, max(room, 0))
            self._empty_us += taken * self._byte_us
            if not (size := size - taken):
                return now_us
            rtos_us = (now_us // self._rtos_tick_us + 1) * self._rtos_tick_us
            now_us = max(math.ceil(min(rtos_us, timer.next_tick_us(now_us))), now_us + 1)
