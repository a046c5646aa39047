"""Recorded bus traffic: to read, to keep, and to play again."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Protocol, Self

from ..clock import US_PER_S, Clock
from ..sensors.parts import PARTS
from ..sensors.sensor import ADDRESS
from . import trace_file
from .bus import Bus
from .machine import MachineI2C
from .playback import PlaybackBus
from .transfer import Transfer


class _Bench(Protocol):
    """What a replay needs of a bench."""

    bus: Bus
    clock: Clock

    def trace(self) -> AbstractContextManager["Trace"]: ...


@dataclass
class Trace:
    """The transfers seen on a bus. `part` says whose register names apply."""

    part: str | None = None
    transfers: list[Transfer] = field(default_factory=list)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read a saved trace."""
        return cls(*trace_file.read(Path(path)))

    def save(self, path: str | PathLike[str], force: bool = False) -> None:
        """Write JSON Lines. An existing file is replaced only with `force`."""
        rows = ((transfer, " ".join(name for name, _ in runs)) for transfer, runs in self._named())
        trace_file.write(Path(path), self.part, rows, force)

    def __str__(self) -> str:
        """A line a transfer, with each byte beside its register's name."""
        lines = []
        for transfer, runs in self._named():
            words = [f"{name}={data.hex()}" if data else name for name, data in runs]
            if transfer.outcome != "ok":
                words.append(f"({transfer.outcome})")
            head = f"{transfer.time_us / US_PER_S:11.6f} 0x{transfer.address:02x}"
            lines.append(" ".join([head, "read " if transfer.read else "write", *words]).rstrip())
        return "\n".join(lines)

    def playback(self) -> MachineI2C:
        """A `machine.I2C` that answers from this trace, or raises `TraceMismatchError`."""
        clock = Clock()
        return MachineI2C(PlaybackBus(self.transfers, clock), clock)

    def replay(self, bench: _Bench) -> list[tuple[Transfer, Transfer]]:
        """Send a bench what the traced chip accepted, at the same times.

        Returns `(recorded, replayed)` for each transfer that the bench answers differently.
        """
        differences = []
        for recorded in (transfer for transfer in self.transfers if transfer.answered):
            bench.clock.now_us = max(bench.clock.now_us, recorded.time_us)
            with bench.trace() as echo:
                _send(bench, recorded)
            (replayed,) = echo.transfers
            if not replayed.answered or replayed.data != recorded.data:
                differences.append((recorded, replayed))
        return differences

    def _named(self) -> Iterator[tuple[Transfer, list[tuple[str, bytes]]]]:
        """Each transfer, cut into the bytes of each register by following the chip's pointer."""
        pointer = None
        for transfer in self.transfers:
            data = transfer.data
            if self.part is None or transfer.address != ADDRESS:
                yield transfer, [("DATA", data)] if data else []
                continue
            if data and not transfer.read:
                pointer, data = data[0], data[1:]
            runs = [] if data or not transfer.data else [(self._name(pointer), b"")]
            while data:
                name = self._name(pointer)
                moves = pointer is not None and pointer <= 0xFF and name != "FIFO_DATA"
                size = 1 if moves else len(data)
                runs.append((name, data[:size]))
                data = data[size:]
                pointer = None if pointer is None else pointer + moves
            yield transfer, runs

    def _name(self, pointer: int | None) -> str:
        if pointer is None or pointer > 0xFF or self.part is None:
            return "DATA"
        register = PARTS[self.part].register_map.get(pointer)
        return register.name if register and register.name != "RESERVED" else f"0x{pointer:02x}"


def _send(bench: _Bench, transfer: Transfer) -> None:
    if bench.bus.start(transfer.address, transfer.read):
        if transfer.read:
            bench.bus.read_burst(len(transfer.data))
        else:
            for byte in transfer.data:
                bench.bus.write(byte)
    bench.bus.stop()
