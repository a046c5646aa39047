"""Find what a build starts from: a profile and a firmware folder, with any open project."""

from pathlib import Path
from typing import Protocol

from .. import boards, firmware
from ..boards import Board
from ..errors import InputError

SHIPPED_FIRMWARE = Path(firmware.__file__).parent


class Overlay(Protocol):
    """What an open project adds."""

    folder: Path
    features: tuple[str, ...]

    def merged_with(self, base: Path) -> Path:
        """Give a copy of a firmware folder that also holds the project's files."""


overlays: list[Overlay] = []
"""The open project, if there is one."""


def load_board(board: str | Path | Board) -> Board:
    """Load a board by name or path."""
    features = [name for overlay in overlays for name in overlay.features]
    try:
        return board if isinstance(board, Board) else boards.load(board, features)
    except boards.ProfileError as error:
        raise InputError(str(error)) from error


def firmware_folder(edited: str | Path | None = None) -> Path:
    """Give the shipped firmware, or a user's copy after a look that it is one."""
    folder = SHIPPED_FIRMWARE if edited is None else Path(edited)
    for needed in ("main.py", "kernels", "chains"):
        if not (folder / needed).exists():
            raise InputError(f"{folder} has no {needed}; give a whole copy of firmware/.")
    return overlays[0].merged_with(folder) if overlays else folder


def kernel_path(kernel: str, edited: str | Path | None = None) -> Path:
    """Give the file in which a kernel is written: the project's own, not its copy."""
    folders = [overlay.folder for overlay in overlays] + [Path(edited or SHIPPED_FIRMWARE)]
    paths = [folder / "kernels" / f"{kernel}.py" for folder in folders]
    return next((path for path in paths if path.is_file()), paths[-1])
