"""Open a real board by its port."""

from ..boards import Board
from ..errors import InputError
from ..link.ports import DEFAULT_BAUD, SerialPort
from .simulation import SIMULATED


def open_serial(url: str, board: Board | None = None, baud: int | None = None) -> SerialPort:
    """Open a real board's port at its profile's speed."""
    if not any(mark in url for mark in ("/", "\\")) and not url.upper().startswith("COM"):
        raise InputError(
            f"{url!r} is neither a port nor a target; give a port such as /dev/ttyACM0 or COM3, "
            f"or one of {', '.join(SIMULATED)}."
        )
    return SerialPort(url, baud or (board and board.link.baud) or DEFAULT_BAUD)
