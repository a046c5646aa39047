"""Does each MicroPython profile start in three quarters of its heap? Set DICROTIC_PICO_IMAGE.

python benchmarks/heap.py [PROFILE ...]

Ballast shrinks the heap of the emulated Pico, so fragmentation counts. Another chip's profile runs
there as Arm code, and any bytes that its own code has more are taken from the heap too.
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


def main() -> int:
    """Print a row a profile. Fail if one does not start."""
    profiles = [boards.load(name) for name in sys.argv[1:] or boards.names()]
    verdicts = []
    print("profile    usual heap  build's estimate  heap given  starts")
    for board in (each for each in profiles if each.family == "micropython"):
        stand_in, usual = on_a_pico(board), board.facts.ram_bytes
        own, arm = (build_bundle(each, firmware_folder()).ram_bytes for each in (board, stand_in))
        given = round((1 - SPARE_HEAP_SHARE) * usual) - max(own - arm, 0)
        verdicts.append(starts(stand_in, given))
        print(f"{board.name:10} {usual:10} {own:17} {given:11}  {verdicts[-1]}", flush=True)
    return int(not all(verdicts))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except dicrotic.InputError as error:
        sys.exit(str(error))
