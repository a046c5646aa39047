"""What the command line settles for a whole run of the monitor."""

from dataclasses import dataclass
from pathlib import Path

from ...board_tools.recorder.sources import Format
from ...boards import Board
from ...errors import InputError
from ...hrv import Norm
from ...recording import Signal

SPEEDS = (0.1, 100)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The flags of `dicrotic monitor`. From `speaks` on, they describe `source` alone."""

    folder: Path
    source: str | None = None
    board: Board | None = None
    firmware: Path | None = None
    image: Path | None = None
    seed: int = 0
    speed: float = 1
    norms: tuple[Norm, ...] = ()
    speaks: Format = "auto"
    baud: int | None = None
    columns: str | None = None
    channel: str | None = None
    signal: Signal | None = None
    fs_hz: float | None = None

    def __post_init__(self) -> None:
        if not SPEEDS[0] <= self.speed <= SPEEDS[1]:
            raise InputError(
                f"--speed must lie between {SPEEDS[0]} and {SPEEDS[1]}, not {self.speed:g}."
            )
