"""The bus as MicroPython's `machine.I2C`."""

import errno
import math
import os
from collections.abc import Iterable

from ..clock import Clock
from .bus import Bus

Buffer = bytes | bytearray | memoryview

_BIT_US = 2.5  # 400 kHz
_TIMEOUT_US = 50_000  # MicroPython's default


class MachineI2C:
    """Each call moves the clock on by its time on the wire.

    Failures are `OSError`: ENODEV for a refused address, EIO for a transfer that broke off,
    ETIMEDOUT for a stuck bus.
    """

    def __init__(self, bus: Bus, clock: Clock) -> None:
        self._bus = bus
        self._clock = clock

    def scan(self) -> list[int]:
        """The addresses that answer."""
        return [address for address in range(0x08, 0x78) if self._answers(address)]

    def writeto(self, addr: int, buf: Buffer, stop: bool = True) -> int:
        """Send bytes, and return how many were acknowledged."""
        self._start(addr, read=False)
        data, sent = bytes(buf), 0
        while sent < len(data) and self._bus.write(data[sent]):
            sent += 1
        self._finish(min(sent + 1, len(data)), stop or sent < len(data))
        return sent

    def writevto(self, addr: int, vector: Iterable[Buffer], stop: bool = True) -> int:
        """Send several buffers as one transfer."""
        return self.writeto(addr, b"".join(vector), stop)

    def readfrom(self, addr: int, nbytes: int, stop: bool = True) -> bytes:
        """Receive bytes."""
        if nbytes < 0:
            raise ValueError(f"Cannot read {nbytes} bytes; ask for 0 or more.")
        self._start(addr, read=True)
        data = self._bus.read_burst(self._bus.bytes_before_glitch(nbytes))
        self._finish(len(data), stop or len(data) < nbytes)
        if len(data) < nbytes:
            raise _error(errno.EIO)
        return data

    def readfrom_into(self, addr: int, buf: bytearray | memoryview, stop: bool = True) -> None:
        """Fill a buffer."""
        view = memoryview(buf).cast("B")
        view[:] = self.readfrom(addr, len(view), stop)

    def writeto_mem(self, addr: int, memaddr: int, buf: Buffer, *, addrsize: int = 8) -> None:
        """Write registers from `memaddr` on."""
        self._write_all(addr, memaddr.to_bytes(addrsize // 8) + bytes(buf), stop=True)

    def readfrom_mem(self, addr: int, memaddr: int, nbytes: int, *, addrsize: int = 8) -> bytes:
        """Read registers from `memaddr` on, with a repeated START."""
        self._write_all(addr, memaddr.to_bytes(addrsize // 8), stop=False)
        return self.readfrom(addr, nbytes)

    def readfrom_mem_into(
        self, addr: int, memaddr: int, buf: bytearray | memoryview, *, addrsize: int = 8
    ) -> None:
        """Fill a buffer with registers from `memaddr` on."""
        view = memoryview(buf).cast("B")
        view[:] = self.readfrom_mem(addr, memaddr, len(view), addrsize=addrsize)

    def _answers(self, address: int) -> bool:
        acknowledged = self._bus.start(address, False)
        self._finish(0, stop=True)
        return acknowledged

    def _write_all(self, address: int, data: bytes, stop: bool) -> None:
        if self.writeto(address, data, stop) < len(data):
            raise _error(errno.EIO)

    def _start(self, address: int, read: bool) -> None:
        if self._bus.start(address, read):
            return
        stuck = self._bus.stuck
        self._finish(0, stop=True)
        if stuck:
            self._clock.now_us += _TIMEOUT_US
        raise _error(errno.ETIMEDOUT if stuck else errno.ENODEV)

    def _finish(self, data_bytes: int, stop: bool) -> None:
        if stop:
            self._bus.stop()
        bits = 1 + 9 * (1 + data_bytes) + stop
        self._clock.now_us += math.ceil(bits * _BIT_US)


def _error(number: int) -> OSError:
    return OSError(number, os.strerror(number))
