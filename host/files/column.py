"""What passes between the steps of reading: the user's request, and columns of numbers."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats

LOG_TIME = "log time"
"""The title of a time that was taken off the start of each line."""


@dataclass(frozen=True)
class Request:
    """What the user said about a file."""

    fs_hz: float | None = None
    channel: str | None = None

    @property
    def wants_intervals(self) -> bool:
        return self.channel is not None and self.channel.casefold() == "rr"


@dataclass(frozen=True, eq=False)
class Column:
    """Values under a title, which may be empty and may end in a unit."""

    title: str
    values: Floats = field(default_factory=lambda: np.empty(0))
    unit_s: float | None = None
    """Set where the way it is written, such as 10:00:01.5, shows that the column is time."""
    by_host: bool = False
    """True for the time that a terminal put before each line."""
    per_packet: bool = False
    """True for a value that came once with several samples, and is repeated for each."""
