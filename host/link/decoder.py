"""Find frames in a byte stream, and find them again after any damage."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from ..firmware import protocol
from ..fixedpoint.codec import crc24
from .frames import DIGEST_BYTES, Frame, Hello, HostTime, parse

_REMEMBERED_FRAMES = 64


class Received(NamedTuple):
    """A frame, and its bytes for a capture."""

    frame: Frame
    raw: bytes


class Decoder:
    """Takes bytes in any pieces. It holds back less than one frame."""

    def __init__(self) -> None:
        self._pending = bytearray()
        self._recent: deque[bytes] = deque(maxlen=_REMEMBERED_FRAMES)
        self._next_sequence: int | None = None
        self.skipped_bytes = 0
        self.lost_frames = 0
        self.newer_version: int | None = None
        """The version of any sound frame that this release cannot read."""

    def feed(self, data: bytes) -> list[Received]:
        """Give the frames that `data` completes."""
        self._pending += data
        found = []
        for raw in self._sound_frames():
            version, kind = divmod(raw[2], 16)
            if version not in DIGEST_BYTES:
                self.newer_version = version
                continue
            frame = parse(kind, raw[protocol.HEADER_BYTES : -protocol.CRC_BYTES], version)
            if frame is None:
                self.skipped_bytes += len(raw)
            elif isinstance(frame, HostTime) or self._is_new(frame, raw):
                found.append(Received(frame, raw))
        return found

    def _sound_frames(self) -> Iterator[bytes]:
        pending = self._pending
        while True:
            start = pending.find(protocol.SYNC)
            self._skip(start if start >= 0 else len(pending) - pending.endswith(protocol.SYNC[:1]))
            if len(pending) < protocol.HEADER_BYTES:
                return
            length = pending[3] | pending[4] << 8
            # The header has its own check, so a damaged length does not hold up the stream.
            if sum(pending[2:8]) & 0xFF != 0xFF or length > protocol.MAX_PAYLOAD_BYTES:
                self._skip(1)
                continue
            size = protocol.HEADER_BYTES + length + protocol.CRC_BYTES
            if len(pending) < size:
                return
            raw = bytes(pending[:size])
            if crc24(raw[2:-3]) == int.from_bytes(raw[-3:], "little"):
                del pending[:size]
                yield raw
            else:
                self._skip(1)

    def _skip(self, count: int) -> None:
        self.skipped_bytes += count
        del self._pending[:count]

    def _is_new(self, frame: Frame, raw: bytes) -> bool:
        """Count the frames that went missing, and turn away one that came twice."""
        sequence = raw[5] | raw[6] << 8
        if isinstance(frame, Hello) and frame.fresh:
            self._recent.clear()
            self._next_sequence = sequence
        identity = raw[2:8] + raw[-3:]
        if identity in self._recent:
            return False
        self._recent.append(identity)
        if self._next_sequence is not None:
            missing = (sequence - self._next_sequence) & 0xFFFF
            # A number from the past means that the board was reset.
            self.lost_frames += missing if missing < 0x8000 else 0
        self._next_sequence = (sequence + 1) & 0xFFFF
        return True
