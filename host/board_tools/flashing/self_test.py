"""Run the stress vectors through a board's machine code: first in an emulator, then on it."""

import json
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from ...boards import Board
from ...firmware import protocol
from ...hw_sim.targets.board import FirmwareCrashError
from ...link.injection import Injection
from ...link.ports import Port
from ...toolchain.configuration import configure
from ...toolchain.setups import announced_setups
from ...verification.machine_code.check import MachineCode
from ...verification.machine_code.processors import is_installed
from ...verification.run import explain_crash
from ...verification.stress.injecting import injecting_into, run_stress
from ...verification.stress.sources import own_setups
from .micropython import Progress


class SelfTest(NamedTuple):
    """How many samples were compared at every stage, and what went wrong, if anything."""

    samples: int
    problem: str | None


def self_test(
    port: Port, board: Board, progress: Progress, firmware: Path | None = None
) -> SelfTest:
    """Inject the stress vectors of each channel, and leave the board idle."""
    try:
        hello = Injection(port).hello
        if hello.manifest != json.loads(configure(board)["manifest"]):
            return SelfTest(0, "The board runs another profile than the one just installed.")
        setups = announced_setups(hello.manifest, board, hello.version)
        with injecting_into(port) as feed:
            stressed = run_stress(feed, setups, firmware, 0, progress)
        return SelfTest(stressed.samples, str(stressed.mismatch) if stressed.mismatch else None)
    finally:
        port.write(bytes([protocol.STOP]))


def emulates(board: Board) -> bool:
    """Say whether this computer can run the viper machine code of the board's chip."""
    return board.family == "micropython" and is_installed(board.facts.architecture)


def machine_code_test(board: Board, firmware: Path) -> str | None:
    """Run the stress vectors in the emulator, if there is one, and say what went wrong."""
    if not emulates(board):
        return None
    setups = own_setups(board, firmware)
    with closing(MachineCode(board.facts.architecture, firmware, setups)) as code:
        try:
            mismatch = run_stress(code.feed, setups, firmware, 0, lambda *_: None).mismatch
        except FirmwareCrashError as crash:
            return explain_crash(str(crash))
    return str(mismatch) if mismatch else None
