"""The bus as MicroPython's `machine.I2C`."""

import errno
import math
import os
from collections.abc import Iterable
from typing import Protocol

from ..clock import Clock

Buffer = bytes | bytearray | memoryview

_TIMEOUT_US = 50_000  # MicroPython's default


class Wires(Protocol):
    """What lies behind the face: the simulated bus, or a trace that is played back."""

    @property
    def stuck(self) -> bool: ...
    def start(self, address: int, read: bool) -> bool: ...
    def write(self, byte: int) -> bool: ...
    def read_burst(self, count: int) -> bytes: ...
    def stop(self) -> None: ...


class MachineI2C:
    """Each call moves the clock on by its time on the wire.

    Failures are `OSError`: ENODEV for a refused address, EIO for a transfer that broke off,
    ETIMEDOUT for a stuck bus.
    """

    def __init__(self, bus: Wires, clock: Clock, frequency_hz: int = 400_000) -> None:
        self._bit_us = 1e6 / frequency_hz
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
        data = self._bus.read_burst(nbytes)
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
        self._write_all(addr, _pointer(memaddr, addrsize) + bytes(buf), stop=True)

    def readfrom_mem(self, addr: int, memaddr: int, nbytes: int, *, addrsize: int = 8) -> bytes:
        """Read registers from `memaddr` on, with a repeated START."""
        self._write_all(addr, _pointer(memaddr, addrsize), stop=False)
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
        if not 0 <= address < 0x80:
            raise ValueError(f"{address:#x} is no 7-bit address; leave out the read/write bit.")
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
        self._clock.now_us += math.ceil(bits * self._bit_us)


def _pointer(register: int, bits: int) -> bytes:
    if bits not in (8, 16, 24, 32) or not 0 <= register < 1 << bits:
        raise ValueError(f"The register address {register:#x} does not fit addrsize={bits}.")
    return register.to_bytes(bits // 8)


def _error(number: int) -> OSError:
    return OSError(number, os.strerror(number))
