"""Build the firmware of an ATmega board."""

import functools
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from ...boards import Board
from ...errors import InputError
from ..configuration import configure
from .board_header import board_header
from .library import library_sources
from .stack import deepest_stack_bytes
from .stages import plan_chains
from .toolchain import SIZE_FLAGS, c_layer, read_sources, run_tool, write_files

_OPTIBOOT_BYTES = 512
ARDUINO_ATMEGA8_BOOTLOADER_BAUD, _ARDUINO_ATMEGA8_BOOTLOADER_BYTES = 19_200, 1024
# A Nano's fuses set this much aside even for Optiboot, and it cannot be told from an Uno.
_NANO_BOOT_SECTION_BYTES = 2048

_WHOLE_PROGRAM_FLAGS = ("-flto", "-flto-partition=one", "-mrelax", "-fno-common", "-save-temps")
# Too large a program must still link, so that we can say how large it is.
_NO_LIMITS = "-Wl,--defsym=__TEXT_REGION_LENGTH__=128k,--defsym=__DATA_REGION_LENGTH__=32k"


@dataclass(frozen=True)
class Image:
    """A linked program."""

    program: bytes
    """The flash, from address 0."""
    intel_hex: str
    static_bytes: int
    stack_bytes: int
    """The most that the stack can take, by the call graph."""

    @property
    def flash_bytes(self) -> int:
        """Count the code and the constants."""
        return len(self.program)

    @property
    def ram_bytes(self) -> int:
        """Count the variables and the deepest stack."""
        return self.static_bytes + self.stack_bytes


def firmware_sources(board: Board, firmware: Path) -> dict[str, str]:
    """Give every C file of a board's firmware by name."""
    config = configure(board)
    chains = plan_chains(firmware, config["channels"])
    return {
        "board.h": board_header(board, config, chains),
        **read_sources(c_layer(firmware)),
        **library_sources(firmware, chains, {}),
    }


def build_image(board: Board, firmware: Path, chip: str | None = None) -> Image:
    """Translate, compile and link, for the board's own chip unless another is named."""
    sources = tuple(firmware_sources(board, firmware).items())
    return _compile(sources, chip or board.chip, board.cpu_hz)


def program_room_bytes(board: Board) -> int:
    """Give the flash below the bootloader that the profile implies."""
    if board.chip != "atmega8":
        return board.facts.flash_bytes - _NANO_BOOT_SECTION_BYTES
    arduinos = board.link.bootloader_baud == ARDUINO_ATMEGA8_BOOTLOADER_BAUD
    taken = _ARDUINO_ATMEGA8_BOOTLOADER_BYTES if arduinos else _OPTIBOOT_BYTES
    return board.facts.flash_bytes - taken


def check_fits(board: Board, image: Image) -> None:
    """Refuse an image that the chip itself cannot hold, whatever the budget."""
    for what, needed, held in (
        ("flash", image.flash_bytes, program_room_bytes(board)),
        ("RAM", image.ram_bytes, board.facts.ram_bytes),
    ):
        if needed > held:
            raise InputError(
                f"{board.name} needs {needed} bytes of {what} and an {board.chip} has {held} "
                "to spare beside its bootloader; drop a feature or a channel from the profile."
            )


@functools.lru_cache(maxsize=16)
def _compile(sources: tuple[tuple[str, str], ...], chip: str, cpu_hz: int) -> Image:
    with tempfile.TemporaryDirectory(prefix="dicrotic-") as name:
        folder = Path(name)
        write_files(folder, dict(sources))
        run = functools.partial(run_tool, folder=folder)
        units = [name for name, _ in sources if name.endswith(".c")]
        flags = (f"-mmcu={chip}", f"-DF_CPU={cpu_hz}UL", *SIZE_FLAGS, *_WHOLE_PROGRAM_FLAGS)
        run("avr-gcc", *flags, _NO_LIMITS, *units, "-o", "image.elf")
        for form in ("binary", "ihex"):
            run("avr-objcopy", "-j", ".text", "-j", ".data", "-O", form, "image.elf", form)
        listed = run("avr-size", "-A", "image.elf")
        sizes = re.findall(r"^\.(?:data|bss|noinit)\s+(\d+)", listed, re.MULTILINE)
        assembly = "".join(path.read_text() for path in folder.glob("*ltrans*.s"))
        return Image(
            program=(folder / "binary").read_bytes(),
            intel_hex=(folder / "ihex").read_text(),
            static_bytes=sum(map(int, sizes)),
            stack_bytes=deepest_stack_bytes(assembly),
        )
