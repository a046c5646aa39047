"""Drive a target, check what it sends, and give the verdict."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np

from ..boards import Board
from ..errors import InputError
from ..hw_sim import Fault, Subject
from ..hw_sim.subject_settings import SubjectSettings
from ..hw_sim.targets.board import FirmwareCrashError, SimulatedBoard
from ..link.diagnosis import part_name
from ..link.frames import Block, HostTime, Status
from ..link.injection import Injection
from ..link.ports import Port
from ..link.session import NoHelloError, Session
from ..recording import Channel
from ..targets import simulate
from ..targets.serial_board import open_serial
from ..targets.simulation import SIMULATED, board_for
from ..toolchain.sources import load_board
from . import channel_fitting
from .channel_report import channel_report
from .checker import Checker
from .locate import locate
from .result import Verification

DEFAULT_SECONDS = 30.0
LONGEST_S = 7 * 24 * 3600

Progress = Callable[[float, float, int], None]
"""Told the seconds done, the seconds in all and the beats so far."""


def verify(
    *channels: Channel,
    target: str | Port = "micropython",
    board: str | Path | Board | None = None,
    seconds: float | None = None,
    faults: Sequence[Fault] = (),
    seed: int = 0,
    subject: Subject | SubjectSettings | None = None,
    firmware: str | Path | None = None,
    image: str | Path | None = None,
    progress: Progress | None = None,
) -> Verification:
    """Run the firmware and compare every stage of it with the host's kernels.

    A simulated target samples `channels` (an ECG, a PPG or both) through its sensor models, or
    else a synthetic subject. A port, by name or already open, has `channels` injected over the
    link, or else uses its own sensors.
    """
    recorded = channel_fitting.by_signal(channels)
    length_s = run_length_s(seconds, channel_fitting.duration_s(recorded) if recorded else None)
    run = _Run(length_s, progress)
    if isinstance(target, str) and target in SIMULATED:
        profile = board_for(target, board)
        settings = subject if isinstance(subject, SubjectSettings) else None
        own_subject = None if recorded or isinstance(subject, SubjectSettings) else subject
        source = own_subject or channel_fitting.subject_for(recorded, settings, seed)
        profile = channel_fitting.fitted_board(profile, recorded) if recorded else profile

        def power(faults: Sequence[Fault]) -> SimulatedBoard:
            return simulate(
                target, profile, source, faults=faults, seed=seed, firmware=firmware, image=image
            )

        return run.simulated(target, profile, power, faults)
    if faults or firmware or subject:
        raise InputError(
            "--fault and --firmware need a simulated target; for a real board, give --firmware "
            "to dicrotic flash."
        )
    own = None if board is None else load_board(board)
    if not isinstance(target, str):
        return run.connected("port", target, own, recorded)
    with closing(open_serial(target, own)) as port:
        return run.connected(target, port, own, recorded)


def verify_capture(path: str | Path, board: str | Path | Board | None = None) -> Verification:
    """Check the digests that a board put in a capture when it was recorded."""
    from ..link.capture import CaptureReader

    checker = Checker(None if board is None else load_board(board))
    reader = CaptureReader(Path(path))
    for frame in reader.frames():
        checker.add(frame)
    if checker.manifest is None:
        raise InputError(f"{Path(path).name} holds no samples; record it again.")
    return _verdict(checker, "capture", reader.decoder.lost_frames)


def run_length_s(seconds: float | None, recording_s: float | None = None) -> float:
    """Settle how long a run lasts."""
    if seconds is None:
        return DEFAULT_SECONDS if recording_s is None else recording_s
    if not 1 <= seconds <= LONGEST_S:
        raise InputError(f"--seconds must lie between 1 and {LONGEST_S} (a week), not {seconds:g}.")
    return min(seconds, recording_s or math.inf)


class _Run:
    """The ways of getting frames to a checker."""

    def __init__(self, seconds: float, progress: Progress | None) -> None:
        self._seconds = seconds
        self._progress = progress

    def simulated(
        self,
        target: str,
        profile: Board,
        power: Callable[[Sequence[Fault]], SimulatedBoard],
        faults: Sequence[Fault],
    ) -> Verification:
        with power(faults) as board:
            checker, session = Checker(profile, board), Session(board)
            try:
                self._listen(session, checker, patience_s=max(self._seconds, 5))
            except FirmwareCrashError as crash:
                checker.problem = checker.problem or _explain_crash(str(crash))
            except NoHelloError:
                checker.problem = "The firmware never said hello."
            measurements = board.measurements()
        if checker.mismatch:
            with power(()) as board:
                _narrow(checker, board)
        lost_frames = session.decoder.lost_frames
        return _verdict(checker, target, lost_frames, measurements=measurements, name=profile.name)

    def connected(
        self, target: str, port: Port, profile: Board | None, recorded: dict[str, Channel]
    ) -> Verification:
        simulated = port if isinstance(port, SimulatedBoard) and not recorded else None
        checker, session = Checker(profile, simulated), Session(port)
        try:
            if recorded:
                self._inject(Injection(port), checker, recorded)
            else:
                self._listen(session, checker, patience_s=5)
            if checker.mismatch:
                _narrow(checker, port)
        finally:
            session.stop()
        return _verdict(checker, target, session.decoder.lost_frames, only=list(recorded))

    def _listen(self, session: Session, checker: Checker, patience_s: float) -> None:
        began_s = session.port.elapsed_s()
        for frame, _ in session.frames(self._seconds, patience_s):
            checker.add(frame)
            if checker.problem:
                return
            if isinstance(frame, HostTime):
                self._tell(frame.elapsed_s - began_s, checker)
            elif isinstance(frame, Status) and checker.timeline.sampled_s >= self._seconds:
                return

    def _inject(self, injection: Injection, checker: Checker, recorded: dict[str, Channel]) -> None:
        checker.add(injection.hello)
        manifest = injection.hello.manifest
        channel_fitting.check_inputs(manifest["board"], list(checker.beat_logs), recorded)
        names = [name for name in recorded if name in checker.beat_logs]
        for done, name in enumerate(names):
            fs_hz = manifest["channels"][name]["fs_hz"]
            blocks = channel_fitting.injected_blocks(
                recorded[name], fs_hz, self._seconds, manifest["block"]
            )
            for lanes in blocks:
                block = injection.send(name, lanes)[-1]
                assert isinstance(block, Block)
                checker.add(block)
                if not np.array_equal(block.lanes, lanes):
                    checker.problem = (
                        f"The block at sample {block.index} was damaged on its way to the board."
                    )
                if checker.problem:
                    return
                self._tell((done * self._seconds + block.index / fs_hz) / len(names), checker)

    def _tell(self, done_s: float, checker: Checker) -> None:
        if self._progress:
            beats = max(map(len, checker.beat_logs.values()), default=0)
            self._progress(min(done_s, self._seconds), self._seconds, beats)


def _narrow(checker: Checker, port: Port) -> None:
    assert checker.mismatch
    checker.mismatch = locate(port, checker.mirrors[checker.mismatch.channel], checker.mismatch)
    checker.problem = str(checker.mismatch)


def _explain_crash(traceback: str) -> str:
    places = re.findall(r'File "(firmware/[^"]+)", line (\d+)(?:, in (\w+))?', traceback)
    path, line, function = places[-1] if places else ("", "", "")
    where = (f" at {path} line {line}" if path else "") + (f", in {function}" if function else "")
    cause = traceback.splitlines()[-1].rstrip(".")
    if cause.startswith(("SyntaxError", "IndentationError", "ImportError")):
        raise InputError(f"The firmware does not load{where} ({cause}); correct it and run again.")
    if cause.startswith("MemoryError"):
        cause = "it allocated while streaming, or a value passed ±2³⁰"
    return f"The firmware stopped{where}: {cause}."


def _verdict(
    checker: Checker,
    target: str,
    lost_frames: int,
    *,
    measurements: dict[str, float] | None = None,
    name: str = "",
    only: Sequence[str] = (),
) -> Verification:
    names = [channel for channel in checker.beat_logs if not only or channel in only]
    problem = checker.problem or checker.unproved(names)
    tracks = [checker.timeline.tracks[channel] for channel in names]
    spans_s = [time_s for track in tracks for span in track.spans_s() for time_s in span]
    return Verification(
        bit_exact=problem is None,
        problem=problem,
        mismatch=checker.mismatch,
        target=target,
        board=name or str((checker.manifest or {}).get("board", "")),
        sensor=part_name(checker.status) if checker.status else None,
        seconds=max(spans_s, default=0) - min(spans_s, default=0),
        channels={channel: channel_report(checker, channel) for channel in names},
        sensor_checked=checker.checks_origin,
        lost_frames=lost_frames,
        readings=checker.reading_log.readings(),
        measurements=measurements or {},
    )
