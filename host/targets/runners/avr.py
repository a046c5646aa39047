"""The `avr` target: the avr-gcc build of an ATmega profile, under yasimavr."""

from pathlib import Path

from ...boards import Board
from ...errors import InputError, import_extra
from ...hw_sim import Bench
from ...hw_sim.targets.board import SimulatedBoard
from ...toolchain.avr.build import build_image, check_fits

DEFAULT_BOARD = "uno"


def start(bench: Bench, board: Board, firmware: Path, image: object) -> SimulatedBoard:
    """Build the firmware and boot it. This target needs no image."""
    if board.family != "avr":
        raise InputError(f"The {board.name} is no ATmega; choose --board uno or atmega8.")
    import_extra("yasimavr", "avr")
    from ...hw_sim.targets.avr import EMULATED_AS, AvrBoard

    check_fits(board, build_image(board, firmware))
    built = build_image(board, firmware, EMULATED_AS[board.chip])
    return AvrBoard(bench, board, built.program, built.static_bytes)
