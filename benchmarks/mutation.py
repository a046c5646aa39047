"""Change the firmware at random, and count how often plain `verify` notices.

    python benchmarks/mutation.py [DATA_FOLDER] [--each 20] [--files NAME ...] [--seed 0]

It takes `--each` mutants of every driver, and of every kernel in the profile. Many change nothing,
such as those of a guard that no signal reaches. To tell, a kernel's mutant meets four other seeds'
signals and any recordings in DATA_FOLDER, and a driver's that `verify` passed meets random faults
with each part. It exits with 1 unless 95 % of the mutants that
change an output are caught, and 90 % in every kernel.
"""

import argparse
import functools
import random
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from mutants import mutants

import dicrotic
from dicrotic.arrays import Words
from dicrotic.boards import Board
from dicrotic.errors import InputError
from dicrotic.firmware.chains import chain_for
from dicrotic.hw_sim import random_schedule
from dicrotic.hw_sim.targets.board import FirmwareCrashError
from dicrotic.link.frames import Status
from dicrotic.link.session import NoHelloError, Session
from dicrotic.targets import simulate
from dicrotic.toolchain.setups import channel_setups
from dicrotic.toolchain.sources import SHIPPED_FIRMWARE, load_board
from dicrotic.verification.channel_fitting import injected_blocks
from dicrotic.verification.checker import Checker
from dicrotic.verification.stress.pool import random_runs
from dicrotic.verification.stress.sources import probed_chains
from dicrotic.verification.stress.sweep import disagreement, swept_signals

OTHER_SEEDS = range(101, 105)
RECORDINGS = {"ecg": ("mitdb/2*.hea", "nstdb/*e06.hea"), "ppg": ("bidmc/*_Signals.csv.gz",)}
RECORDING_S = 480
SCHEDULES, SCHEDULE_S = 8, 12
# A driver that polls a little earlier or later is not wrong.
TIMING_SLACK_S = 0.03
OVERALL_PERCENT, KERNEL_PERCENT = 95, 90


@functools.cache
def other_signals(board: Board, channel: str, data: Path | None) -> list[Words]:
    """Give signals that `verify` has not used."""
    setup = channel_setups(board)[channel]
    signals = [
        signal
        for seed in OTHER_SEEDS
        for signal in swept_signals(setup, random_runs(setup, seed, 800), 4, seed)
    ]
    patterns = RECORDINGS.get(channel, ())
    for path in sorted(path for pattern in patterns if data for path in data.glob(pattern)):
        recorded = dicrotic.read(path).select(signal=channel)
        signals.append(np.hstack(list(injected_blocks(recorded, setup["fs_hz"], RECORDING_S, 32))))
    return signals


def kernel_differs(board: Board, firmware: Path, data: Path | None) -> bool:
    """Say whether any stage's output changes. A chain that cannot be tried counts as changed."""
    setups = channel_setups(board)
    shipped = probed_chains(SHIPPED_FIRMWARE, setups)
    return any(
        chain is None or disagreement(chain, setups[name], signal) is not None
        for name, chain in probed_chains(firmware, setups).items()
        if chain is not shipped[name]
        for signal in other_signals(board, name, data)
    )


def behaviour(board: Board, firmware: Path, seed: int) -> tuple[list[object], list[float]]:
    """Give what a run under random faults must repeat exactly, and the times of its samples."""
    assert board.ppg
    sensor = ("max30100", "max30102")[seed % 2]
    board = replace(board, ppg=replace(board.ppg, sensor=sensor))
    faults = random_schedule(seed, SCHEDULE_S)
    statuses: dict[Status, None] = {}
    with simulate("micropython", board, faults=faults, seed=seed, firmware=firmware) as running:
        checker = Checker(board, running)
        for frame, _ in Session(running).frames(SCHEDULE_S, SCHEDULE_S):
            checker.add(frame)
            if isinstance(frame, Status):
                statuses[replace(frame, index=0)] = None
        assert running.bench.sensor
        exact = [checker.problem, list(statuses), running.bench.sensor.setup]
    tracks = checker.timeline.tracks.values()
    return exact, [time_s for track in tracks for span in track.spans_s() for time_s in span]


shipped_behaviour = functools.cache(behaviour)


def driver_differs(board: Board, firmware: Path) -> bool:
    """Say whether the samples, the gaps, the status or the part's settings change."""
    for seed in range(SCHEDULES):
        expected, expected_s = shipped_behaviour(board, SHIPPED_FIRMWARE, seed)
        try:
            exact, times_s = behaviour(board, firmware, seed)
        except (FirmwareCrashError, NoHelloError):
            return True
        if (exact, len(times_s)) != (expected, len(expected_s)):
            return True
        if not np.allclose(times_s, expected_s, rtol=0, atol=TIMING_SLACK_S):
            return True
    return False


def outcome(board: Board, path: str, text: str, data: Path | None) -> str:
    """Run plain `verify` on the firmware with one file replaced."""
    with tempfile.TemporaryDirectory() as folder:
        firmware = Path(folder, "firmware")
        shutil.copytree(SHIPPED_FIRMWARE, firmware, ignore=shutil.ignore_patterns("__pycache__"))
        (firmware / path).write_text(text, encoding="utf-8")
        try:
            if path.startswith("kernels") and not kernel_differs(board, firmware, data):
                return "unchanged"
            if not dicrotic.verify(board=board, firmware=firmware, stress=True).bit_exact:
                return "caught"
        except InputError:
            return "refused"
        if path.startswith("kernels"):
            return "survived"
        return "survived" if driver_differs(board, firmware) else "unchanged"


def paths(board: Board) -> Iterator[str]:
    """Name the profile's kernels, then the drivers."""
    stages = (stage for setup in channel_setups(board).values() for stage in chain_for(setup))
    yield from sorted({f"kernels/{stage.kernel}.py" for stage in stages})
    yield from sorted(f"drivers/{path.name}" for path in SHIPPED_FIRMWARE.glob("drivers/[a-z]*.py"))


def report(name: str, counts: Counter[str]) -> float:
    """Print a row, and give the share caught."""
    changing = counts["caught"] + counts["survived"]
    percent = 100 * counts["caught"] / changing if changing else 100
    others = f"{counts['unchanged']} changed nothing, {counts['refused']} did not load"
    print(f"{name:30} {counts['caught']:4} of {changing:4} caught {percent:6.1f} %   {others}")
    sys.stdout.flush()
    return percent


def main() -> int:
    """Print each survivor, and a row for each file."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path)
    parser.add_argument("--each", type=int, default=20)
    parser.add_argument("--files", nargs="+", metavar="NAME", help="Such as qrs_picker or parts.")
    parser.add_argument("--board", default="pico")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    board = load_board(arguments.board)
    if problem := dicrotic.verify(board=board, stress=True).problem:
        sys.exit(f"The firmware fails with no mutant in it. {problem}")
    total: Counter[str] = Counter()
    passed = True
    for path in paths(board):
        if Path(path).stem not in (arguments.files or [Path(path).stem]):
            continue
        chosen = mutants((SHIPPED_FIRMWARE / path).read_text("utf-8"))
        random.Random(f"{arguments.seed} {path}").shuffle(chosen)
        counts: Counter[str] = Counter()
        for mutant in chosen[: arguments.each]:
            counts[result := outcome(board, path, mutant.text, arguments.data)] += 1
            if result == "survived":
                change = f"{mutant.before} -> {mutant.after}"
                print(f"  survived: {path} line {mutant.line}: {change}", flush=True)
        passed &= report(path, counts) >= KERNEL_PERCENT or path.startswith("drivers")
        total += counts
    return 0 if report("all", total) >= OVERALL_PERCENT and passed else 1


if __name__ == "__main__":
    sys.exit(main())
