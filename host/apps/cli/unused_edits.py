"""Tell a user which edits to a copy of the firmware do not reach the board."""

from pathlib import Path
from typing import TYPE_CHECKING

from .output import warn

if TYPE_CHECKING:
    from ...boards import Board


def warn_of_unused_edits(board: "Board", built: Path, edited: Path) -> None:
    """`built` is the folder `edited` together with any project's files."""
    from ...toolchain.avr.stages import plan_chains
    from ...toolchain.setups import channel_setups
    from ...verification.unused_edits import unused_edits

    chains = plan_chains(built, channel_setups(board))
    kernels = {stage.kernel for stages in chains.values() for stage in stages}
    if unused := unused_edits(edited, board.family, kernels):
        warn(f"The {board.name} profile does not run your edits to {', '.join(unused)}.")
