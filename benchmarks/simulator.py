"""What the simulated bench costs a firmware that polls every 80 ms, and whether it grows.

python benchmarks/simulator.py [--hours 24]
"""

import argparse
import sys
import time

import numpy as np

from dicrotic.hw_sim import Bench, Subject

ADDRESS = 0x57
POLL_US = 80_000
ECG_OFFSETS_US = np.arange(0, POLL_US, 2000)  # 500 Hz
# FIFO_WR_PTR, bytes a sample, and the writes that start 100 samples/s of red and IR.
PARTS = {
    "max30100": (0x02, 4, {0x06: b"\x03\x47", 0x09: b"\x88"}),
    "max30102": (0x04, 6, {0x09: b"\x03\x27", 0x0C: b"\x20\x20"}),
}


def started(part: str) -> Bench:
    bench = Bench(Subject(), part)
    for register, values in PARTS[part][2].items():
        bench.i2c.writeto_mem(ADDRESS, register, values)
    return bench


def poll(bench: Bench, seconds: float) -> float:
    """Do a firmware's share of calls, and return the CPU seconds for each simulated one."""
    assert bench.sensor
    write_pointer, sample_bytes, _ = PARTS[bench.sensor.name]
    began_s, start_us = time.process_time(), bench.clock.now_us
    for wake_us in range(start_us + POLL_US, start_us + round(seconds * 1e6) + 1, POLL_US):
        bench.clock.now_us = wake_us
        bench.stall_end_us()
        bench.take_reset()
        *_, write, _, read = bench.i2c.readfrom_mem(ADDRESS, 0x00, write_pointer + 3)
        unread = (write - read) % bench.sensor.fifo_depth
        samples = bench.i2c.readfrom_mem(ADDRESS, write_pointer + 3, unread * sample_bytes)
        codes = bench.adc.codes(wake_us - POLL_US + ECG_OFFSETS_US)
        bench.line.to_host(samples + codes.tobytes())
    return (time.process_time() - began_s) / seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=2, help="length of the memory check")
    hours = parser.parse_args().hours
    for part in PARTS:
        cost = min(poll(started(part), 60) for _ in range(5))
        print(f"{part}: {1 / cost:.0f} x real time, {1000 * cost:.2f} ms a simulated second")
    bench = started("max30100")
    for hour in range(1, hours + 1):
        poll(bench, 3600)
        print(f"hour {hour}: {sys.getallocatedblocks()} blocks on the Python heap")


if __name__ == "__main__":
    main()
