"""Whether a board's link can carry its stream."""

from typing import Any

from .boards import Board
from .errors import InputError
from .firmware import protocol
from .firmware.chains import LANES, chain_for

_FRAME_BYTES = protocol.HEADER_BYTES + 13 + protocol.CRC_BYTES
_DIGEST_BYTES = 3
_BITS_PER_BYTE = 10
_STATUS_AND_EVENT_BYTES_PER_S = 100
# The rest is for catching up after a stall.
_USABLE_SHARE = 0.9


def block_samples(board: Board) -> int:
    """Give the most samples that the board's firmware processes at once."""
    return 16 if board.family == "avr" else 64


def stream_bytes_per_s(board: Board, setups: dict[str, dict[str, Any]], poll_ms: int) -> float:
    """Estimate the stream. MicroPython sends a block each poll; an ATmega waits for a full one."""
    total = float(_STATUS_AND_EVENT_BYTES_PER_S)
    for name, setup in setups.items():
        if name == "timing":
            fs_hz, width, frames_per_s = 4 * 1000 / poll_ms, 4, 4.0
        else:
            fs_hz = setup["fs_hz"]
            width = 3 if name == "ppg" and board.ppg and board.ppg.sensor == "max30102" else 2
            frames_per_s = fs_hz / block_samples(board)
            if board.family != "avr":
                frames_per_s = max(frames_per_s, 1000 / poll_ms)
        overhead = _FRAME_BYTES + _DIGEST_BYTES * len(chain_for(setup))
        total += fs_hz * width * len(LANES[name]) + frames_per_s * overhead
    return total


def check_link(board: Board, setups: dict[str, dict[str, Any]], poll_ms: int) -> None:
    """Refuse rates that the link cannot carry."""
    needed_baud = stream_bytes_per_s(board, setups, poll_ms) * _BITS_PER_BYTE / _USABLE_SHARE
    if 0 < board.link.baud < needed_baud:
        raise InputError(
            f"{board.name}: link.baud is {board.link.baud}, and these rates need "
            f"{needed_baud:.0f}; raise it or lower fs_hz."
        )
