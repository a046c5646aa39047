"""Wrap samples from a source without frames, so that its capture is like any other."""

import json
import struct
from typing import Any

import numpy as np

from ...firmware import protocol
from ...link.decoder import Received
from ...link.frames import BLOCK_HEADER, encode, parse

RATES_HZ = (10, 4000)
"""What a source without frames may run at."""
_MOST_SAMPLES = 255


class Framer:
    """The clock stamps are the host's, and the blocks have no stages."""

    def __init__(self, manifest: dict[str, Any]) -> None:
        self._manifest = manifest
        self._sequence = 0
        self._indices = dict.fromkeys(manifest["channels"], 0)
        self._after_gap: set[str] = set()

    def hello(self, now_s: float) -> Received:
        """Begin the stream."""
        payload = struct.pack("<BI", 1, _clock_us(now_s)) + json.dumps(self._manifest).encode()
        return self._wrap(protocol.HELLO, payload)

    def gap(self) -> None:
        """Mark a loss on every channel. The clock will tell its size."""
        self._after_gap = set(self._indices)

    def blocks(self, channel: str, rows: np.ndarray, now_s: float | None) -> list[Received]:
        """Wrap samples, one a row, of which the last was taken at `now_s`, if that is known."""
        made = []
        for start in range(0, len(rows), _MOST_SAMPLES):
            part = rows[start : start + _MOST_SAMPLES]
            timed = now_s is not None and start + len(part) == len(rows)
            flags = (0 if timed else protocol.UNTIMED) | (
                protocol.AFTER_GAP if channel in self._after_gap else 0
            )
            self._after_gap.discard(channel)
            index = self._indices[channel]
            self._indices[channel] = (index + len(part)) & protocol.INDEX_MASK
            number, width = protocol.CHANNELS.index(channel), rows.dtype.itemsize
            header = BLOCK_HEADER.pack(number, flags, width, len(part), 0, index, _clock_us(now_s))
            made.append(self._wrap(protocol.BLOCK, header + part.T.tobytes()))
        return made

    def _wrap(self, kind: int, payload: bytes) -> Received:
        frame = parse(kind, payload)
        assert frame is not None
        self._sequence = (self._sequence + 1) & 0xFFFF
        return Received(frame, encode(kind, self._sequence, payload))


def _clock_us(time_s: float | None) -> int:
    return round((time_s or 0) * 1e6) & protocol.CLOCK_MASK
