"""Choose the parts of a verification that suit a target, and run them in turn."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from ..boards import Board
from ..errors import InputError
from ..hw_sim import Bench, Fault, Subject
from ..hw_sim.subject_settings import SubjectSettings
from ..hw_sim.targets.board import SimulatedBoard
from ..hw_sim.targets.micropython import MicroPythonBoard
from ..link.ports import Port
from ..recording import Channel
from ..targets import simulate
from ..targets.serial_board import open_serial
from ..targets.simulation import EMULATED, SIMULATED, board_for, check_image, start_on
from ..toolchain.project import open_project
from ..toolchain.sources import firmware_folder, load_board
from . import channel_fitting
from .result import Verification
from .run import Progress, Run

DEFAULT_SECONDS = 30.0
LONGEST_S = 7 * 24 * 3600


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
    stress: bool = False,
    count_branches: bool = False,
    project: str | Path | None = None,
) -> Verification:
    """Run the firmware and compare every stage of it with the host's kernels.

    A simulated target samples `channels` (an ECG, a PPG or both) through its sensor models, or
    else a synthetic subject. A port, by name or already open, has `channels` injected over the
    link, or else uses its own sensors. With `stress`, the stress vectors follow, and on a simulated
    target the driver exercises. With that or `count_branches`, the scope counts the branches.
    """
    check_image(target, image)
    recorded = channel_fitting.by_signal(channels)
    length_s = run_length_s(seconds, channel_fitting.duration_s(recorded) if recorded else None)
    run = Run(length_s, seed, progress, stress or count_branches)
    with _within(project, board) as board:
        if isinstance(target, str) and target in (*SIMULATED, *EMULATED):
            profile = board_for(target, board)
            profile = channel_fitting.fitted_board(profile, recorded) if recorded else profile
            settings = subject if isinstance(subject, SubjectSettings) else None
            own_subject = None if recorded or isinstance(subject, SubjectSettings) else subject
            source = own_subject or channel_fitting.subject_for(recorded, settings, seed)
            run.firmware = firmware_folder(firmware)

            def power(faults: Sequence[Fault]) -> SimulatedBoard:
                options = {"firmware": firmware, "image": image}
                sampler = "micropython" if target in EMULATED else target
                return simulate(sampler, profile, source, faults=faults, seed=seed, **options)

            def boot(bench: Bench, variant: Board) -> SimulatedBoard:
                return start_on(bench, target, variant, firmware, image)

            if target in EMULATED:
                with power(faults) as sampling:
                    run.on_machine_code(target, profile, sampling, stress)
                return run.verdict(target, "machine code")
            run.on_bench(profile, power, faults)
            if stress:
                run.stress_anew(lambda: power(()))
                run.exercise_drivers(profile, boot)
            return run.verdict(target, "bytecode" if target == "micropython" else "machine code")
        if faults or firmware or subject:
            raise InputError(
                "--fault and --firmware need a simulated target; for a real board, give "
                "--firmware to dicrotic flash."
            )
        own = None if board is None else load_board(board)
        if not isinstance(target, str):
            run.on_port(target, own, recorded, stress)
            return run.verdict("port", _code_of(target))
        with closing(open_serial(target, own)) as port:
            run.on_port(port, own, recorded, stress)
        return run.verdict(target)


def verify_capture(
    path: str | Path,
    board: str | Path | Board | None = None,
    count_branches: bool = False,
    project: str | Path | None = None,
) -> Verification:
    """Check the digests that a board put in a capture when it was recorded."""
    run = Run(math.inf, 0, None, count_branches)
    with _within(project, board) as board:
        run.from_capture(Path(path), None if board is None else load_board(board))
        return run.verdict("capture")


def run_length_s(seconds: float | None, recording_s: float | None = None) -> float:
    """Settle how long a run lasts."""
    if seconds is None:
        return DEFAULT_SECONDS if recording_s is None else recording_s
    if not 1 <= seconds <= LONGEST_S:
        raise InputError(f"--seconds must lie between 1 and {LONGEST_S} (a week), not {seconds:g}.")
    return min(seconds, recording_s or math.inf)


def _code_of(port: Port) -> str | None:
    """Say what a board runs. Behind a mere port there may be a virtual board, with either."""
    if not isinstance(port, SimulatedBoard):
        return None
    return "bytecode" if isinstance(port, MicroPythonBoard) else "machine code"


@contextmanager
def _within(
    project: str | Path | None, board: str | Path | Board | None
) -> Iterator[str | Path | Board | None]:
    """Open a project if one is named, and give the board to use: its profile, by default."""
    if project is None:
        yield board
    else:
        with open_project(project) as opened:
            yield board or opened.profile
