"""A bus that answers from a trace instead of a model."""

from collections.abc import Iterable

from ..clock import Clock
from .transfer import Transfer


class TraceMismatchError(AssertionError):
    """A driver did something other than what the trace holds."""


class PlaybackBus:
    """Gives the recorded answers, failures included, while the driver asks the same questions."""

    def __init__(self, transfers: Iterable[Transfer], clock: Clock) -> None:
        self._upcoming = iter(transfers)
        self._clock = clock
        self._number = 0
        self._transfer = Transfer(0, 0, read=False)
        self._rest = b""

    @property
    def stuck(self) -> bool:
        return self._transfer.outcome == "stuck"

    def start(self, address: int, read: bool) -> bool:
        self.stop()
        self._number += 1
        transfer = next(self._upcoming, None)
        if transfer is None:
            raise TraceMismatchError(f"The trace ends before transfer {self._number}.")
        self._transfer, self._rest = transfer, transfer.data
        self._clock.now_us = max(self._clock.now_us, transfer.time_us)
        if (address, read) != (transfer.address, transfer.read):
            raise self._mismatch(f"{'reads from' if read else 'writes to'} 0x{address:02x}")
        return transfer.answered

    def write(self, byte: int) -> bool:
        if not self._rest and self._transfer.outcome == "cut":
            return False
        if self._rest[:1] != bytes([byte]):
            raise self._mismatch(f"writes {byte:02x}")
        self._rest = self._rest[1:]
        return True

    def read_burst(self, count: int) -> bytes:
        if count > len(self._rest) and self._transfer.outcome != "cut":
            raise self._mismatch(f"reads {count} bytes")
        data, self._rest = self._rest[:count], self._rest[count:]
        return data

    def stop(self) -> None:
        if self._rest:
            raise self._mismatch(f"stops {len(self._rest)} bytes early")

    def _mismatch(self, action: str) -> TraceMismatchError:
        transfer = self._transfer
        return TraceMismatchError(
            f"In transfer {self._number} the driver {action}, but the trace has a"
            f" {'read from' if transfer.read else 'write to'} 0x{transfer.address:02x}"
            f" of [{transfer.data.hex(' ')}]."
        )
