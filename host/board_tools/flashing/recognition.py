"""Tell which board is on a port, without changing anything on it."""

import re
from dataclasses import replace
from typing import NamedTuple

from ... import boards
from ...boards import CHIPS, Board
from ...errors import InputError
from .bootloader import BAUDS, knock
from .repl import NoMicroPythonError, Repl, open_repl

# As MicroPython numbers them, in an .mpy header and in `sys.implementation._mpy`.
_ARCHITECTURES = {4: "armv6m", 5: "armv7m", 6: "armv7em", 7: "armv7emsp", 8: "armv7emdp"}
_THUMB = tuple(_ARCHITECTURES.values())
_ARCHITECTURES |= {10: "xtensawin", 11: "rv32imc"}
_PROMPT_PATIENCE_S = 3
_BOOTLOADER_PATIENCE_S = 2
_DESCRIBE = """
import gc, os, sys
gc.collect()
machine = getattr(sys.implementation, "_machine", "")
if not machine and hasattr(os, "uname"):
    machine = os.uname().machine
described = (
    tuple(sys.implementation.version)[:3],
    sys.platform,
    machine,
    getattr(sys.implementation, "_mpy", 0),
    gc.mem_free() + gc.mem_alloc() if hasattr(gc, "mem_free") else 0,
)
"""


class Found(NamedTuple):
    """What a MicroPython board says of itself."""

    version: tuple[int, ...]
    platform: str
    machine: str
    """Such as "Raspberry Pi Pico W with RP2040"."""
    mpy: int
    heap_bytes: int
    """0 if it does not say."""

    @property
    def title(self) -> str:
        """Name it for a message."""
        return self.machine or f"{self.platform} board"

    @property
    def chip(self) -> str | None:
        """Give its key in the table of chips, if it has one."""
        if not self.machine:
            ported = [name for name, chip in CHIPS.items() if chip.port == self.platform]
            own = [name for name in ported if CHIPS[name].architecture == self._architecture]
            return next(iter(own + ported), None)
        board_name, _, mcu = self.machine.lower().rpartition(" with ")
        named = re.match(r"rp2040|rp2350|esp32(?:[schp][1-9])?", mcu.replace("-", ""))
        if not named or named[0] not in CHIPS:
            return None
        return "rp2040w" if named[0] == "rp2040" and "pico w" in board_name else named[0]

    def runs(self, architecture: str) -> bool:
        """Say whether it loads such machine code. A Thumb build loads all the older kinds too."""
        if architecture in _THUMB and self._architecture in _THUMB:
            return _THUMB.index(architecture) <= _THUMB.index(self._architecture)
        return architecture == self._architecture

    @property
    def _architecture(self) -> str | None:
        return _ARCHITECTURES.get(self.mpy >> 10 & 0xF)


def describe(repl: Repl) -> Found:
    """Ask a board at its prompt."""
    repl.run(_DESCRIBE)
    return Found(*repl.ask("described"))


def recognise(port: str) -> Board:
    """Give the shipped profile for the board on a port."""
    try:
        with open_repl(port, reboot=False, patience_s=_PROMPT_PATIENCE_S) as repl:
            found = describe(repl)
            repl.resume()
    except NoMicroPythonError:
        return _recognise_atmega(port)
    return shipped_profile(found.chip, found.title, port)


def shipped_profile(chip: str | None, title: str, port: str) -> Board:
    """Load the profile for a chip that was found, or say that there is none."""
    if chip not in CHIPS:
        raise InputError(
            f"The {title} on {port} is not supported, so nothing was changed; use one of these "
            f"boards: {', '.join(boards.names())}."
        )
    return boards.load(CHIPS[chip].profile)


def _recognise_atmega(port: str) -> Board:
    for baud in BAUDS:
        if chip := knock(port, baud, _BOOTLOADER_PATIENCE_S):
            board = shipped_profile(chip, chip, port)
            return replace(board, link=replace(board.link, bootloader_baud=baud))
    raise InputError(
        f"No MicroPython answers on {port}, and no bootloader; install MicroPython from "
        "micropython.org, or for an ATmega that needs its reset pressed, give --board."
    )
