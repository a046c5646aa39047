"""How a board cuts its stream into blocks, and whether its link can carry them."""

import math
from typing import Any

from ..boards import Board
from ..errors import InputError
from ..firmware import protocol
from ..firmware.chains import LANES, chain_for
from ..firmware.drivers.parts import PARTS, Part

_FRAME_BYTES = protocol.HEADER_BYTES + 13 + protocol.CRC_BYTES
# Profiles of format 1 were fitted to digests of this size. The reserve takes up the difference.
_FORMAT_1_DIGEST_BYTES = 3
_BITS_PER_BYTE = 10
_STATUS_AND_EVENT_BYTES_PER_S = 100
# The rest is for catching up after a stall.
_USABLE_SHARE = 0.9
_LONGEST_POLL_US = 80_000
# Shares no factor with a sensor's period, so that polls drift against the samples.
_TICK_WITHOUT_ECG_US = 2_689


def block_samples(board: Board) -> int:
    """Give the most samples that the board's firmware processes at once.

    An ATmega keeps room for an event at every output. Features add such outputs, and a fast PPG
    has few for its samples.
    """
    if board.family != "avr":
        # The smaller block takes a poll's samples at the usual rates, and saves heap.
        return 64 if board.ecg and board.ecg.fs_hz > 400 else 32
    if board.ppg and board.ppg.features:
        return 8
    return 32 if board.ppg and board.ppg.fs_hz >= 400 and not board.ecg else 16


def tick_us(board: Board) -> int:
    """Give the period of an ATmega's timer, which paces the ECG if there is one."""
    return round(1e6 / board.ecg.fs_hz) if board.ecg else _TICK_WITHOUT_ECG_US


def poll_ticks(board: Board, part: Part) -> int:
    """Say how often an ATmega drains a part.

    With no garbage to collect it can let the FIFO get 11/16 full, which saves frames.
    """
    assert board.ppg
    filling_us = 1e6 * part.depth * 11 / 16 / board.ppg.fs_hz
    return max(int(min(filling_us, _LONGEST_POLL_US - 1) // tick_us(board)), 1)


def stream_bytes_per_s(board: Board, setups: dict[str, dict[str, Any]], poll_ms: int) -> float:
    """Estimate the stream. `poll_ms` is that of the MicroPython firmware."""
    part = next((p for p in PARTS if board.ppg and p.name.lower() == board.ppg.sensor), PARTS[0])
    digest_bytes = _FORMAT_1_DIGEST_BYTES if board.format == 1 else protocol.DIGEST_BYTES
    total, blocks_per_s = float(_STATUS_AND_EVENT_BYTES_PER_S), 0.0
    for name, setup in sorted(setups.items()):
        if name == "timing":
            # Each block of the other channels gives two words.
            sample_bytes_per_s, frames_per_s = 8 * blocks_per_s, 4 + blocks_per_s / 4
        else:
            width = part.word_bytes if name == "ppg" else 2
            sample_bytes_per_s = setup["fs_hz"] * width * len(LANES[name])
            frames_per_s = _frames_per_s(board, part, setup, poll_ms)
        blocks_per_s += frames_per_s
        overhead = _FRAME_BYTES + digest_bytes * len(chain_for(setup))
        total += sample_bytes_per_s + frames_per_s * overhead
    return total


def check_link(board: Board, setups: dict[str, dict[str, Any]], poll_ms: int) -> None:
    """Refuse rates that the link cannot carry."""
    needed_baud = stream_bytes_per_s(board, setups, poll_ms) * _BITS_PER_BYTE / _USABLE_SHARE
    console_baud = board.facts.console_baud
    if 0 < console_baud < needed_baud:
        raise InputError(
            f"{board.name}: these rates need {needed_baud:.0f} baud, and the console of the "
            f"{board.chip} carries {console_baud}, even over USB; lower fs_hz."
        )
    if 0 < board.link.baud < needed_baud:
        raise InputError(
            f"{board.name}: link.baud is {board.link.baud}, and these rates need "
            f"{needed_baud:.0f}; raise it or lower fs_hz."
        )


def _frames_per_s(board: Board, part: Part, setup: dict[str, Any], poll_ms: int) -> float:
    """A poll sends what has gathered, but an ATmega's ECG waits for a full block."""
    full_blocks_per_s: float = setup["fs_hz"] / block_samples(board)
    poll_s = poll_ms / 1000
    if board.family == "avr":
        if setup["signal"] == "ecg":
            return full_blocks_per_s
        poll_s = poll_ticks(board, part) * tick_us(board) / 1e6
    return math.ceil(full_blocks_per_s * poll_s) / poll_s
