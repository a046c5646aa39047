"""What the page has yet to draw: samples, beats and labels, numbered so that it can catch up."""

import secrets
from collections import deque
from dataclasses import dataclass
from typing import Any

KEPT_S = 20

Entry = dict[str, Any]


@dataclass(frozen=True)
class Excerpt:
    """The journal at one moment, safe to read from any thread."""

    stream: str = ""
    cursor: int = 0
    entries: tuple[Entry, ...] = ()

    def since(self, stream: str, cursor: int) -> dict[str, Any]:
        """Give what a reader lacks. One that knows another stream lacks everything."""
        lacking = self.cursor - cursor if stream == self.stream else len(self.entries)
        entries = self.entries[-lacking:] if lacking > 0 else ()
        return {"stream": self.stream, "cursor": self.cursor, "entries": entries}


class Journal:
    """Keeps the last `KEPT_S` seconds."""

    def __init__(self) -> None:
        self._stream = secrets.token_hex(4)
        self._count = 0
        self._entries: deque[Entry] = deque()

    def add(self, kind: str, time_s: float, **details: Any) -> None:
        """Append an entry."""
        self._entries.append({"kind": kind, "time_s": round(time_s, 4), **details})
        self._count += 1
        while self._entries[0]["time_s"] < time_s - KEPT_S:
            self._entries.popleft()

    def excerpt(self) -> Excerpt:
        """Freeze the present entries."""
        return Excerpt(self._stream, self._count, tuple(self._entries))
