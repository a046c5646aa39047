"""The least heap in which each MicroPython profile starts. Set DICROTIC_PICO_IMAGE first.

python benchmarks/heap.py [PROFILE ...]

Ballast shrinks the heap of the emulated Pico until the firmware no longer starts, so fragmentation
counts. Another chip's profile runs there as Arm code, and the difference in code size is added.
"""

import sys
from dataclasses import replace

import dicrotic
from dicrotic import boards
from dicrotic.boards import Board
from dicrotic.hw_sim import Bench, Subject
from dicrotic.hw_sim.targets.board import FirmwareCrashError
from dicrotic.link.injection import Injection
from dicrotic.targets.runners import pico
from dicrotic.toolchain.building import SPARE_HEAP_SHARE
from dicrotic.toolchain.bundle import build_bundle
from dicrotic.toolchain.sources import firmware_folder

STEP_BYTES = 2000


def on_a_pico(board: Board) -> Board:
    """Give the same channels and features with a Pico's chip and pins."""
    wired = boards.load("pico")
    return replace(
        board,
        chip=wired.chip,
        ppg=board.ppg and replace(board.ppg, sda=wired.ppg.sda, scl=wired.ppg.scl, i2c_bus=0),
        ecg=board.ecg and replace(board.ecg, pin=wired.ecg.pin),
    )


def starts(board: Board, heap_bytes: int) -> bool:
    """Say whether the firmware answers."""
    try:
        Injection(pico.start(Bench(Subject()), board, firmware_folder(), None, heap_bytes))
    except FirmwareCrashError as error:
        if "MemoryError" not in str(error):
            raise
        return False
    return True


def least_heap_bytes(board: Board) -> int:
    """Step from the estimate to the edge between starting and not."""
    stand_in = on_a_pico(board)
    own, arm = (build_bundle(each, firmware_folder()).ram_bytes for each in (board, stand_in))
    heap_bytes = arm
    if starts(stand_in, heap_bytes):
        while starts(stand_in, heap_bytes - STEP_BYTES):
            heap_bytes -= STEP_BYTES
    else:
        heap_bytes += STEP_BYTES
        while heap_bytes < stand_in.facts.ram_bytes and not starts(stand_in, heap_bytes):
            heap_bytes += STEP_BYTES
    return heap_bytes + own - arm


def main() -> int:
    """Print a row a profile. Fail if one leaves too little."""
    profiles = [boards.load(name) for name in sys.argv[1:] or boards.names()]
    spares = []
    print("profile    usual heap  build's estimate  starts in  spare")
    for board in (each for each in profiles if each.family == "micropython"):
        usual, least = board.facts.ram_bytes, least_heap_bytes(board)
        estimate = build_bundle(board, firmware_folder()).ram_bytes
        spares.append(1 - least / usual)
        print(f"{board.name:10} {usual:10} {estimate:17} {least:10} {spares[-1]:6.1%}", flush=True)
    return int(min(spares) < SPARE_HEAP_SHARE)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except dicrotic.InputError as error:
        sys.exit(str(error))
