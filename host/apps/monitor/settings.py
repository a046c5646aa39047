"""What the command line settles for a whole run of the monitor."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...board_tools.recorder.sources import Format
from ...boards import Board
from ...errors import InputError
from ...hrv import Norm
from ...hw_sim.subject_settings import SubjectSettings
from ...oximetry.calibration import Terms
from ...recording import Signal

SPEEDS = (0.1, 100)
# For each setting, its flag and the kinds of source that it acts on.
_USES = {
    "firmware": ("--firmware", ("simulator", "file")),
    "image": ("--image", ("simulator",)),
    "seed": ("--seed", ("simulator", "file", "program")),
    "sensor": ("--sensor", ("simulator", "file", "program")),
    "subject": ("Each option of the subject", ("simulator", "file", "program")),
    "speed": ("--speed", ("simulator", "file", "capture", "program")),
    "speaks": ("--format", ("port", "program")),
    "baud": ("--baud", ("port",)),
    "columns": ("--columns", ("port", "program")),
    "channel": ("--channel", ("file", "program")),
    "program_arguments": ("Each option of a program", ("program",)),
    "signal": ("--signal", ("file", "port", "program")),
    "fs_hz": ("--fs", ("file", "port", "program")),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The flags of `dicrotic monitor`. From `speaks` on, they describe `source` alone."""

    folder: Path
    source: str | None = None
    board: Board | None = None
    firmware: Path | None = None
    image: Path | None = None
    seed: int = 0
    sensor: str | None = None
    subject: SubjectSettings = field(default_factory=SubjectSettings)
    speed: float = 1
    norms: tuple[Norm, ...] = ()
    spo2_calibration: Terms | None = None
    speaks: Format = "auto"
    baud: int | None = None
    columns: str | None = None
    channel: str | None = None
    signal: Signal | None = None
    fs_hz: float | None = None
    played: str | None = None
    """The recording that a program's sensor sees."""
    program_arguments: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not SPEEDS[0] <= self.speed <= SPEEDS[1]:
            raise InputError(
                f"--speed must lie between {SPEEDS[0]} and {SPEEDS[1]}, not {self.speed:g}."
            )

    def idle_flags(self, kind: str) -> tuple[str, ...]:
        """Warn of each flag that was given and does not act on a source of this kind."""
        plain = Settings(folder=self.folder)
        return tuple(
            f"{flag} has no effect on this {kind}."
            for name, (flag, kinds) in _USES.items()
            if kind not in kinds and getattr(self, name) != getattr(plain, name)
        )
