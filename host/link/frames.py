"""What each type of frame says, and how its payload is read."""

import json
import struct
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Words
from ..firmware import protocol
from ..firmware.chains import LANES
from ..fixedpoint.codec import crc24

_HELLO = struct.Struct("<BI")
_STATUS = struct.Struct("<BBBBhI")
BLOCK_HEADER = struct.Struct("<BBBBBII")
_EVENT = struct.Struct("<BBi")
_HOST_TIME = struct.Struct("<Q")
DIGEST_BYTES = {1: 3, 2: protocol.DIGEST_BYTES}
"""By the versions that this release reads, whose layouts differ in nothing else."""
_MA_PER_STEP = 0.2
_FIRMWARE_HZ = (25, 1000)
# The lines of a sketch come with no kernels, and the host resamples them.
_SKETCH_HZ = (10, 4000)
_LARGEST_SCALE = 10**6


@dataclass(frozen=True)
class Hello:
    """The board's answer to a start: what it runs. `fresh` says that a new stream began."""

    fresh: bool
    clock_us: int
    manifest: dict[str, Any]
    version: int = protocol.VERSION


@dataclass(frozen=True)
class Status:
    """The PPG sensor as it is from sample `index` on. `state` is a number of `protocol`."""

    state: int
    part_id: int
    ir_ma: float
    red_ma: float
    temperature_c: float | None
    index: int


class Event(NamedTuple):
    """A stage's non-zero output, and the sample of the block that completed it."""

    kind: int
    offset: int
    word: int


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive samples of one channel, with what the kernels made of them."""

    channel: str
    flags: int
    index: int
    clock_us: int
    counts: Words
    """One row a lane, in the sensor's own counts."""
    shift: int
    digests: tuple[int, ...]
    events: tuple[Event, ...]
    version: int = protocol.VERSION

    def __len__(self) -> int:
        return self.counts.shape[1]

    @property
    def lanes(self) -> Words:
        """Give the samples as the kernels saw them, in a new array."""
        return np.ascontiguousarray(self.counts << self.shift)


@dataclass(frozen=True, eq=False)
class Trace:
    """One stage's outputs for the block that follows."""

    channel: str
    stage: int
    values: Words


@dataclass(frozen=True)
class Digests:
    """Each stage's digest after a quiet run of injected samples."""

    channel: str
    digests: tuple[int, ...]


@dataclass(frozen=True)
class HostTime:
    """The host's clock, which places streams that a reset of the board has parted."""

    elapsed_s: float


Frame = Hello | Status | Block | Trace | Digests | HostTime


def encode(kind: int, sequence: int, payload: bytes) -> bytes:
    """Wrap a payload as a board would."""
    header = struct.pack("<BHH", protocol.VERSION << 4 | kind, len(payload), sequence)
    checked = header + bytes([~sum(header) & 0xFF]) + payload
    return protocol.SYNC + checked + crc24(checked).to_bytes(protocol.CRC_BYTES, "little")


def encode_host_time(elapsed_s: float) -> bytes:
    """Make the one frame that the host writes itself."""
    return encode(protocol.HOST_TIME, 0, _HOST_TIME.pack(round(elapsed_s * 1e6)))


def parse(kind: int, payload: bytes, version: int = protocol.VERSION) -> Frame | None:
    """Read a payload whose CRC held. Give None for an unknown type or a payload that lies."""
    try:
        if kind == protocol.BLOCK:
            return _block(payload, version)
        return _hello(payload, version) if kind == protocol.HELLO else _PARSERS[kind](payload)
    except (LookupError, RecursionError, TypeError, ValueError, struct.error):
        return None


def _hello(payload: bytes, version: int) -> Hello:
    fresh, clock_us = _HELLO.unpack_from(payload)
    manifest = json.loads(payload[_HELLO.size :])
    if not isinstance(manifest["channels"], dict):
        raise TypeError("no channels")
    slowest_hz, fastest_hz = _FIRMWARE_HZ if "kernels" in manifest else _SKETCH_HZ
    for name, setup in manifest["channels"].items():
        if not isinstance(setup, dict) or name not in LANES:
            raise TypeError("not a channel")
        if name != "timing" and not slowest_hz <= setup["fs_hz"] <= fastest_hz:
            raise ValueError("rate out of range")
        if not 1 <= setup.get("scale", 1) <= _LARGEST_SCALE:
            raise ValueError("scale out of range")
    return Hello(bool(fresh), clock_us, manifest, version)


def _status(payload: bytes) -> Status:
    state, part_id, ir, red, sixteenths, index = _STATUS.unpack_from(payload)
    temperature_c = None if sixteenths == protocol.NO_TEMPERATURE else sixteenths / 16
    ir_ma, red_ma = (round(steps * _MA_PER_STEP, 1) for steps in (ir, red))
    return Status(state, part_id, ir_ma, red_ma, temperature_c, index)


def _block(payload: bytes, version: int) -> Block:
    number, flags, layout, count, stage_count, index, clock_us = BLOCK_HEADER.unpack_from(payload)
    channel = protocol.CHANNELS[number]
    shift, width = divmod(layout, 16)
    if not count or not 2 <= width <= 4:
        raise ValueError("no samples")
    digests_at = BLOCK_HEADER.size + count * len(LANES[channel]) * width
    events_at = digests_at + DIGEST_BYTES[version] * stage_count
    if events_at > len(payload):
        raise ValueError("cut short")
    counts = _unsigned(payload[BLOCK_HEADER.size : digests_at], width).reshape(-1, count)
    digests = _unsigned(payload[digests_at:events_at], DIGEST_BYTES[version]).view(np.uint32)
    events = tuple(map(Event._make, _EVENT.iter_unpack(payload[events_at:])))
    return Block(
        channel, flags, index, clock_us, counts, shift, tuple(digests.tolist()), events, version
    )


def _unsigned(data: bytes, width: int) -> Words:
    if width != 3:
        return np.frombuffer(data, f"<u{width}").astype(np.int32)
    # Read overlapping words and drop the byte that belongs to the next.
    return np.ndarray(len(data) // 3, "<i4", data + b"\0", strides=3) & np.int32(0xFFFFFF)


def _trace(payload: bytes) -> Trace:
    values = np.frombuffer(payload[2:], "<i4").astype(np.int32)
    return Trace(protocol.CHANNELS[payload[0]], payload[1], values)


def _digests(payload: bytes) -> Digests:
    return Digests(protocol.CHANNELS[payload[0]], tuple(np.frombuffer(payload[1:], "<u4").tolist()))


def _host_time(payload: bytes) -> HostTime:
    return HostTime(_HOST_TIME.unpack_from(payload)[0] / 1e6)


_PARSERS: dict[int, Any] = {
    protocol.STATUS: _status,
    protocol.TRACE: _trace,
    protocol.DIGESTS: _digests,
    protocol.HOST_TIME: _host_time,
}
