"""Install the firmware on an ATmega, through avrdude and the board's serial bootloader."""

import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from ...boards import Board
from ...errors import InputError
from ...link.ports import SerialPort
from ...toolchain.avr.build import FLASH_BYTES, build_image, check_fits
from ...toolchain.avr.toolchain import find_tool
from .backups import keep_copy

_ERASED = b"\xff"
_PATIENCE_S = 60
_LOOK_EVERY_S = 0.05
_BITS_PER_BYTE = 10
_SYNC_ATTEMPTS = 3


@dataclass(frozen=True)
class Installation:
    """What was done to a board."""

    flash_bytes: int
    backup: Path | None
    """The program that was replaced, as raw bytes; None if there was none."""
    written: bool
    """False if the board held this very build already."""


def install(board: Board, firmware: Path, port: str, backups: Path) -> Installation:
    """Build, keep a copy of the flash in `backups`, then write and verify.

    The bootloader is never touched, so an interrupted run can be repeated.
    """
    find_tool("avrdude")
    image = build_image(board, firmware)
    check_fits(board, image)
    if "://" not in port:
        # Its reasons for a missing, busy or forbidden port are plainer than avrdude's.
        SerialPort(port).close()
    with tempfile.TemporaryDirectory(prefix="dicrotic-") as name:
        folder = Path(name)
        _avrdude(board, port, "flash:r:old.bin:r", folder)
        old = (folder / "old.bin").read_bytes()[: FLASH_BYTES[board.chip]]
        if old.ljust(image.flash_bytes, _ERASED).startswith(image.program):
            return Installation(image.flash_bytes, None, written=False)
        old = old.rstrip(_ERASED)
        backup = keep_copy(old, backups, f"{board.chip}.bin") if old else None
        (folder / "new.hex").write_text(image.intel_hex)
        _avrdude(board, port, "flash:w:new.hex:i", folder)
    return Installation(image.flash_bytes, backup, written=True)


def _avrdude(board: Board, port: str, operation: str, folder: Path) -> None:
    device = Path(port).absolute() if Path(port).is_char_device() else None
    address = str(device or port.replace("socket://", "net:"))
    command = [
        *(find_tool("avrdude"), "-c", "arduino", "-p", board.chip),
        *("-P", address, "-b", str(board.link.bootloader_baud)),
        *("-x", f"attempts={_SYNC_ATTEMPTS}", "-D", "-U", operation),
    ]
    one_pass_s = FLASH_BYTES[board.chip] * _BITS_PER_BYTE / board.link.bootloader_baud
    deadline_s = time.monotonic() + _PATIENCE_S + 3 * one_pass_s
    log = folder / "avrdude.log"
    with log.open("wb") as stream:
        process = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=stream, stderr=stream
        )
    try:
        # On a port that has been unplugged, avrdude would spin for ever.
        while process.poll() is None and time.monotonic() < deadline_s:
            if device and not device.exists():
                break
            time.sleep(_LOOK_EVERY_S)
    finally:
        process.kill()
    if process.wait():
        raise InputError(_explain(board, port, log.read_text(errors="replace").lower()))


def _explain(board: Board, port: str, complaint: str) -> str:
    if "expected signature" in complaint:
        return f"The chip on {port} is no {board.chip}; choose the profile of the board you have."
    if "device signature" not in complaint:
        return (
            f"No bootloader answers on {port} at {board.link.bootloader_baud} baud; press reset "
            "as flashing starts, or set link.bootloader_baud (57600 for an old Nano)."
        )
    if "mismatch" in complaint:
        return "The flash does not read back as written; check the supply and flash again."
    return f"The link to {port} broke while avrdude worked; check the cable and flash again."
