"""Read a compiled program, and check that it is for an Uno or a Nano."""

import io
import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from ..errors import InputError

RAM_START = 0x100
_FLASH_BYTES = 32_768
_BOOT_STARTS = ("7800", "7C00", "7E00")
_END_RECORD = ":00000001FF"
_LARGEST_FILE_BYTES = {".hex": 2**20, ".elf": 2**25}
# An ATmega328P, and the ATmega168 of early Nanos, which it can stand in for.
_RAM_ENDS = (0x8FF, 0x4FF)
_OTHER_CHIPS = {0x21FF: "an ATmega2560", 0xAFF: "an ATmega32U4", 0x45F: "an ATmega8"}
# Where avr-gcc's linker puts RAM and EEPROM.
_ELF_RAM, _ELF_EEPROM, _ELF_FUSES = 0x800000, 0x810000, 0x820000
# avr-libc's start-up code loads the stack pointer, and later clears RAM up to the variables' end.
_LDI = rb"[\xe0-\xef]"
_SETS_STACK = re.compile(rb"\x1f\xbe([\xc0-\xcf]%s)([\xd0-\xdf]%s)\xde\xbf\xcd\xbf" % (_LDI, _LDI))
_CLEARS_RAM = re.compile(
    rb"([\x10-\x2f]%s)....\x01\xc0\x1d\x92([\xa0-\xaf][\x30-\x3f])" % _LDI, re.DOTALL
)
_JUMP = re.compile(rb"\x0c\x94|.[\xc0-\xcf]", re.DOTALL)
_REMEDY = "build it for an Arduino Uno or Nano, or give the sketch itself"


@dataclass(frozen=True)
class Image:
    """A program's memories, and where its variables and its heap end."""

    flash: bytes
    static_end: int
    heap_pointer: int | None = None
    eeprom: bytes = b""


def read_image(path: Path) -> Image:
    """Read a `.hex` or an `.elf`."""
    largest = _LARGEST_FILE_BYTES[path.suffix.lower()]
    if path.stat().st_size > largest:
        raise InputError(f"{path.name} is over {largest >> 20} MiB, too big for an Uno; {_REMEDY}.")
    data = path.read_bytes()
    image = _from_elf(path.name, data) if data[:4] == b"\x7fELF" else _from_hex(path.name, data)
    ram_end = _loaded_word(_SETS_STACK, image.flash, low=1, high=2)
    if ram_end not in (None, *_RAM_ENDS) or not _JUMP.match(image.flash):
        chip = _OTHER_CHIPS.get(ram_end or 0, "another chip")
        raise InputError(f"{path.name} is for {chip}; {_REMEDY}.")
    if len(image.flash) > _FLASH_BYTES - 2 or image.static_end > _RAM_ENDS[0]:
        raise InputError(f"{path.name} needs more memory than an ATmega328P has; {_REMEDY}.")
    return image


def _from_hex(name: str, data: bytes) -> Image:
    from intelhex import IntelHex, IntelHexError

    wide = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    records = data.decode("utf-16" if wide else "utf-8-sig", errors="replace").upper().split()
    try:
        memory = IntelHex(io.StringIO("\n".join(_without_bootloader(records))))
    except (IntelHexError, ValueError) as error:
        raise _damaged(name, str(error)[:100]) from error
    if not len(memory) or _END_RECORD not in records:
        raise _damaged(name, "it is empty or cut short")
    if memory.minaddr() > 0 or memory.maxaddr() >= 8 * _FLASH_BYTES:
        raise InputError(f"{name} is for another chip, or is only a bootloader; {_REMEDY}.")
    flash = bytes(memory.tobinarray())
    if len(flash) == _FLASH_BYTES:  # a bootloader after padding, or a dump of a whole chip
        flash = flash[:-2]
    return Image(flash, _loaded_word(_CLEARS_RAM, flash, low=2, high=1) or RAM_START)


def _without_bootloader(records: list[str]) -> list[str]:
    """Cut off what starts at a bootloader's address after a gap. Debian's overlaps itself."""
    for index, (before, record) in enumerate(pairwise(records), 1):
        start = record[3:7]
        if start in _BOOT_STARTS and int(start, 16) - int(before[3:7], 16) > int(before[1:3], 16):
            return [*records[:index], _END_RECORD]
    return records


def _from_elf(name: str, data: bytes) -> Image:
    from elftools.elf.elffile import ELFFile

    try:
        elf = ELFFile(io.BytesIO(data))
        machine = str(elf["e_machine"])
        loaded = [(each["p_paddr"], each.data()) for each in elf.iter_segments("PT_LOAD")]
        table = elf.get_section_by_name(".symtab")
        symbols = {each.name: each["st_value"] for each in table.iter_symbols()} if table else {}
    except Exception as error:  # the parser lets errors of many kinds through
        raise _damaged(name, "its tables cannot be read") from error
    if machine != "EM_AVR":
        raise InputError(f"{name} is for another chip ({machine.removeprefix('EM_')}); {_REMEDY}.")
    flash = _memory(loaded, 0, 8 * _FLASH_BYTES)
    if not flash:
        raise _damaged(name, "it holds no linked program")
    ram = {key: value - _ELF_RAM for key, value in symbols.items() if value >= _ELF_RAM}
    static_end = ram.get("_end") or _loaded_word(_CLEARS_RAM, flash, low=2, high=1) or RAM_START
    eeprom = _memory(loaded, _ELF_EEPROM, _ELF_FUSES)[:1024]
    return Image(flash, static_end, ram.get("__brkval"), eeprom)


def _memory(segments: list[tuple[int, bytes]], start: int, end: int) -> bytes:
    memory = bytearray()
    for address, data in sorted(segments):
        if data and start <= address < end:
            memory = memory[: address - start].ljust(address - start, b"\xff") + data
    return bytes(memory)


def _loaded_word(code: re.Pattern[bytes], flash: bytes, low: int, high: int) -> int | None:
    """Give the constant that two instructions of some start-up code hold, a byte each."""
    if not (found := code.search(flash)):
        return None
    low_byte, high_byte = (op[0] & 0x0F | (op[1] & 0x0F) << 4 for op in found.group(low, high))
    return high_byte << 8 | low_byte


def _damaged(name: str, how: str) -> InputError:
    return InputError(f"{name} is damaged or is no compiled program ({how}); build it again.")
