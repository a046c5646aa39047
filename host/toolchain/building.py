"""Build any board's firmware, and hold its size against the profile's budget."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ..boards import Board
from ..errors import InputError
from .avr.build import ARDUINO_ATMEGA8_BOOTLOADER_BAUD, build_image, program_room_bytes
from .bundle import build_bundle
from .pins import check_pins

SPARE_HEAP_SHARE = 0.25
"""MicroPython's heap shrinks with its version and with a boot.py, so this much should be free."""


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
    remedy: str = ""
    """What to give up, if it does not fit."""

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
        return f"{self.board} needs {', and '.join(excesses)}; {self.remedy}."


def build_firmware(board: Board, firmware: Path) -> Build:
    """Build it. The chip's own memory is the budget where the profile allows more."""
    check_pins(board)
    build = _build(board, firmware)
    return replace(build, remedy=_remedy(board, firmware)) if build.problem else build


def require_fit(board: Board, firmware: Path, ram_bytes: int = 0) -> None:
    """Refuse what the chip cannot hold, whatever the budget. `ram_bytes` is a board's own heap."""
    unlimited = replace(board, budget=replace(board.budget, flash_bytes=0, ram_bytes=ram_bytes))
    if problem := build_firmware(unlimited, firmware).problem:
        raise InputError(problem.replace("its budget of", "the board's"))


def _build(board: Board, firmware: Path) -> Build:
    flash = board.budget.flash_bytes
    ram = min(filter(None, (board.budget.ram_bytes, board.facts.ram_bytes)))
    if board.family != "avr":
        bundle = build_bundle(board, firmware)
        sizes = bundle.flash_bytes, bundle.ram_bytes
        return Build(board.name, board.chip, *sizes, None, flash, ram, bundle.files)
    image = build_image(board, firmware)
    flash = min(filter(None, (flash, program_room_bytes(board))))
    used = image.flash_bytes, image.ram_bytes, image.stack_bytes
    return Build(board.name, board.chip, *used, flash, ram, image.intel_hex.encode())


def _remedy(board: Board, firmware: Path) -> str:
    """Build without each feature. Name the smallest that is enough, or else several."""
    trials = {}
    for step, smaller in _steps_down(board):
        # An edited firmware may not build without it.
        with suppress(InputError):
            trials[step] = _build(smaller, firmware)
    largest_saving_first = sorted(trials, key=lambda step: _share_of_budget(trials[step]))
    enough = [step for step in largest_saving_first if not trials[step].problem]
    if enough:
        return f"{enough[-1]} in the profile"
    for count, step in enumerate(largest_saving_first, 1):
        board = dict(_steps_down(board))[step]
        with suppress(InputError):
            if count > 1 and not _build(board, firmware).problem:
                return f"{', and '.join(largest_saving_first[:count])} in the profile"
    if board.chip == "atmega8" and board.link.bootloader_baud == ARDUINO_ATMEGA8_BOOTLOADER_BAUD:
        return "burn Optiboot, which leaves more flash, and set link.bootloader_baud = 115200"
    if board.ppg and board.ecg:
        return "dropping every feature is not enough, so drop the [ecg] or the [ppg] table"
    return "dropping every feature is not enough, so it needs a larger budget or chip"


def _share_of_budget(build: Build) -> float:
    flash_share = build.flash_bytes / build.flash_budget_bytes if build.flash_budget_bytes else 0
    return max(flash_share, build.ram_bytes / build.ram_budget_bytes)


def _steps_down(board: Board) -> Iterator[tuple[str, Board]]:
    if board.arrival_time:
        yield "drop arrival_time", replace(board, arrival_time=False)
    for signal in ("ppg", "ecg"):
        if not (table := getattr(board, signal)):
            continue
        for feature in table.features:
            rest = replace(table, features=tuple(f for f in table.features if f != feature))
            yield f"drop {feature} from {signal}.features", replace(board, **{signal: rest})
        if board.family == "avr" and table.detector == "default":
            compact = replace(table, detector="compact")
            yield f'set {signal}.detector = "compact"', replace(board, **{signal: compact})
