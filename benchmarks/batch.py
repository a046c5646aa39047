"""Time `dicrotic batch` from start to end with one worker and with two.

python benchmarks/batch.py [FOLDER] [--jobs analyze score sweep] [--runs N]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from recordings import DATA


def timed_run(folder: Path, job: str, workers: int) -> tuple[float, bytes]:
    """Give the wall time, start-up included, and the table."""
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "table.csv")
        flags = ["--job", job, "--workers", str(workers), "-o", str(output)]
        start_s = time.perf_counter()
        command = [sys.executable, "-m", "dicrotic", "batch", str(folder), *flags]
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - start_s, output.read_bytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=DATA / "mitdb")
    parser.add_argument("--jobs", nargs="+", default=["analyze", "score", "sweep"])
    parser.add_argument("--runs", type=int, default=2)
    arguments = parser.parse_args()
    print(f"{arguments.folder.name}, best of {arguments.runs}; load {os.getloadavg()[0]:.1f}")
    print("job      1 worker  2 workers  gain  tables")
    for job in arguments.jobs:
        runs = [timed_run(arguments.folder, job, n) for n in (1, 2) * arguments.runs]
        one_s, two_s = (min(seconds for seconds, _ in runs[first::2]) for first in (0, 1))
        tables = "identical" if len({table for _, table in runs}) == 1 else "DIFFERENT"
        print(f"{job:8} {one_s:6.1f} s  {two_s:7.1f} s  {one_s / two_s:4.2f}  {tables}", flush=True)


if __name__ == "__main__":
    main()
