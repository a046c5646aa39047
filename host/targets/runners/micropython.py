"""The default target: any profile's Python firmware in the 32-bit interpreter."""

from pathlib import Path

from ...boards import Board
from ...hw_sim import Bench
from ...hw_sim.targets.micropython import MicroPythonBoard
from ...toolchain.configuration import configure

DEFAULT_BOARD = "pico"


def start(bench: Bench, board: Board, firmware: Path, image: object) -> MicroPythonBoard:
    """Boot the firmware. This target needs no image."""
    return MicroPythonBoard(bench, firmware, configure(board))
