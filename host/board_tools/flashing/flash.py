"""From a profile to a tested board, for both families."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from ...boards import Board
from ...errors import InputError
from ...targets.serial_board import open_serial
from ...targets.simulation import SIMULATED
from ...toolchain.building import require_fit
from ...toolchain.sources import SHIPPED_FIRMWARE
from . import atmega, micropython
from .recognition import recognise
from .self_test import machine_code_test, self_test
from .trial_stream import TrialStream, trial_stream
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
    stream: TrialStream | None = None
    """The real sensors' first seconds; None after a failed self-test."""


def flash(
    board: Board | None,
    firmware: Path,
    port: str | None,
    backups: Path,
    progress: Callable[[float, float, str], None],
    tell: Callable[[str], None] = lambda _: None,
) -> Flashed:
    """Install the firmware and test it. A port or a profile that is not named is found."""
    if port in SIMULATED:
        raise InputError(
            f"A simulated target needs no flashing; run dicrotic verify --target {port}."
        )
    if board is None:
        port = port or find_port(None)
        board = recognise(port)
        tell(f"Found a board for the {board.name} profile on {port}.")
    require_fit(board, firmware)
    port = port or find_port(board)
    if emulated := machine_code_test(board, firmware):
        emulated = f"In an emulator of its {board.facts.architecture} code: {emulated}"
        if firmware == SHIPPED_FIRMWARE:
            refusal = f"{emulated} Nothing was installed; run pip install --upgrade mpy-cross."
            return Flashed(board.name, port, 0, False, (), 0, False, refusal)
        # A user may mean to try an edit whose mirror is not written yet.
        tell(emulated)
    if board.family == "avr":
        done = atmega.install(board, firmware, port, backups, tell)
        kept = (done.backup,) if done.backup else ()
        changes = micropython.Changes(done.flash_bytes, kept, done.written)
    else:
        changes = micropython.install(
            board, firmware, port, backups, lambda done, total: progress(done, total, "files")
        )
    with closing(open_serial(port, board)) as opened:
        samples, problem = self_test(
            opened, board, lambda done, total: progress(done, total, "self-test"), firmware
        )
        progress(0, 1, "sensors")
        stream = None if problem else trial_stream(opened, board)
    return Flashed(
        board.name,
        port,
        **changes._asdict(),
        samples=samples,
        bit_exact=problem is None,
        problem=stream.problem if stream else problem,
        stream=stream,
    )
