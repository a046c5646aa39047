"""Time the reading of long CSV logs beside pandas, which only parses.

python benchmarks/reading.py [HOURS]
"""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import dicrotic

FS_HZ = 100
RUNS = 2


def write_log(path: Path, hours: float) -> None:
    """Write time in ms and two 18-bit channels, a minute at a time."""
    rng = np.random.default_rng(0)
    rows = np.arange(60 * FS_HZ)
    with path.open("w") as stream:
        stream.write("time_ms,red,ir\n")
        for minute in range(round(60 * hours)):
            times_ms = (minute * len(rows) + rows) * 1000 // FS_HZ
            counts = rng.integers(100_000, 101_000, (2, len(rows)))
            stream.writelines(map("{},{},{}\n".format, times_ms.tolist(), *counts.tolist()))


def best_cpu_s(job: Callable[[], object]) -> float:
    times_s = []
    for _ in range(RUNS):
        start_s = time.process_time()
        job()
        times_s.append(time.process_time() - start_s)
    return min(times_s)


def main(hours: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        write_log(path, hours)
        ours_s = best_cpu_s(lambda: dicrotic.read(path))
        peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        pandas_s = best_cpu_s(lambda: pd.read_csv(path))
        print(f"{hours:g} h at {FS_HZ} Hz, {path.stat().st_size / 1e6:.0f} MB")
    print(f"dicrotic.read    {ours_s:.2f} s, peak memory {peak_mb:.0f} MB")
    print(f"pandas.read_csv  {pandas_s:.2f} s; ratio {ours_s / pandas_s:.1f}")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 24)
