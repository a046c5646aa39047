"""Record part of a stream that is running already."""

from typing import Any

from ...firmware import protocol
from ...link.capture import SUFFIX, CaptureWriter
from ...link.decoder import Received
from ...link.frames import Hello
from .connection import Connection, time_mark
from .library import Library

_ASK_EVERY_S = 0.5


class ActiveRecording:
    """A capture must begin with a hello, and can be verified only from a restart of the kernels.

    So a board with kernels is asked for both. Any other board's `greeting` is used again.
    """

    def __init__(self, source: Connection, library: Library, greeting: list[Received]) -> None:
        self._source = source
        self._greeting = greeting
        self._asked_s = self._began_s = source.elapsed_s()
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

    def add(self, received: list[Received]) -> None:
        """Take the frames of one poll."""
        if not self._begun:
            received = self._opening(received)
            self._begun = bool(received)
        self._writer.write(b"".join(raw for _, raw in received))

    def describe(self) -> dict[str, Any]:
        """Say how it is going."""
        return {"name": self.name, "seconds": self._source.elapsed_s() - self._began_s}

    def close(self) -> None:
        """Finish. A file that the board never got into is not left behind."""
        self._writer.close()
        if not self._begun:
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
