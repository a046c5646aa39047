"""Run the stress vectors through a board's own kernels: only that checks its machine code."""

import json
from pathlib import Path
from typing import NamedTuple

from ...boards import Board
from ...firmware import protocol
from ...link.injection import Injection
from ...link.ports import Port
from ...toolchain.configuration import configure
from ...toolchain.setups import announced_setups
from ...verification.stress.injecting import inject_stress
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
        stressed = inject_stress(port, setups, firmware, 0, progress)
        return SelfTest(stressed.samples, str(stressed.mismatch) if stressed.mismatch else None)
    finally:
        port.write(bytes([protocol.STOP]))
