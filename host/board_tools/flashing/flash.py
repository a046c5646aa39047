"""From a profile to a tested board, for both families."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from ...boards import Board
from ...errors import InputError
from ...targets.serial_board import open_serial
from ...targets.simulation import SIMULATED
from ...toolchain.configuration import configure
from . import atmega, micropython
from .self_test import self_test
from .usb_ports import find_port


@dataclass(frozen=True)
class Flashed:
    """What was installed, and how its self-test went."""

    board: str
    port: str
    flash_bytes: int
    written: bool
    """False if the board held this very firmware already."""
    backups: tuple[Path, ...]
    samples: int
    bit_exact: bool
    problem: str | None


def flash(
    board: Board,
    firmware: Path,
    port: str | None,
    backups: Path,
    progress: Callable[[float, float, str], None],
) -> Flashed:
    """Install the firmware, on the port that fits if none is named, and test it."""
    configure(board)
    if port in SIMULATED:
        raise InputError(
            f"A simulated target needs no flashing; run dicrotic verify --target {port}."
        )
    port = port or find_port(board)
    if board.family == "avr":
        done = atmega.install(board, firmware, port, backups)
        kept = (done.backup,) if done.backup else ()
        changes = micropython.Changes(done.flash_bytes, kept, done.written)
    else:
        changes = micropython.install(
            board, firmware, port, backups, lambda done, total: progress(done, total, "files")
        )
    with closing(open_serial(port, board)) as opened:
        samples, problem = self_test(
            opened, board, lambda done, total: progress(done, total, "self-test")
        )
    return Flashed(
        board.name,
        port,
        **changes._asdict(),
        samples=samples,
        bit_exact=problem is None,
        problem=problem,
    )
