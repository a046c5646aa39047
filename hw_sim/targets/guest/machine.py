# mypy: ignore-errors
"""The part of `machine` that the firmware uses, wired to the bench."""

from uctypes import addressof

from . import layout
from .mailbox import Shared, call, words

_BUS_ERROR = OSError(5)


class Pin:
    """An I²C line, or an ADC input that is never driven."""

    IN = 0
    OPEN_DRAIN = 2
    PULL_UP = 1

    def __init__(self, number: int) -> None:
        self._level = 1

    def init(self, mode: int, pull: int, value: int = 1) -> None:
        self._level = value

    def value(self, level: int = -1) -> int:
        if level < 0:
            return call(layout.READ_LINES)
        if level > self._level:
            call(layout.PULSE_CLOCK)
        self._level = level
        return level


class _Controller:
    def readfrom_mem_into(self, address: int, register: int, buffer: memoryview) -> None:
        if call(layout.I2C_READ, address << 8 | register, len(buffer), addressof(buffer)) < 0:
            raise _BUS_ERROR

    def writeto(self, address: int, buffer: memoryview) -> int:
        acknowledged = call(layout.I2C_WRITE, address << 8, len(buffer), addressof(buffer))
        if acknowledged < 0:
            raise _BUS_ERROR
        return acknowledged


_CONTROLLER = _Controller()


def I2C(bus: int, scl: Pin, sda: Pin, freq: int, timeout: int) -> _Controller:
    """Give the one controller, as real ports do."""
    call(layout.I2C_OPEN, freq, timeout)
    return _CONTROLLER


class ADC:
    """Converts only inside a timer callback."""

    ATTN_11DB = 3

    def __init__(self, pin: Pin, atten: int = 0) -> None:
        pass

    def read_u16(self) -> int:
        return words[layout.TICK_VALUES + Shared.tick]


class Timer:
    """One periodic timer. The port decides whether its callback is an interrupt."""

    PERIODIC = 1

    def __init__(self, number: int) -> None:
        pass

    def init(self, mode: int, freq: int, callback: object) -> None:
        Shared.timer_callback = callback
        call(layout.START_TIMER, freq)

    def deinit(self) -> None:
        call(layout.START_TIMER, 0)
