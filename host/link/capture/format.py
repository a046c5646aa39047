"""The header of a capture. docs/protocol.md describes it."""

import json
import struct
from typing import Any, BinaryIO

from ...errors import InputError

SUFFIX = ".dcap"
VERSION = 1
# As in PNG, the odd bytes show up a transfer that treated the file as text.
MAGIC = b"\x89DCAP\r\n\x1a"
_SIZES = struct.Struct("<HH")


def is_capture(head: bytes) -> bool:
    """Say whether a file that starts with these bytes is a capture."""
    return head.startswith(MAGIC)


def encode_header(details: dict[str, Any]) -> bytes:
    """Make the header, which holds `details` as JSON."""
    text = json.dumps(details).encode()
    return MAGIC + _SIZES.pack(VERSION, len(text)) + text


def read_header(file: BinaryIO, name: str) -> dict[str, Any]:
    """Read the header and leave the file at the first frame."""
    head = file.read(len(MAGIC) + _SIZES.size)
    if not is_capture(head) or len(head) < len(MAGIC) + _SIZES.size:
        raise InputError(f"{name} is not a capture, or is cut short in its header.")
    version, length = _SIZES.unpack_from(head, len(MAGIC))
    if version != VERSION:
        raise InputError(
            f"{name} is a version {version} capture and this release reads {VERSION}; "
            "update dicrotic."
        )
    try:
        details = json.loads(file.read(length))
    except (RecursionError, ValueError):
        details = None
    if not isinstance(details, dict):
        # The frames say all that is needed, so a damaged header loses nothing of them.
        file.seek(len(head))
        return {}
    return details
