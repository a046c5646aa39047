"""Install the firmware on an ATmega, through avrdude and the board's serial bootloader."""

import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ...boards import Board
from ...errors import InputError
from ...link.ports import SerialPort
from ...toolchain.avr.build import Image, build_image, check_fits, program_room_bytes
from ...toolchain.avr.toolchain import find_tool
from .backups import keep_copy
from .bootloader import ERASED, bootloader_bytes, knock

_PATIENCE_S = 60
_RESET_PATIENCE_S = 20
_LOOK_EVERY_S = 0.01
_BITS_PER_BYTE = 10
# Reading the signature into a file marks how far avrdude has come, whatever its version prints.
_MET, _OLD, _READ = "met.txt", "old.bin", "read.txt"
_OPERATIONS = (
    f"signature:r:{_MET}:h",
    f"flash:r:{_OLD}:r",
    f"signature:r:{_READ}:h",
    "flash:w:-:i",
)


@dataclass(frozen=True)
class Installation:
    """What was done to a board."""

    flash_bytes: int
    backup: Path | None
    """The program that was replaced, as raw bytes; None if there was none."""
    written: bool
    """False if the board held this very build already."""


class _NoBootloaderError(InputError):
    """Nothing answered avrdude."""


def install(
    board: Board,
    firmware: Path,
    port: str,
    backups: Path,
    ask: Callable[[str], None] = lambda _: None,
) -> Installation:
    """Build, keep a copy of the flash in `backups`, then write and verify.

    If no bootloader answers by itself, `ask` tells the user to press reset. The bootloader is
    never touched, so an interrupted run can be repeated.
    """
    find_tool("avrdude")
    image = build_image(board, firmware)
    check_fits(board, image)
    if "://" not in port:
        # Its reasons for a missing, busy or forbidden port are plainer than avrdude's.
        SerialPort(port).close()
    try:
        return _visit(board, image, port, backups)
    except _NoBootloaderError:
        ask(f"Press the board's reset button now; waiting {_RESET_PATIENCE_S} s for it.")
        if not knock(port, board.link.bootloader_baud, _RESET_PATIENCE_S):
            raise
    return _visit(board, image, port, backups)


def _visit(board: Board, image: Image, port: str, backups: Path) -> Installation:
    """Read and write in one run of avrdude, because a bootloader leaves at the end of each.

    avrdude waits for the new program on its input. It gets that only once the copy is safe.
    """
    with tempfile.TemporaryDirectory(prefix="dicrotic-") as name:
        avrdude = _Avrdude(board, port, Path(name))
        try:
            flash = avrdude.read_flash().ljust(board.facts.flash_bytes, ERASED)
            room = min(program_room_bytes(board), len(flash) - bootloader_bytes(flash))
            if image.flash_bytes > room:
                raise InputError(
                    f"The bootloader on {port} leaves {room} bytes and {board.name} needs "
                    f"{image.flash_bytes}, so nothing was written; burn Optiboot, or drop a "
                    "feature from the profile."
                )
            if flash.startswith(image.program):
                avrdude.leave()
                return Installation(image.flash_bytes, None, written=False)
            old = flash[: len(flash) - bootloader_bytes(flash)].rstrip(ERASED)
            backup = keep_copy(old, backups, f"{board.chip}.bin") if old else None
            avrdude.write_flash(image.intel_hex)
            return Installation(image.flash_bytes, backup, written=True)
        finally:
            avrdude.close()


class _Avrdude:
    """One run of avrdude, with a deadline."""

    def __init__(self, board: Board, port: str, folder: Path) -> None:
        self._board, self._port, self._folder = board, port, folder
        self._device = Path(port).absolute() if Path(port).is_char_device() else None
        baud = board.link.bootloader_baud
        command = [
            *(find_tool("avrdude"), "-c", "arduino", "-p", board.chip, "-b", str(baud)),
            *("-P", str(self._device or port.replace("socket://", "net:"))),
            *("-x", "attempts=2", "-D"),
            *(word for operation in _OPERATIONS for word in ("-U", operation)),
        ]
        one_pass_s = board.facts.flash_bytes * _BITS_PER_BYTE / baud
        self._deadline_s = time.monotonic() + _PATIENCE_S + 4 * one_pass_s
        with (folder / "log").open("wb") as log:
            self._process = subprocess.Popen(
                command, cwd=folder, stdin=subprocess.PIPE, stdout=log, stderr=log
            )

    def read_flash(self) -> bytes:
        self._wait(lambda: self._wrote(_READ))
        if not self._wrote(_READ):
            raise self._failure()
        return (self._folder / _OLD).read_bytes()

    def write_flash(self, intel_hex: str) -> None:
        self._finish(intel_hex)
        if self._process.returncode != 0:
            raise self._failure()

    def leave(self) -> None:
        """Give it an empty program, so that it lets the bootloader start the old one."""
        self._finish(":00000001FF\n")

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._process.stdin and self._process.stdin.close()

    def _finish(self, intel_hex: str) -> None:
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as program:
            program.write(intel_hex.encode())
        self._wait(lambda: False)

    def _wait(self, is_done: Callable[[], bool]) -> None:
        while not is_done() and self._process.poll() is None:
            # On a port that has been unplugged, avrdude would spin for ever.
            if time.monotonic() > self._deadline_s or (self._device and not self._device.exists()):
                return
            time.sleep(_LOOK_EVERY_S)

    def _wrote(self, name: str) -> bool:
        try:
            return (self._folder / name).stat().st_size > 0
        except FileNotFoundError:
            return False

    def _failure(self) -> InputError:
        board, port = self._board, self._port
        complaint = (self._folder / "log").read_text(errors="replace").lower()
        if "expected signature" in complaint:
            return InputError(
                f"The chip on {port} is no {board.chip}; choose the profile of the board you have."
            )
        if "mismatch" in complaint:
            return InputError(
                "The flash does not read back as written; check the supply and flash again."
            )
        if self._wrote(_MET) or "reading" in complaint or "writing" in complaint:
            return InputError(
                f"The link to {port} broke while avrdude worked; check the cable and flash again."
            )
        return _NoBootloaderError(
            f"No bootloader answers on {port} at {board.link.bootloader_baud} baud; check the "
            "wires, or set link.bootloader_baud (57600 for an old Nano)."
        )
