"""Find out what a board speaks."""

from typing import Literal, Protocol

from ...files.source import plain
from ...firmware import protocol
from ...link.decoder import Decoder, Received
from ...link.ports import Port
from ...link.session import NoHelloError, Session, explain_silence
from . import legacy
from .alignment import looks_like_frames
from .lines import LineSplitter, are_enough, is_readable
from .text import TextSource

Format = Literal["auto", "frames", "legacy", "text"]

# An Arduino restarts when its port is opened, and takes two seconds to listen again.
_FRAMES_PATIENCE_S = 3.0
_PATIENCE_S = 6.0
_RETRY_S = 0.5
_KEPT_BYTES = 1 << 16
_KEPT_LINES = 200
_LINE_ENDS = str.maketrans("", "", "\r\n")


class Source(Protocol):
    """A board's stream as frames."""

    def poll(self) -> list[Received]:
        """Read once."""

    def stop(self) -> None:
        """End the stream."""


def open_source(
    port: Port, speaks: Format, fs_hz: float | None, columns: str | None, signal: str | None
) -> Source:
    """Start a board that speaks the given format, or the one that it answers in."""
    heard = b""
    if speaks == "auto":
        speaks, heard = _probe(port)
    if speaks == "text":
        return TextSource(port, heard, fs_hz, columns, signal)
    return legacy.LegacySource(port, fs_hz) if speaks == "legacy" else Session(port)


def _probe(port: Port) -> tuple[Format, bytes]:
    decoder, splitter = Decoder(), LineSplitter()
    heard = b""
    lines: list[str] = []
    began_s = ask_s = port.elapsed_s()
    while (now_s := port.elapsed_s()) - began_s < _PATIENCE_S:
        late = now_s - began_s > _FRAMES_PATIENCE_S
        if now_s >= ask_s:
            ask_s = now_s + _RETRY_S
            port.write(bytes([protocol.START]) + (legacy.START if late else b""))
        data = port.read()
        heard = (heard + data)[-_KEPT_BYTES:]
        if decoder.feed(data):
            return "frames", heard
        lines = [*lines, *splitter.feed(data)][-_KEPT_LINES:]
        is_text = is_readable(plain(heard[-200:].decode("latin-1")).translate(_LINE_ENDS))
        if is_text and are_enough(lines):
            return "text", heard
        if (
            late
            and not is_text
            and decoder.newer_version is None
            and looks_like_frames(heard[-800:])
        ):
            return "legacy", heard
    port.write(legacy.STOP)
    if lines and all(map(is_readable, lines[-3:])) and len(lines[-1]) > 3:
        raise NoHelloError(
            f"The board prints text such as {lines[-1][:60]!r}, but no stream of samples; see to "
            "what it says, make the sketch print every sample, or run dicrotic flash."
        )
    raise NoHelloError(explain_silence(decoder))
