"""What the firmware costs on an emulated Pico. Set DICROTIC_PICO_IMAGE first.

The figures are in emulated cycles, so they are the same on every machine.
"""

import re
import sys
import time
from dataclasses import replace

import dicrotic
from dicrotic import boards
from dicrotic.boards import Board
from dicrotic.hw_sim.targets.board import SimulatedBoard
from dicrotic.targets import simulate
from dicrotic.toolchain.bundle import build_bundle
from dicrotic.toolchain.sources import firmware_folder

SECONDS = 20
# After Ctrl-C, main.py's `board` still holds every buffer.
ASK_FOR_HEAP = b"import gc; gc.collect(); print('heap', gc.mem_alloc(), gc.mem_free())\r"


def profiles() -> dict[str, Board]:
    """Give the shipped profile, and the same with the detectors alone."""
    shipped = boards.load("pico")
    ecg, ppg = (replace(table, features=()) for table in (shipped.ecg, shipped.ppg))
    plain = replace(shipped, arrival_time=False, ecg=ecg, ppg=ppg)
    return {"detectors only": plain, "every feature": shipped}


def heap_kb(pico: SimulatedBoard) -> list[int]:
    """Stop the firmware, and ask how much of the heap is used and free."""
    pico.write(b"\x03")
    pico.read()
    pico.write(ASK_FOR_HEAP)
    answer = re.search(rb"heap (\d+) (\d+)", pico.read() + pico.read())
    assert answer
    return [round(int(count) / 1000) for count in answer.groups()]


def main() -> None:
    """Print a row a profile."""
    print(
        "profile         bit-exact  CPU %  jitter µs  files KB  heap KB  free KB  host s a second"
    )
    for name, profile in profiles().items():
        with simulate("pico", profile) as pico:
            began_s = time.process_time()
            result = dicrotic.verify(target=pico, seconds=SECONDS)
            cost_s = (time.process_time() - began_s) / SECONDS
            measured = pico.measurements()
            used_kb, free_kb = heap_kb(pico)
        files_kb = build_bundle(profile, firmware_folder()).flash_bytes / 1000
        print(
            f"{name:15} {result.bit_exact!s:9} {measured['cpu_percent']:6.2f} "
            f"{measured['ecg_jitter_us']:10.2f} {files_kb:9.0f} {used_kb:8} {free_kb:8} "
            f"{cost_s:16.1f}"
        )


if __name__ == "__main__":
    try:
        main()
    except dicrotic.InputError as error:
        sys.exit(str(error))
