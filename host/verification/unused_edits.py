"""Find the edits to a copy of the firmware that a run cannot have checked."""

from collections.abc import Collection
from pathlib import Path

from ..toolchain.sources import SHIPPED_FIRMWARE


def unused_edits(firmware: Path, target: str, kernels: Collection[str]) -> tuple[str, ...]:
    """Name the new or changed sources that the target, with these kernels, does not run."""
    paths = sorted(path.relative_to(firmware) for path in firmware.rglob("*.[ch]"))
    paths += sorted(path.relative_to(firmware) for path in firmware.rglob("*.py"))
    return tuple(
        path.as_posix()
        for path in paths
        if not _runs(path, target, kernels)
        and _lines(firmware / path) != _lines(SHIPPED_FIRMWARE / path)
    )


def _runs(path: Path, target: str, kernels: Collection[str]) -> bool:
    if path.parts[0] == "kernels":
        return path.stem in (*kernels, "__init__")
    if path.parts[0] == "chains" or path.name in ("protocol.py", "events.py"):
        return True
    return (path.parts[0] == "avr") == (target == "avr")


def _lines(path: Path) -> list[bytes] | None:
    return path.read_bytes().splitlines() if path.is_file() else None
