"""Find what a build starts from: a profile and a firmware folder."""

from pathlib import Path

from .. import boards, firmware
from ..boards import Board
from ..errors import InputError


def load_board(board: str | Path | Board) -> Board:
    """Load a board by name or path."""
    try:
        return board if isinstance(board, Board) else boards.load(board)
    except boards.ProfileError as error:
        raise InputError(str(error)) from error


def firmware_folder(edited: str | Path | None = None) -> Path:
    """Give the shipped firmware, or a user's copy after a look that it is one."""
    if edited is None:
        return Path(firmware.__file__).parent
    folder = Path(edited)
    for needed in ("main.py", "kernels", "chains"):
        if not (folder / needed).exists():
            raise InputError(f"{folder} has no {needed}; give a whole copy of firmware/.")
    return folder
