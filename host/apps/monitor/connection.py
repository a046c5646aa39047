"""Open a source: a simulated board, a real one, a capture, a recording or a user's program."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from ...board_tools.recorder.framing import RATES_HZ
from ...board_tools.recorder.sources import Source, open_source
from ...boards import Board
from ...errors import InputError
from ...hw_sim import RecordedSubject, Subject
from ...hw_sim.targets.board import FirmwareCrashError, SimulatedBoard
from ...link.capture import is_capture
from ...link.decoder import Received
from ...link.frames import HostTime, encode_host_time
from ...link.ports import Port
from ...link.session import NoHelloError, Session
from ...programs import is_program, start_program
from ...programs.running import program_subject
from ...recording import Channel
from ...targets import simulate
from ...targets.serial_board import open_serial
from ...targets.simulation import SIMULATED, board_for
from ...verification import channel_fitting
from .replay import Replay
from .settings import Settings

DEFAULT_TARGET = "micropython"
_STEP_S = 0.1
# A program's lines are timed as they arrive, so shorter steps measure its rate better.
_PROGRAM_STEP_S = 0.05
_MARK_EVERY_S = 1
_RELAXED: dict[str, Any] = {"pulse": "typical", "variability_percent": 8, "breaths_per_minute": 12}
_PORT_NAME = re.compile(r"\w+://|/dev/|\\\\\.\\|COM\d+$", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Connection:
    """An open source of frames."""

    kind: Literal["simulator", "port", "file", "capture", "program"]
    label: str
    poll: Callable[[], list[Received]]
    elapsed_s: Callable[[], float]
    close: Callable[[], None]
    ended: Callable[[], bool] = lambda: False
    port: Port | None = None
    channel_names: dict[str, str] = field(default_factory=dict)
    """A file's own names, by signal."""
    notes: tuple[str, ...] = ()

    @property
    def simulated(self) -> SimulatedBoard | None:
        """Give the board if it is a simulated one."""
        return self.port if isinstance(self.port, SimulatedBoard) else None


def open_given(settings: Settings) -> Connection:
    """Open what the command line names."""
    source = settings.source or DEFAULT_TARGET
    path = Path(source)
    if source not in SIMULATED and not _PORT_NAME.match(source) and is_program(path):
        return open_program(path, settings)
    if settings.played:
        raise InputError("Give one source, or a program and then the recording that it is to see.")
    if source in SIMULATED:
        return open_simulator(settings, source)
    if not path.is_file():
        is_port = _PORT_NAME.match(source) or path.is_char_device()
        return open_port(source, settings) if is_port else open_file(source, settings)
    with path.open("rb") as file:
        head = file.read(16)
    return open_capture(path) if is_capture(head) else open_file(source, settings)


def open_simulator(settings: Settings, target: str = DEFAULT_TARGET) -> Connection:
    """Put a synthetic subject on a simulated board."""
    board = simulate(
        target,
        _profile(target, settings),
        _relaxed_subject(settings),
        seed=settings.seed,
        firmware=settings.firmware,
        image=settings.image,
    )
    return _on_bench(board, "simulator", "Simulated board")


def open_file(source: str, settings: Settings) -> Connection:
    """Play a recording to the sensors of a simulated board."""
    chosen, notes = channel_fitting.read_board_channels(
        source, settings.channel, settings.signal, settings.fs_hz
    )
    channels = channel_fitting.by_signal(chosen)
    profile = channel_fitting.fitted_board(_profile(DEFAULT_TARGET, settings), channels)
    subject = channel_fitting.subject_for(channels, settings.subject)
    board = simulate(
        DEFAULT_TARGET, profile, subject, seed=settings.seed, firmware=settings.firmware
    )
    duration_s = channel_fitting.duration_s(channels)
    names = {signal: channel.name for signal, channel in channels.items()}
    return _on_bench(board, "file", Path(source).name, duration_s, names, notes)


def open_capture(path: Path) -> Connection:
    """Play a capture as it was recorded, with its own beats and digests."""
    replay = Replay(path)
    return Connection(
        kind="capture",
        label=path.name,
        poll=replay.poll,
        elapsed_s=replay.elapsed_s,
        close=replay.close,
        ended=lambda: replay.ended,
    )


def open_port(url: str, settings: Settings) -> Connection:
    """Start a real board, in whichever format it speaks."""
    return _listen(open_serial(url, settings.board, settings.baud), "port", url, settings)


def open_program(path: Path, settings: Settings) -> Connection:
    """Run a user's sketch or script on the simulated bench, and read it as if it were on a port."""
    recorded: dict[str, Channel] = {}
    notes: tuple[str, ...] = ()
    subject: Subject | RecordedSubject
    if settings.played:
        chosen, notes = channel_fitting.read_board_channels(
            settings.played, settings.channel, settings.signal, settings.fs_hz
        )
        recorded = channel_fitting.by_signal(chosen)
        subject = program_subject(recorded, settings.subject, settings.seed)
        # These two described the file, and not what the program prints.
        settings = replace(settings, signal=None, fs_hz=None)
    else:
        subject = _relaxed_subject(settings)
    name, own = path.resolve().name, settings.program_arguments
    board = start_program(path, subject, sensor=settings.sensor, seed=settings.seed, **own)
    board.step_s = _PROGRAM_STEP_S
    try:
        found = _listen(board, "program", name, settings)
    except FirmwareCrashError as crash:
        cause = str(crash).strip().splitlines()[-1]
        raise InputError(f"{name} stopped ({cause}); dicrotic run shows its output.") from crash
    except NoHelloError as silence:
        raise InputError(
            f"{name} prints no stream of samples, which the monitor needs; print the counts of "
            "each sample on a line, or see its output with dicrotic run."
        ) from silence
    duration_s = channel_fitting.duration_s(recorded) if recorded else math.inf
    return replace(found, ended=lambda: board.elapsed_s() >= duration_s, notes=notes + found.notes)


def time_mark(now_s: float) -> Received:
    """Make a frame that holds the host's time."""
    return Received(HostTime(now_s), encode_host_time(now_s))


def _listen(
    port: Port, kind: Literal["port", "program"], label: str, settings: Settings
) -> Connection:
    try:
        if settings.fs_hz is not None and not RATES_HZ[0] <= settings.fs_hz <= RATES_HZ[1]:
            raise InputError(f"--fs must lie between {RATES_HZ[0]} and {RATES_HZ[1]} Hz.")
        source = open_source(
            port, settings.speaks, settings.fs_hz, settings.columns, settings.signal
        )
    except BaseException:
        port.close()
        raise

    def close() -> None:
        source.stop()
        port.close()

    poll = source.poll if isinstance(source, Session) else _with_time_marks(source, port)
    return Connection(
        kind=kind,
        label=label,
        poll=poll,
        elapsed_s=port.elapsed_s,
        close=close,
        port=port,
        notes=tuple(getattr(source, "notes", ())),
    )


def _profile(target: str, settings: Settings) -> Board:
    board = board_for(target, settings.board)
    if settings.sensor and board.ppg:
        return replace(board, ppg=replace(board.ppg, sensor=settings.sensor))
    return board


def _relaxed_subject(settings: Settings) -> Subject:
    """Make someone at rest, whose slow breathing swings the heart rate."""
    try:
        return Subject(settings.seed, **_RELAXED | settings.subject.given())
    except ValueError as error:
        raise InputError(str(error)) from error


def _with_time_marks(source: Source, port: Port) -> Callable[[], list[Received]]:
    """Add the marks that a session adds by itself, by which a timeline unwraps clock stamps."""
    marked_s = -math.inf

    def poll() -> list[Received]:
        nonlocal marked_s
        if port.elapsed_s() - marked_s < _MARK_EVERY_S:
            return source.poll()
        marked_s = port.elapsed_s()
        return [time_mark(marked_s), *source.poll()]

    return poll


def _on_bench(
    board: SimulatedBoard,
    kind: Literal["simulator", "file"],
    label: str,
    duration_s: float = math.inf,
    channel_names: dict[str, str] | None = None,
    notes: tuple[str, ...] = (),
) -> Connection:
    board.step_s = _STEP_S
    return Connection(
        kind=kind,
        label=label,
        poll=Session(board).poll,
        elapsed_s=board.elapsed_s,
        close=board.close,
        ended=lambda: board.elapsed_s() >= duration_s,
        port=board,
        channel_names=channel_names or {},
        notes=notes,
    )
