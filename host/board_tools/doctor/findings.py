"""What a check found."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """One topic's state. A note is worth knowing, and only a problem fails the check."""

    topic: str
    state: Literal["ok", "note", "problem"]
    text: str
