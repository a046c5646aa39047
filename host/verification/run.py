"""The parts of a verification, and the verdict on them. A part is skipped after a problem."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..arrays import Words
from ..boards import Board
from ..errors import InputError
from ..firmware.chains import LANES, chain_for
from ..hw_sim import Fault
from ..hw_sim.targets.board import FirmwareCrashError, SimulatedBoard
from ..link.diagnosis import part_name
from ..link.frames import Block, Frame, HostTime, Status
from ..link.injection import Injection, NoAnswerError
from ..link.ports import Port
from ..link.session import NoHelloError, Session
from ..recording import Channel
from ..toolchain.project import current_project, review_mirrors
from ..toolchain.setups import Setup
from ..toolchain.sources import firmware_folder
from . import channel_fitting, driver_exercises, health
from .channel_report import channel_report
from .checker import Checker
from .locate import locate
from .machine_code.check import MachineCode
from .result import Mismatch, Scope, Verification
from .stress.branches import taken_branches
from .stress.injecting import Feed, injecting_into, run_stress
from .stress.sources import own_setups
from .unused_edits import unused_edits

Progress = Callable[[float, float, int], None]
"""Told the seconds done, the seconds in all and the beats so far. Stress counts from 0 again."""

_UNDER_STRESS = "Under the stress vectors: "


class Run:
    """Begin with `on_bench`, `on_port` or `from_capture`, which make the calm run."""

    def __init__(
        self, seconds: float, seed: int, progress: Progress | None, count_branches: bool
    ) -> None:
        self.firmware: Path | None = None
        """The source of what the target runs, where that is known."""
        self._seconds, self._seed, self._progress = seconds, seed, progress
        self._checker = Checker()
        self._injected: list[str] = []
        self._name = ""
        self._lost_frames = 0
        self._measurements: dict[str, float] = {}
        self._scope = Scope()
        self._mirror_notes: dict[str, None] = {}
        self._count_branches = count_branches
        self._branches: dict[str, bool] | None = {}

    def on_bench(
        self,
        profile: Board,
        power: Callable[[Sequence[Fault]], SimulatedBoard],
        faults: Sequence[Fault],
    ) -> None:
        """Let a simulated board sample its sensors."""
        self._name = profile.name
        with power(faults) as board:
            self._checker, session = Checker(profile, board), Session(board)
            with self._surviving():
                self._listen(session, patience_s=max(self._seconds, 5))
            self._measurements = board.measurements()
        self._lost_frames = session.decoder.lost_frames
        if self._checker.mismatch:
            with power(()) as board, self._surviving():
                self._narrow(board)

    def on_port(
        self, port: Port, profile: Board | None, recorded: dict[str, Channel], stress: bool
    ) -> None:
        """Inject the recorded channels or, with none, let the board sample its sensors."""
        simulated = port if isinstance(port, SimulatedBoard) and not recorded else None
        self._checker, session = Checker(profile, simulated), Session(port)
        self._injected = list(recorded)
        try:
            if recorded:
                self._inject(Injection(port), recorded)
            else:
                self._listen(session, patience_s=5)
            if self._checker.mismatch:
                self._narrow(port)
            if stress:
                with injecting_into(port) as feed:
                    self._stress(feed)
        finally:
            session.stop()
        self._lost_frames = session.decoder.lost_frames

    def from_capture(self, path: Path, profile: Board | None) -> None:
        """Take the frames of a capture."""
        from ..link.capture import CaptureReader

        self._checker, reader = Checker(profile), CaptureReader(path)
        for frame in reader.frames():
            self._checker.add(frame)
        if self._checker.manifest is None:
            raise InputError(f"{path.name} holds no samples; record it again.")
        self._lost_frames = reader.decoder.lost_frames

    def on_machine_code(
        self, architecture: str, profile: Board, board: SimulatedBoard, stress: bool
    ) -> None:
        """Let a board sample its sensors in bytecode, and give the same to the machine code."""
        assert self.firmware
        self._name, session = profile.name, Session(board)
        setups = own_setups(profile, self.firmware)
        self._checker = checker = Checker(profile, board)

        def follow(frame: Frame) -> None:
            mirror = checker.mirrors.get(frame.channel) if isinstance(frame, Block) else None
            if isinstance(frame, Block) and mirror and (mirror.following or checker.mismatch):
                self._differ(code.follow(frame))

        with closing(MachineCode(architecture, self.firmware, setups)) as code:
            with self._surviving():
                self._listen(session, max(self._seconds, 5), follow)
            with self._surviving():
                self._differ(code.catch_up())
            if stress:
                with self._surviving(_UNDER_STRESS):
                    self._stress(code.feed)
        self._lost_frames = session.decoder.lost_frames

    def stress_anew(self, power: Callable[[], Port]) -> None:
        """Inject the stress vectors into a board that has just been switched on."""
        if self._problem():
            return
        with (
            closing(power()) as board,
            self._surviving(_UNDER_STRESS),
            injecting_into(board) as feed,
        ):
            self._stress(feed)

    def exercise_drivers(self, profile: Board, boot: driver_exercises.Boot) -> None:
        """Take the drivers through trouble, with each part."""
        for variant in driver_exercises.exercised_boards(profile):
            if self._problem():
                return
            name = driver_exercises.exercise_name(variant)
            where = f"The driver failed its exercise with the {name.partition(':')[0]}. "
            with self._surviving(where):
                if problem := driver_exercises.exercise(variant, boot, self._seed):
                    self._checker.problem = where + problem
            self._scope = replace(
                self._scope, driver_exercises=(*self._scope.driver_exercises, name)
            )

    def verdict(self, target: str, code: str | None = None) -> Verification:
        """Sum up. All but the problem and the scope describe the calm run."""
        scope = self._final_scope(target, code)
        checker, problem = self._checker, self._problem()
        if problem and (project := current_project()):
            problem = project.with_own_paths(problem)
        reports = {name: channel_report(checker, name) for name in self._channels()}
        tracks = [checker.timeline.tracks[name] for name in reports]
        spans_s = [time_s for track in tracks for span in track.spans_s() for time_s in span]
        missing = {name: health.missing_s(checker, name, not self._injected) for name in reports}
        findings = [
            finding
            for name, report in reports.items()
            for finding in health.findings(checker, name, report, missing[name])
        ]
        return Verification(
            bit_exact=problem is None,
            problem=problem,
            mismatch=checker.mismatch,
            target=target,
            board=self._name or str((checker.manifest or {}).get("board", "")),
            sensor=part_name(checker.status) if checker.status else None,
            seconds=max(spans_s, default=0) - min(spans_s, default=0),
            channels=reports,
            sensor_checked=checker.checks_origin,
            lost_frames=self._lost_frames,
            readings=checker.reading_log.readings(),
            measurements=self._measurements,
            scope=scope,
            mirror_notes=tuple(self._mirror_notes),
            findings=tuple(findings) if reports else ("No channel gave samples.",),
            lost_percent={
                name: health.lost_percent(reports[name], missing[name]) for name in reports
            },
        )

    def _stress(self, feed: Feed) -> None:
        if self._problem():
            return
        setups = self._checker.setups
        try:
            stressed = run_stress(feed, setups, self.firmware, self._seed, self._tell_share)
        except (NoAnswerError, NoHelloError):
            self._checker.problem = "The board stopped answering during the stress vectors."
            return
        self._differ(stressed.mismatch)
        self._scope = replace(
            self._scope, stress_samples=stressed.samples, swept_samples=stressed.swept_samples
        )
        self._cover(setups, stressed.vectors)

    def _differ(self, mismatch: Mismatch | None) -> None:
        if mismatch:
            self._checker.mismatch, self._checker.problem = mismatch, str(mismatch)

    def _channels(self) -> list[str]:
        return [name for name in self._checker.beat_logs if name in (self._injected or [name])]

    def _problem(self) -> str | None:
        return self._checker.problem or self._checker.unchecked(self._channels())

    def _cover(self, setups: dict[str, Setup], signals: dict[str, list[Words]]) -> None:
        """Add the kernels that these signals went through, and the branches that they took."""
        kernels = {stage.kernel for name in signals for stage in chain_for(setups[name])}
        self._scope = replace(self._scope, kernels=tuple(sorted({*self._scope.kernels, *kernels})))
        self._review_mirrors(setups, signals)
        taken = None
        if self._count_branches and not self._problem():
            taken = taken_branches(self.firmware or firmware_folder(), setups, signals)
        if taken is None or self._branches is None:
            self._branches = None
            return
        for branch, was_taken in taken.items():
            self._branches[branch] = was_taken or self._branches.get(branch, False)

    def _review_mirrors(self, setups: dict[str, Setup], signals: dict[str, list[Words]]) -> None:
        """Check the mirrors that a project's author wrote, and note what the others check."""
        for name, vectors in signals.items():
            for vector in vectors if current_project() else ():
                lanes = dict(zip(LANES[name], vector, strict=True))
                notes, differs = review_mirrors(chain_for(setups[name]), lanes)
                self._mirror_notes |= dict.fromkeys(notes)
                self._checker.problem = self._checker.problem or differs

    def _final_scope(self, target: str, code: str | None) -> Scope:
        mirrors = self._checker.mirrors
        calm = {
            name: [mirror.excerpt()] for name, mirror in mirrors.items() if mirror.checked_samples
        }
        self._cover(self._checker.setups, calm)
        samples = sum(mirrors[name].checked_samples for name in self._channels())
        scope = replace(self._scope, code=code, samples=samples)
        if self.firmware:
            scope = replace(scope, unused_edits=unused_edits(self.firmware, target, scope.kernels))
        if not self._branches:
            return scope
        untaken = tuple(name for name, taken in self._branches.items() if not taken)
        percent = 100 * (1 - len(untaken) / len(self._branches))
        return replace(scope, branches_percent=percent, untaken_branches=untaken)

    @contextmanager
    def _surviving(self, where: str = "") -> Iterator[None]:
        """Make a simulated board's crash the problem."""
        try:
            yield
        except FirmwareCrashError as crash:
            self._checker.problem = self._checker.problem or where + explain_crash(str(crash))
        except NoHelloError:
            self._checker.problem = f"{where}The firmware never said hello."

    def _listen(
        self, session: Session, patience_s: float, follow: Callable[[Frame], None] | None = None
    ) -> None:
        checker, began_s = self._checker, session.port.elapsed_s()
        for frame, _ in session.frames(self._seconds, patience_s):
            checker.add(frame)
            if follow:
                follow(frame)
            if checker.problem:
                return
            if isinstance(frame, HostTime):
                self._tell(frame.elapsed_s - began_s)
            elif isinstance(frame, Status) and checker.timeline.sampled_s >= self._seconds:
                return
        checker.add(HostTime(session.port.elapsed_s()))

    def _inject(self, injection: Injection, recorded: dict[str, Channel]) -> None:
        checker, manifest = self._checker, injection.hello.manifest
        checker.add(injection.hello)
        channel_fitting.check_inputs(manifest["board"], list(checker.beat_logs), recorded)
        names = self._channels()
        for done, name in enumerate(names):
            fs_hz = manifest["channels"][name]["fs_hz"]
            whole = _lanes(recorded, name, fs_hz, self._seconds)
            for lanes in injection.blocks(whole):
                block = injection.send(name, lanes)[-1]
                assert isinstance(block, Block)
                checker.add(block)
                if not np.array_equal(block.lanes, lanes):
                    checker.problem = (
                        f"The block at sample {block.index} was damaged on its way to the board."
                    )
                if checker.problem:
                    return
                self._tell((done * self._seconds + block.index / fs_hz) / len(names))

    def _narrow(self, port: Port) -> None:
        checker = self._checker
        assert checker.mismatch
        checker.mismatch = locate(port, checker.mirrors[checker.mismatch.channel], checker.mismatch)
        checker.problem = str(checker.mismatch)

    def _tell(self, done_s: float) -> None:
        if self._progress:
            beats = max(map(len, self._checker.beat_logs.values()), default=0)
            self._progress(min(done_s, self._seconds), self._seconds, beats)

    def _tell_share(self, done: float, total: float) -> None:
        self._tell(self._seconds * done / total)


def _lanes(recorded: dict[str, Channel], name: str, fs_hz: int, seconds: float) -> Words:
    lanes = np.hstack(list(channel_fitting.injected_blocks(recorded[name], fs_hz, seconds, 32)))
    if name == "ppg" and "red" in recorded:
        lanes[1] = _lanes({name: recorded["red"]}, name, fs_hz, seconds)[0]
    return lanes


def explain_crash(traceback: str) -> str:
    """Say where the firmware stopped and why. One that does not even load is bad input."""
    places = re.findall(r'File "(firmware/[^"]+)", line (\d+)(?:, in (\w+))?', traceback)
    path, line, function = places[-1] if places else ("", "", "")
    where = (f" at {path} line {line}" if path else "") + (f", in {function}" if function else "")
    cause = traceback.splitlines()[-1].rstrip(".")
    if cause.startswith(("SyntaxError", "IndentationError", "ImportError")):
        raise InputError(f"The firmware does not load{where} ({cause}); correct it and run again.")
    if cause.startswith("MemoryError"):
        cause = "it allocated while streaming, or a value passed ±2³⁰"
    return f"The firmware stopped{where}: {cause}."
