"""What the host and a script's process tell each other. The answer to a step is an `Observed`."""

from dataclasses import dataclass
from pathlib import Path

from ...bench import Bench
from ...faults import Fault
from ..program import Wiring


@dataclass(frozen=True)
class Start:
    """The first message."""

    script: Path
    folders: tuple[Path, ...]
    """Where its modules are looked for."""
    bench: Bench
    wiring: Wiring


@dataclass(frozen=True)
class Step:
    """Run to a time, with what the host has done since the last step."""

    until_us: int
    typed: bytes
    faults: tuple[Fault, ...]
    subject: dict[str, float]


@dataclass(frozen=True)
class Refusal:
    """The answer of a script that cannot be loaded."""

    reason: str
