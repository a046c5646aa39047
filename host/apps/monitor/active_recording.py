"""Record part of a stream that is running already."""

from collections.abc import Iterable
from typing import Any

from ...firmware import protocol
from ...link.capture import SUFFIX, CaptureWriter
from ...link.decoder import Received
from ...link.frames import Hello
from .connection import Connection, time_mark
from .library import Library
from .traces import Piece, Tally

_ASK_EVERY_S = 0.5


class ActiveRecording:
    """A capture must begin with a hello, and can be verified only from a restart of the kernels.

    So a board with kernels is asked for both. Any other board's `greeting` is used again.
    `start_s` and `now_s` are times on the page's axis.
    """

    def __init__(
        self,
        source: Connection,
        library: Library,
        greeting: list[Received],
        signals: Iterable[str],
        start_s: float,
    ) -> None:
        self.start_s = start_s
        self._tallies = {signal: Tally() for signal in signals}
        self._source = source
        self._greeting = greeting
        self._asked_s = source.elapsed_s()
        self._writer = library.create(
            source.label, SUFFIX, lambda path: CaptureWriter(path, source.label)
        )
        self._begun = False
        if not greeting:
            self._ask()

    @property
    def name(self) -> str:
        """Give the file's name."""
        return self._writer.path.name

    def add(self, received: list[Received], pieces: list[tuple[str, Piece]]) -> None:
        """Take the frames of one poll, and the samples in them by signal."""
        if not self._begun:
            received = self._opening(received)
            self._begun = bool(received)
        self._writer.write(b"".join(raw for _, raw in received))
        for signal, piece in pieces if self._begun else ():
            self._tallies[signal].add(piece)

    def describe(self, now_s: float) -> dict[str, Any]:
        """Say how many seconds the file holds, and how many each channel has lost."""
        tallies = self._tallies.items()
        return {
            "name": self.name,
            "seconds": max(tally.held_s for _, tally in tallies),
            "lost_s": {signal: tally.losses(self.start_s, now_s)[1] for signal, tally in tallies},
        }

    def close(self) -> None:
        """Finish. A file that got no samples is not left behind."""
        self._writer.close()
        if not any(tally.held_s for tally in self._tallies.values()):
            self._writer.path.unlink(missing_ok=True)

    def _opening(self, received: list[Received]) -> list[Received]:
        now_s = self._source.elapsed_s()
        if self._greeting:
            return [*self._greeting, time_mark(now_s), *received] if received else []
        for i, (frame, _) in enumerate(received):
            if isinstance(frame, Hello):
                return [time_mark(now_s), *received[i:]]
        if now_s - self._asked_s >= _ASK_EVERY_S:
            self._ask()
        return []

    def _ask(self) -> None:
        assert self._source.port
        self._asked_s = self._source.elapsed_s()
        self._source.port.write(bytes([protocol.START]))
