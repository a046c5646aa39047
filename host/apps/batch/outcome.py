"""What a job is, and what it makes of one recording."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, Protocol

Row = dict[str, Any]
Columns = dict[str, type]
"""Names in order, each with str, int, float or bool. Any cell may be None."""


class Job(Protocol):
    """A frozen dataclass of options, which can be sent to another process."""

    def columns(self) -> Columns:
        """Give the same columns whatever the recordings hold."""

    def takes(self, path: Path) -> bool:
        """Tell whether the job applies to this kind of file."""

    def rows(self, path: Path) -> list[Row]:
        """Do the job on one recording."""


@dataclass(frozen=True)
class Outcome:
    """A recording's rows, or why it has none."""

    status: Literal["ok", "unlabelled", "failed"]
    reason: str | None = None
    rows: list[Row] = field(default_factory=list)
