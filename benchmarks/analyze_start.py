"""`dicrotic analyze` on 300 intervals, against importing NumPy.

python benchmarks/analyze_start.py [--repeats 7]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np


def cost_s(arguments: tuple[str, ...], folder: str) -> tuple[float, float]:
    """Run Python, and give the wall time and the CPU time. Windows reports no CPU time."""
    # Both sides run from bytecode, as installed packages do.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
    before, started = os.times(), time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True, env=environment)
    wall_s, after = time.perf_counter() - started, os.times()
    used_s = after.children_user + after.children_system
    return wall_s, used_s - before.children_user - before.children_system


def main() -> None:
    """Print the best of several runs of each, taken in turn."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=7)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "rr.txt")
        noise_ms = np.random.default_rng(0).normal(0, 15, 300)
        np.savetxt(path, 800 + 40 * np.sin(1.3 * np.arange(300)) + noise_ms, "%d")
        commands = (("-c", "import numpy"), ("-m", "dicrotic", "analyze", str(path)))
        costs = [[cost_s(each, folder) for each in commands] for _ in range(1 + repeats)]
    best = np.min(costs[1:], axis=0)
    for name, (numpy_s, analyze_s) in zip(("Wall", "CPU"), best.T, strict=True):
        if numpy_s:
            ratio = analyze_s / numpy_s
            print(f"{name}: {analyze_s:.2f} s against {numpy_s:.2f} s, {ratio:.1f} times")


if __name__ == "__main__":
    main()
