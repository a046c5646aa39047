"""Random fault schedules, and one long run, checked for silent corruption and growth in memory.

    python benchmarks/fault_campaign.py [--schedules 1000] [--hours 24] [--target micropython]

A run passes if every stage is bit-exact, every sample received is the sensor's or follows a marked
gap, and both channels are being checked again at its end. Memory is the process's resident size;
the firmware's own heap is locked throughout.
"""

import argparse
import resource
import sys
from dataclasses import replace

import dicrotic
from dicrotic.hw_sim import Fault, random_schedule
from dicrotic.targets.simulation import board_for
from dicrotic.verification import Verification

SCHEDULE_S = 20
FAULTS_EVERY_S = 600
RECOVERY_S = 2.5


def failure(result: Verification, seconds: float) -> str | None:
    """Say what went wrong, if anything did."""
    for name, report in result.channels.items():
        if not result.problem and report.checked_until_s < seconds - RECOVERY_S:
            return f"the {name} did not recover"
    return result.problem


def campaign(target: str, count: int) -> int:
    """Run the schedules, on each sensor in turn, and return the number that failed."""
    board = board_for(target, None)
    assert board.ppg
    failed = gaps = samples = 0
    for seed in range(count):
        ppg = replace(board.ppg, sensor=("max30100", "max30102")[seed % 2])
        faults = random_schedule(seed, SCHEDULE_S)
        result = dicrotic.verify(
            target=target,
            board=replace(board, ppg=ppg),
            seconds=SCHEDULE_S,
            faults=faults,
            seed=seed,
        )
        gaps, samples = gaps + result.gaps, samples + result.samples
        if problem := failure(result, SCHEDULE_S):
            failed += 1
            print(f"seed {seed}: {problem}", flush=True)
    print(f"{count} schedules: {failed} failed; {samples} samples, {gaps} gaps", flush=True)
    return failed


def soak(target: str, hours: float) -> int:
    """Run with a burst of faults every ten minutes, and return 1 if that failed."""
    seconds = hours * 3600
    faults: list[Fault] = [
        replace(fault, start_s=fault.start_s + start_s)
        for start_s in range(0, int(seconds) - SCHEDULE_S, FAULTS_EVERY_S)
        for fault in random_schedule(start_s, SCHEDULE_S)
        if fault.name != "clock-error"
    ]
    peak_mb: dict[int, float] = {}

    def note_memory(done_s: float, total_s: float, _beats: int) -> None:
        peak_mb[int(8 * done_s / total_s)] = (
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        )

    result = dicrotic.verify(target=target, seconds=seconds, faults=faults, progress=note_memory)
    problem = failure(result, seconds)
    print(f"{hours:g} h, {len(faults)} faults: {problem or 'passed'}; ", end="")
    print(f"{result.samples} samples, {result.gaps} gaps, {result.beats} beats")
    print("peak memory after each eighth, MB:", *(f"{peak_mb[i]:.0f}" for i in range(8)))
    return int(problem is not None)


def main() -> int:
    """Run what was asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--schedules", type=int, default=1000)
    parser.add_argument("--hours", type=float, default=24)
    parser.add_argument("--target", default="micropython")
    arguments = parser.parse_args()
    failed = soak(arguments.target, arguments.hours) if arguments.hours else 0
    return int(bool(failed + campaign(arguments.target, arguments.schedules)))


if __name__ == "__main__":
    sys.exit(main())
