"""Find an ATmega's serial bootloader: on a port, and in a copy of the flash."""

import time
from contextlib import closing

from ...link.ports import SerialPort

ERASED = b"\xff"
BAUDS = (115_200, 57_600, 19_200)
"""Optiboot's, an old Nano's, and that of Arduino's for the ATmega8."""

# From STK500 version 1, Atmel's note AVR061.
_GET_SYNC, _READ_SIGNATURE = b"0 ", b"u "
_IN_SYNC, _OK = b"\x14", b"\x10"
_SIGNATURES = {b"\x1e\x95\x0f": "atmega328p", b"\x1e\x93\x07": "atmega8"}
# Optiboot listens for a second after a reset, but first blinks while its UART holds three bytes.
_KNOCK_EVERY_S = 0.45
_SECTION_BYTES = (512, 1024, 2048, 4096)
# Optiboot begins by clearing r1, or from version 7 on by jumping over one word.
_OPTIBOOT_ENTRIES = (b"\x11\x24", b"\x01\xc0")
_GAP_BYTES = 16


def knock(port: str, baud: int, patience_s: float) -> str | None:
    """Wait for a bootloader, and give the name or else the signature of its chip.

    Opening the port resets an Arduino. The bootloader is left listening, for about a second.
    """
    with closing(SerialPort(port, baud)) as opened:
        while opened.elapsed_s() < patience_s:
            # A reset at opening comes first, and would lose the request.
            time.sleep(_KNOCK_EVERY_S / 3)
            if _ask(opened, _GET_SYNC, 0) is not None and (
                signature := _ask(opened, _READ_SIGNATURE, 3)
            ):
                return _SIGNATURES.get(signature, f"AVR with the signature {signature.hex()}")
    return None


def _ask(port: SerialPort, request: bytes, size: int) -> bytes | None:
    port.write(request)
    heard, deadline_s = b"", port.elapsed_s() + _KNOCK_EVERY_S
    while port.elapsed_s() < deadline_s:
        heard += port.read()
        answer = heard[-size - 2 :]
        if len(answer) == size + 2 and (answer[:1], answer[-1:]) == (_IN_SYNC, _OK):
            return answer[1:-1]
    return None


def bootloader_bytes(flash: bytes) -> int:
    """Size the bootloader in a copy of the whole flash. Its fuses cannot be read through it.

    It begins where a boot section may, after erased flash or with Optiboot's first instruction.
    Where old programs hide that place, the answer is the largest section that the chip has.
    """
    sections = [size for size in _SECTION_BYTES if size <= len(flash) // 4]
    if not flash[-sections[-1] :].strip(ERASED):
        return 0
    for size in sections:
        start = len(flash) - size
        entry, before = flash[start : start + 2], flash[start - _GAP_BYTES : start]
        if entry in _OPTIBOOT_ENTRIES or (entry.strip(ERASED) and not before.strip(ERASED)):
            return size
    return sections[-1]
