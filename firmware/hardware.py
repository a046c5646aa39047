"""Everything that touches `machine` and the serial link."""

import select
import sys

from machine import ADC, I2C, Pin, Timer
from micropython import const
from utime import sleep_us, ticks_us

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# A little less than an ESP32's 128, for the byte on the wire and the error of its baud rate.
_UART_ROOM_BYTES = const(120)
_PACED_BYTES = const(96)
_CLOCK_MASK = const(0x3FFFFFFF)
_HALF_CLOCK_US = const(5)
_RECOVERY_PULSES = const(9)
# The longest that one PIO instruction can last. It keeps the clock divider in range at 100 Hz.
_PIO_CYCLES = const(32)


class Link:
    """The console as bytes: its text face would add a carriage return to each 0x0A.

    `uart_baud` is the speed of a console that has only a UART's FIFO, as an ESP32's.
    """

    def __init__(self, uart_baud: int = 0) -> None:
        self._byte_us = 10_000_000 // uart_baud + 1 if uart_baud else 0
        # How long the FIFO needed to drain after the last write, and when that was.
        self._backlog_us = self._written_us = 0
        self._out = sys.stdout.buffer
        self._in = sys.stdin.buffer
        self._byte = bytearray(1)
        self._poller = select.poll()
        self._poller.register(sys.stdin, select.POLLIN)
        # The first call makes the tuple that later ones reuse.
        self._poller.ipoll(0)  # type: ignore[attr-defined]

    def write(self, frame: bytearray, size: int) -> None:
        """Send `size` bytes. If the host takes none, give up: it will see the frame missing."""
        sent = 0
        while sent < size:
            count = size - sent
            if self._byte_us:
                count = min(count, _PACED_BYTES)
                self._wait_for_room(count)
            written = self._out.write(frame, sent, count)  # type: ignore[call-overload]
            self._written_us = ticks_us()
            if not written:
                return
            sent += written

    def _wait_for_room(self, count: int) -> None:
        """Sleep, because a write to a full FIFO would wait without running timer callbacks."""
        elapsed_us = (ticks_us() - self._written_us) & _CLOCK_MASK
        backlog_us = max(self._backlog_us - elapsed_us, 0) + count * self._byte_us
        self._backlog_us = min(backlog_us, _UART_ROOM_BYTES * self._byte_us)
        if backlog_us > self._backlog_us:
            sleep_us(backlog_us - self._backlog_us)

    def read(self) -> int:
        """Wait for the next byte."""
        self._in.readinto(self._byte)  # type: ignore[union-attr]
        return self._byte[0]

    def poll(self) -> int:
        """Give the next byte, or -1 if none is waiting."""
        for _ in self._poller.ipoll(0):  # type: ignore[attr-defined]
            return self.read()
        return -1


class Bus:
    """An I²C controller whose lines can be checked and freed."""

    def __init__(self, wiring: dict) -> None:
        self._wiring = wiring
        self._scl = Pin(wiring["scl"])
        self._sda = Pin(wiring["sda"])
        self.i2c = self._open()

    def recover(self) -> bool:
        """Clock out a device that holds SDA low. Return whether both lines are now high."""
        self._sda.init(Pin.IN, Pin.PULL_UP)
        self._scl.init(Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        for _ in range(_RECOVERY_PULSES):
            if self._sda.value():
                break
            self._scl.value(0)
            sleep_us(_HALF_CLOCK_US)
            self._scl.value(1)
            sleep_us(_HALF_CLOCK_US)
        idle = bool(self._sda.value() and self._scl.value())
        # A port has one object a controller, so this only gives it the pins back.
        self._open()
        return idle

    def _open(self) -> I2C:
        wiring = self._wiring
        return I2C(
            wiring["bus"],
            scl=self._scl,
            sda=self._sda,
            freq=wiring["hz"],
            timeout=wiring["timeout_us"],
        )


def open_adc(port: str, pin: int) -> ADC:
    """Open an analogue input at its widest range."""
    return ADC(Pin(pin)) if port == "rp2" else ADC(Pin(pin), atten=ADC.ATTN_11DB)


class PioTicker:
    """Calls a function at a steady rate from a hard interrupt, on an RP2040.

    That port's `machine.Timer` only schedules its callback, which then waits for the end of an
    I²C transfer or a kernel. State machine 0 raises the interrupt instead, and needs no pin.
    """

    def __init__(self, fs_hz: int, tick: "Callable[[object], None]") -> None:
        import rp2

        @rp2.asm_pio()
        def pulse() -> None:
            irq(0).delay(_PIO_CYCLES - 1)  # type: ignore[name-defined]  # noqa: F821

        self._machine = rp2.StateMachine(0, pulse, freq=_PIO_CYCLES * fs_hz)
        self._machine.irq(tick, hard=True)

    def start(self) -> None:
        """Begin; the first call comes within a period."""
        self._machine.active(1)

    def stop(self) -> None:
        """End the calls."""
        self._machine.active(0)


class TimerTicker:
    """Calls a function at a steady rate from hardware timer 0.

    An ESP32 only schedules the call, so nothing else may keep the interpreter for long.
    """

    def __init__(self, fs_hz: int, tick: "Callable[[object], None]") -> None:
        self._timer = Timer(0)
        self._fs_hz = fs_hz
        self._tick = tick

    def start(self) -> None:
        """Begin; the first call comes one period from now."""
        self._timer.init(mode=Timer.PERIODIC, freq=self._fs_hz, callback=self._tick)

    def stop(self) -> None:
        """End the calls."""
        self._timer.deinit()
