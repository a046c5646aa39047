"""What every simulated board offers the host."""

from abc import ABC, abstractmethod
from collections import deque
from typing import Self

from ..bench import Bench

_LOGGED_CONVERSIONS = 300_000


class FirmwareCrashError(RuntimeError):
    """The firmware raised, hung or ended."""


class SimulatedBoard(ABC):
    """Firmware on a bench, seen through its serial port. Time passes only inside `read`."""

    waits_for_host = True
    """Whether it is silent until the host has sent something."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.step_s = 0.25
        """How much simulated time one `read` covers."""
        self.converted: deque[tuple[int, int]] = deque(maxlen=_LOGGED_CONVERSIONS)
        """Time in µs and code of the latest ADC conversions."""

    @abstractmethod
    def read(self) -> bytes:
        """Run for about `step_s`, and return the bytes that reached the host."""

    @abstractmethod
    def write(self, data: bytes) -> None:
        """Send bytes to the board."""

    @abstractmethod
    def close(self) -> None:
        """Switch the board off."""

    def elapsed_s(self) -> float:
        """Give the simulated time."""
        return self.bench.clock.now_us / 1e6

    def measurements(self) -> dict[str, float]:
        """Give what the emulator saw of the firmware's cost, by names that carry their unit."""
        return {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()
