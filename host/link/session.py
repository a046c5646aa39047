"""The conversation with a streaming board: start it, and start it again when needed."""

import math
from collections.abc import Iterator

from ..errors import InputError
from ..firmware import protocol
from .decoder import Decoder, Received
from .frames import Block, Hello, HostTime, encode_host_time
from .ports import Port

# A board sends its status every second, so a longer silence means a reset or a lost cable.
_SILENCE_S = 1.5
_RETRY_S = 0.5
_HOST_TIME_EVERY_S = 1.0


class NoHelloError(InputError):
    """Nothing on the port answered as our firmware does."""


class Session:
    """Keeps a board streaming.

    After a lost block the host can no longer follow the kernels' state, so it asks the board to
    restart them. The samples in between are still whole; they only go unchecked.
    """

    def __init__(self, port: Port) -> None:
        self.port = port
        self.decoder = Decoder()
        self.hello: Hello | None = None
        self._next_index: dict[str, int] = {}
        self._adrift: set[str] = set()
        self._asked_s = self._marked_s = -math.inf
        self._heard_s = port.elapsed_s()

    @property
    def silent_s(self) -> float:
        """Say how long ago the last frame came."""
        return self.port.elapsed_s() - self._heard_s

    def poll(self) -> list[Received]:
        """Read once. The frames come with the host's own time marks among them."""
        now_s = self.port.elapsed_s()
        needs_start = self.hello is None or bool(self._adrift) or self.silent_s > _SILENCE_S
        ask = needs_start and now_s - self._asked_s >= _RETRY_S
        marks = []
        if ask or now_s - self._marked_s >= _HOST_TIME_EVERY_S:
            self._marked_s = now_s
            marks.append(Received(HostTime(now_s), encode_host_time(now_s)))
        if ask:
            self._asked_s = now_s
            self.port.write(bytes([protocol.START]))
        received = self.decoder.feed(self.port.read())
        if received:
            self._heard_s = self.port.elapsed_s()
        for frame, _ in received:
            if isinstance(frame, Hello):
                self.hello = frame
                # Each channel's next block restarts, and one that doesn't is adrift anew.
                self._adrift.clear()
                self._next_index.clear()
            elif isinstance(frame, Block):
                self._follow(frame)
        return marks + received

    def frames(self, seconds: float = math.inf, patience_s: float = 5) -> Iterator[Received]:
        """Stream for `seconds` from the board's first answer, which must come in `patience_s`."""
        began_s = self.port.elapsed_s()
        while self.hello is None:
            if self.port.elapsed_s() - began_s > patience_s:
                raise NoHelloError(explain_silence(self.decoder))
            yield from self.poll()
        began_s = max(began_s, self._asked_s)
        while self.port.elapsed_s() - began_s < seconds:
            yield from self.poll()

    def stop(self) -> None:
        """Ask the board to fall silent."""
        self.port.write(bytes([protocol.STOP]))

    def _follow(self, block: Block) -> None:
        if block.flags & protocol.RESTARTED:
            self._adrift.discard(block.channel)
        elif block.index != self._next_index.get(block.channel):
            self._adrift.add(block.channel)
        self._next_index[block.channel] = (block.index + len(block)) & protocol.INDEX_MASK


def explain_silence(decoder: Decoder) -> str:
    """Say why a board may not have said hello, from what did arrive."""
    if decoder.newer_version is not None:
        return (
            f"The board speaks frame version {decoder.newer_version} and this release only up to "
            f"{protocol.VERSION}; update dicrotic or flash the board again."
        )
    if decoder.skipped_bytes:
        return "The board sends bytes but no frames; check the baud rate, or run dicrotic flash."
    return "The board does not answer; check the port and the cable, or run dicrotic flash."
