"""Prove every detector that runs on a board, at every whole rate that it supports.

All rates take a few hours of one core. `--every 50` takes each 50th, and the highest.
"""

import argparse
import sys
import time
from collections import Counter

from dicrotic.apps.cli.output import print_table
from dicrotic.arguments import RATES_HZ
from dicrotic.detection import detector_names
from dicrotic.detection.catalogue import module_name, offline_detector
from dicrotic.firmware.chains import chain_for
from dicrotic.toolchain.proof import prove_chain


def prove_rates(signal: str, detector: str, every: int) -> Counter[bool]:
    """Count the rates that are proved and those that are not, and print why not."""
    lowest, highest = RATES_HZ[signal]
    counts: Counter[bool] = Counter()
    for fs_hz in (*range(lowest, highest, every), highest):
        setup = {"signal": signal, "detector": module_name(signal, detector), "fs_hz": fs_hz}
        unproved = [proof for _, proof in prove_chain(chain_for(setup), signal) if not proof]
        counts[not unproved] += 1
        if unproved:
            print(f"{signal} {detector} at {fs_hz} Hz: {unproved[0].reason}", flush=True)
    return counts


def main() -> int:
    """Give 1 if any rate is not proved."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="the step between rates, in Hz")
    parser.add_argument("detectors", nargs="*", help="such as ecg:compact; else all")
    asked = parser.parse_args()
    rows = []
    for signal in RATES_HZ:
        for detector in detector_names(signal):
            name = f"{signal}:{detector}"
            if name in (asked.detectors or [name]) and not offline_detector(signal, detector):
                start_s = time.process_time()
                counts = prove_rates(signal, detector, asked.every)
                rows.append(
                    (name, counts[True], counts[False], round(time.process_time() - start_s))
                )
    print_table(rows, ("Detector", "Rates proved", "Not proved", "CPU s"))
    return int(any(unproved for _, _, unproved, _ in rows))


if __name__ == "__main__":
    sys.exit(main())
