"""Open a board by the name of its target: a simulated one, or a port.

The module named after a simulated target holds `start(bench, board, firmware, image)` and
`DEFAULT_BOARD`.
"""

import importlib
import pkgutil
from collections.abc import Sequence
from pathlib import Path

from ..boards import Board
from ..errors import InputError
from ..hw_sim import Bench, Fault, RecordedSubject, Subject, parse_fault
from ..hw_sim.targets.board import SimulatedBoard
from ..link.ports import DEFAULT_BAUD, SerialPort
from ..toolchain.configuration import firmware_folder, load_board

__all__ = ["simulate"]

SIMULATED = tuple(sorted(found.name for found in pkgutil.iter_modules(__path__)))


def board_for(target: str, board: str | Path | Board | None) -> Board:
    """Load `board`, or the one that suits the target."""
    if board is None:
        module = target if target in SIMULATED else "micropython"
        board = importlib.import_module(f"{__name__}.{module}").DEFAULT_BOARD
    return load_board(board)


def parse_faults(texts: Sequence[str], seconds: float, seed: int) -> list[Fault]:
    """Read the values of `--fault` for a run of this length."""
    try:
        return [fault for text in texts for fault in parse_fault(text, seconds, seed)]
    except ValueError as error:
        raise InputError(str(error)) from error


def simulate(
    target: str = "micropython",
    board: str | Path | Board | None = None,
    subject: Subject | RecordedSubject | None = None,
    *,
    faults: Sequence[Fault] = (),
    seed: int = 0,
    firmware: str | Path | None = None,
    image: str | Path | None = None,
) -> SimulatedBoard:
    """Put a board's firmware on a simulated bench. Close it after use."""
    if target not in SIMULATED:
        raise InputError(f"{target!r} is not simulated; choose from {', '.join(SIMULATED)}.")
    profile = board_for(target, board)
    bench = Bench(
        subject or Subject(seed=seed),
        sensor=profile.ppg.sensor if profile.ppg else None,
        adc_bits=profile.adc_bits,
        faults=faults,
        seed=seed,
        swapped_leds=bool(profile.ppg and profile.ppg.swap_leds),
    )
    start = importlib.import_module(f"{__name__}.{target}").start
    started: SimulatedBoard = start(bench, profile, firmware_folder(firmware), image)
    return started


def open_serial(url: str, board: Board | None = None, baud: int | None = None) -> SerialPort:
    """Open a real board's port at its profile's speed."""
    if not any(mark in url for mark in ("/", "\\")) and not url.upper().startswith("COM"):
        raise InputError(
            f"{url!r} is neither a port nor a target; give a port such as /dev/ttyACM0 or COM3, "
            f"or one of {', '.join(SIMULATED)}."
        )
    return SerialPort(url, baud or (board and board.link.baud) or DEFAULT_BAUD)
