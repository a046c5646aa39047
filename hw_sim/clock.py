"""Simulated time."""

from dataclasses import dataclass

US_PER_S = 1_000_000


@dataclass(slots=True)
class Clock:
    """True time on the bench. Whoever runs the firmware raises it; devices catch up when used."""

    now_us: int = 0

    def sleep(self, seconds: float) -> None:
        """Let time pass: a stand-in for `time.sleep` in a driver under test."""
        self.now_us += round(seconds * US_PER_S)
