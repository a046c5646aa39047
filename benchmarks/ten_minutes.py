"""Ten simulated minutes on each MicroPython profile, with each pulse sensor.

python benchmarks/ten_minutes.py [PROFILE ...]
"""

import sys
import time
from dataclasses import replace

import dicrotic
from dicrotic import boards

SECONDS = 600


def main() -> int:
    """Print a row a run. Fail if one lost samples or was not bit-exact."""
    profiles = [boards.load(name) for name in sys.argv[1:] or boards.names()]
    failed = False
    print("profile   sensor    bit-exact  gaps  beats  latest ECG sample µs  × real time")
    for board in (each for each in profiles if each.family == "micropython" and each.ppg):
        for sensor in ("max30100", "max30102"):
            began_s = time.process_time()
            fitted = replace(board, ppg=replace(board.ppg, sensor=sensor))
            result = dicrotic.verify(board=fitted, seconds=SECONDS)
            speed = result.seconds / (time.process_time() - began_s)
            latest_us = result.measurements.get("ecg_jitter_us", 0)
            print(
                f"{board.name:9} {sensor:9} {result.bit_exact!s:9} {result.gaps:5} "
                f"{result.beats:6} {latest_us:21.0f} {speed:12.0f}",
                flush=True,
            )
            failed |= bool(result.gaps) or not result.bit_exact
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
