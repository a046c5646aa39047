"""One stretch of bus traffic."""

from dataclasses import dataclass
from typing import Literal

Outcome = Literal["ok", "cut", "nack", "stuck"]


@dataclass(frozen=True, slots=True)
class Transfer:
    """From a START to the next START or STOP.

    `data` holds the bytes that got through. The outcome is "cut" if the transfer broke off after
    them, "nack" if the address was refused, and "stuck" if the bus was held low.
    """

    time_us: int
    address: int
    read: bool
    data: bytes = b""
    outcome: Outcome = "ok"

    @property
    def answered(self) -> bool:
        """Whether the address was acknowledged."""
        return self.outcome in ("ok", "cut")
