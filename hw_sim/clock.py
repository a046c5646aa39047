"""Simulated time."""

from dataclasses import dataclass

US_PER_S = 1_000_000


@dataclass(slots=True)
class Clock:
    """True time on the bench. Whoever runs the firmware raises it; devices catch up when used.

    The methods let it stand in for the `time` module of a driver under test.
    """

    now_us: int = 0

    def time(self) -> float:
        return self.now_us / US_PER_S

    monotonic = time

    def sleep(self, seconds: float) -> None:
        self.sleep_us(round(seconds * US_PER_S))

    def sleep_ms(self, milliseconds: int) -> None:
        self.sleep_us(1000 * milliseconds)

    def sleep_us(self, microseconds: int) -> None:
        self.now_us += max(microseconds, 0)

    def ticks_ms(self) -> int:
        return self.now_us // 1000

    def ticks_us(self) -> int:
        return self.now_us

    def ticks_add(self, ticks: int, delta: int) -> int:
        return ticks + delta

    def ticks_diff(self, later: int, earlier: int) -> int:
        return later - earlier
