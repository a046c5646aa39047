"""The viper code in MicroPython's own image, on an emulated Raspberry Pi Pico."""

import os
import struct
from pathlib import Path

from ...boards import Board
from ...errors import InputError, import_extra
from ...hw_sim import Bench
from ...hw_sim.targets.board import SimulatedBoard
from ...toolchain.bundle import PACKAGE, build_bundle

DEFAULT_BOARD = "pico"
IMAGE_VARIABLE = "DICROTIC_PICO_IMAGE"

_REMEDY = "get the .uf2 for the Raspberry Pi Pico from micropython.org"
_LARGEST_IMAGE_BYTES = 4 * 2**20
_UF2_BLOCK = struct.Struct("<8s20xI476x4s")
_RP2040_BLOCK = (b"UF2\nWQ]\x9e", 0xE48BFF56, b"0o\xb1\n")
# What `flash` installs, but ballast takes the heap that the board lacks, and any allocation after
# start-up raises.
_LOCKED_MAIN = f"""
import gc, micropython
gc.collect()
ballast = bytearray(max(gc.mem_free() + gc.mem_alloc() - {{heap_bytes}}, 0))
from {PACKAGE}.config import CONFIG
from {PACKAGE}.main import Board

micropython.alloc_emergency_exception_buf(512)
board = Board(CONFIG)
micropython.heap_lock()
try:
    board.serve()
finally:
    micropython.heap_unlock()
"""


def start(
    bench: Bench, board: Board, firmware: Path, image: str | Path | None, heap_bytes: int = 0
) -> SimulatedBoard:
    """Boot the image with the firmware that `flash` would install, in the chip's usual heap."""
    if board.facts.mcu != "rp2040":
        raise InputError(f"The pico target is an rp2040 and {board.name} is not; drop --board.")
    found = find_image(image)
    modules = build_bundle(board, firmware).files
    import_extra("rp2040py", "pico")
    from ...hw_sim.targets.pico import BootError, PicoBoard

    main = _LOCKED_MAIN.format(heap_bytes=heap_bytes or board.facts.ram_bytes)
    try:
        return PicoBoard(bench, board, found, main, modules)
    except BootError as error:
        raise InputError(f"{found.name} does not start as MicroPython; {_REMEDY}.") from error


def find_image(image: str | Path | None) -> Path:
    """Give the image that the user named, after a look that it is one. It is never downloaded."""
    named = image or os.environ.get(IMAGE_VARIABLE)
    if not named:
        raise InputError(
            f"The pico target needs a Pico image; {_REMEDY} and give it with --image or "
            f"{IMAGE_VARIABLE}."
        )
    path = Path(named).expanduser()
    if not path.is_file():
        raise InputError(f"There is no Pico image {path}; {_REMEDY}.")
    size = path.stat().st_size
    whole = 0 < size <= _LARGEST_IMAGE_BYTES and not size % _UF2_BLOCK.size
    data = path.read_bytes() if whole else b""
    if set(_UF2_BLOCK.iter_unpack(data)) != {_RP2040_BLOCK} or b"MicroPython" not in data:
        raise InputError(f"{path.name} is no whole MicroPython image for the RP2040; {_REMEDY}.")
    return path
