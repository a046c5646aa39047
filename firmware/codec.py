"""Build frames in a buffer that is allocated once."""

import micropython

from . import protocol
from .viper import ptr8, ptr32, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hardware import Link


def crc_table() -> ptr32:
    """Tabulate CRC-24/OpenPGP: the widest common CRC that fits a small integer."""
    table = words(256)
    for byte in range(256):
        crc = byte << 16
        for _ in range(8):
            crc = (crc << 1) ^ 0x1864CFB if crc & 0x800000 else crc << 1
        table[byte] = crc
    return table


@micropython.viper
def put(frame: ptr8, at: int, value: int, width: int) -> int:
    """Write a little-endian number and return the position after it."""
    for i in range(at, at + width):
        frame[i] = value & 0xFF
        value >>= 8
    return at + width


@micropython.viper
def put_words(frame: ptr8, at: int, block: ptr32, count: int, width: int, shift: int) -> int:
    """Write each word over 2**shift in 2 to 4 bytes and return the position after them."""
    for i in range(count):
        value = block[i] >> shift
        frame[at] = value & 0xFF
        frame[at + 1] = (value >> 8) & 0xFF
        if width > 2:
            frame[at + 2] = (value >> 16) & 0xFF
            if width > 3:
                frame[at + 3] = (value >> 24) & 0xFF
        at += width
    return at


@micropython.viper
def seal(frame: ptr8, end: int, kind: int, sequence: int, table: ptr32) -> int:
    """Fill in the header, append the CRC and return the size of the frame."""
    length = end - 8
    frame[2] = kind
    frame[3] = length & 0xFF
    frame[4] = length >> 8
    frame[5] = sequence & 0xFF
    frame[6] = sequence >> 8
    frame[7] = ((frame[2] + frame[3] + frame[4] + frame[5] + frame[6]) & 0xFF) ^ 0xFF
    crc = 0xB704CE
    for i in range(2, end):
        crc = ((crc & 0xFFFF) << 8) ^ table[(crc >> 16) ^ frame[i]]
    frame[end] = crc & 0xFF
    frame[end + 1] = (crc >> 8) & 0xFF
    frame[end + 2] = crc >> 16
    return end + 3


@micropython.viper
def digest(digests: ptr32, stage: int, block: ptr32, count: int) -> int:
    """Fold a stage's outputs into its 32-bit running digest, which is kept as two halves.

    Each step can be undone, so one wrong word always shows. The factors are below 2**14, which
    keeps the products inside a small integer.
    """
    low = digests[2 * stage]
    high = digests[2 * stage + 1]
    for i in range(count):
        word = block[i]
        low = ((low ^ word) & 0xFFFF) * 10125 + 1
        high = (high ^ (word >> 16) ^ (low >> 8)) & 0xFFFF
        low ^= (high * 13547) >> 8
    digests[2 * stage] = low & 0xFFFF
    digests[2 * stage + 1] = high
    return count


def new_frame(payload_bytes: int) -> bytearray:
    """Make a buffer whose payload starts at `protocol.HEADER_BYTES`."""
    frame = bytearray(protocol.HEADER_BYTES + payload_bytes + protocol.CRC_BYTES)
    frame[:2] = protocol.SYNC
    return frame


class Sender:
    """Numbers, seals and writes frames."""

    def __init__(self, link: "Link") -> None:
        self._link = link
        self._table = crc_table()
        self._sequence = 0

    def send(self, kind: int, frame: bytearray, end: int) -> None:
        """Send the payload that ends at `end`."""
        size = seal(frame, end, protocol.VERSION << 4 | kind, self._sequence, self._table)
        self._sequence = (self._sequence + 1) & 0xFFFF
        self._link.write(frame, size)
