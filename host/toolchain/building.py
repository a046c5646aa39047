"""Build any board's firmware, and hold its size against the profile's budget."""

from dataclasses import dataclass
from pathlib import Path

from ..boards import Board
from .avr.build import FLASH_BYTES, RAM_BYTES, build_image
from .bundle import build_bundle


@dataclass(frozen=True)
class Build:
    """A built firmware. A budget of 0 is no limit."""

    board: str
    chip: str
    flash_bytes: int
    ram_bytes: int
    stack_bytes: int | None
    """The part of `ram_bytes` that bounds an ATmega's stack."""
    flash_budget_bytes: int
    ram_budget_bytes: int
    product: bytes | dict[str, bytes]
    """Intel HEX, or MicroPython's files by their path on the board."""

    @property
    def problem(self) -> str | None:
        """Say what is past its budget, if anything is."""
        excesses = [
            f"{used} bytes of {what}, past its budget of {budget}"
            for what, used, budget in (
                ("flash", self.flash_bytes, self.flash_budget_bytes),
                ("RAM", self.ram_bytes, self.ram_budget_bytes),
            )
            if 0 < budget < used
        ]
        if not excesses:
            return None
        return f"{self.board} needs {', and '.join(excesses)}; drop a feature from the profile."


def build_firmware(board: Board, firmware: Path) -> Build:
    """Build it. An ATmega's own memory is the budget where the profile allows more."""
    flash, ram = board.budget.flash_bytes, board.budget.ram_bytes
    if board.family != "avr":
        bundle = build_bundle(board, firmware)
        sizes = bundle.flash_bytes, bundle.ram_bytes
        return Build(board.name, board.chip, *sizes, None, flash, ram, bundle.files)
    image = build_image(board, firmware)
    flash = min(filter(None, (flash, FLASH_BYTES[board.chip])))
    ram = min(filter(None, (ram, RAM_BYTES[board.chip])))
    used = image.flash_bytes, image.ram_bytes, image.stack_bytes
    return Build(board.name, board.chip, *used, flash, ram, image.intel_hex.encode())
