"""The recording loop."""

import math
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from ...atomic import check_writable
from ...errors import InputError
from ...link.capture import CaptureWriter
from ...link.decoder import Decoder, Received
from ...link.frames import Hello, HostTime, encode_host_time
from ...link.ports import Port
from ...link.session import NoHelloError, Session, explain_silence
from .framing import RATES_HZ
from .meter import Meter, Progress
from .sources import Format, Source, open_source
from .text import TextSource

_PATIENCE_S = 6.0
_SHOW_EVERY_S = 1.0


def record(
    port: Port,
    path: str | Path,
    *,
    seconds: float | None = None,
    speaks: Format = "auto",
    fs_hz: float | None = None,
    columns: str | None = None,
    signal: str | None = None,
    force: bool = False,
    source_name: str = "",
    show: Callable[[Progress], None] | None = None,
) -> Progress:
    """Record for `seconds` or until Ctrl-C. The file is made only once the board has answered."""
    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError(f"--seconds must be more than 0, not {seconds:g}.")
    if fs_hz is not None and not RATES_HZ[0] <= fs_hz <= RATES_HZ[1]:
        raise InputError(
            f"--fs must lie between {RATES_HZ[0]} and {RATES_HZ[1]} Hz, not {fs_hz:g}."
        )
    check_writable(Path(path), force)
    source = open_source(port, speaks, fs_hz, columns, signal)
    notes = _notes(source, {"--fs": fs_hz, "--columns": columns, "--signal": signal})
    with ExitStack() as stack:
        stack.callback(source.stop)
        began_s, received = _first_answer(port, source)
        meter = Meter(began_s, seconds or math.inf)
        writer = stack.enter_context(CaptureWriter(Path(path), source_name, force))
        shown_s = now_s = port.elapsed_s()
        with suppress(KeyboardInterrupt):
            while True:
                writer.write(b"".join(raw for _, raw in received))
                meter.add((frame for frame, _ in received), now_s)
                if meter.is_done:
                    break
                received = []
                if now_s - shown_s >= _SHOW_EVERY_S:
                    shown_s = now_s
                    if not isinstance(source, Session):
                        received.append(_time_mark(now_s))
                    if show:
                        show(meter.progress(notes, ended=False))
                received += source.poll()
                now_s = port.elapsed_s()
    return meter.progress(notes, ended=True)


def _notes(source: Source, flags: dict[str, object]) -> tuple[str, ...]:
    if isinstance(source, TextSource):
        return tuple(source.notes)
    used = () if isinstance(source, Session) else ("--fs",)
    unused = (flag for flag, value in flags.items() if value and flag not in used)
    return tuple(f"{flag} has no effect, as the board prints no lines of text." for flag in unused)


def _first_answer(port: Port, source: Source) -> tuple[float, list[Received]]:
    began_s = port.elapsed_s()
    while (asked_s := port.elapsed_s()) - began_s < _PATIENCE_S:
        received = source.poll()
        for i, (frame, _) in enumerate(received):
            if isinstance(frame, Hello):
                return asked_s, [_time_mark(asked_s), *received[i:]]
    raise NoHelloError(
        explain_silence(source.decoder if isinstance(source, Session) else Decoder())
    )


def _time_mark(now_s: float) -> Received:
    return Received(HostTime(now_s), encode_host_time(now_s))
