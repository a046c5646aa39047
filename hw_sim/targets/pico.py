"""The `pico` target: MicroPython's own image on an emulated RP2040, on a bench."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path, PurePosixPath

from ...boards import Board
from ..bench import Bench
from .board import FirmwareCrashError, SimulatedBoard
from .pico_chip import CYCLE_NS, Chip
from .pico_wiring import EcgWire, SensorWires

_FLASH_ADDRESS = 0x10000000
# Past the end of a Pico's flash, where the emulator has room to spare.
_STAGING_OFFSET = 0x800000
# Importing from littlefs takes the emulator many seconds, so modules are mounted from memory.
# Like littlefs, this holds no file in the heap.
_MOUNT = """
import io, os, sys, uctypes

@micropython.viper
def copy(target: ptr8, address: int, size: int) -> int:
    source = ptr8(address)
    for i in range(size):
        target[i] = source[i]
    return size

class File(io.IOBase):
    def readinto(self, buffer):
        size = copy(buffer, self.at, min(len(buffer), self.left))
        self.at += size
        self.left -= size
        return size

    def ioctl(self, request, argument):
        return 255 if request == {buffer_size_request} else 0

class Staged:
    index = uctypes.bytearray_at{index!r}
    file = File()

    def mount(self, read_only, make):
        pass

    def stat(self, path):
        at = self.index.find((" " + path + "|").encode())
        if at < 0:
            raise OSError(2)
        self.file.at = int(self.index[at - 18 : at - 9].decode())
        self.file.left = int(self.index[at - 9 : at].decode())
        return (0x8000 if self.file.at else 0x4000,) + (0,) * 9

    def open(self, path, mode):
        self.stat(path)
        return self.file

os.mount(Staged(), "/staged")
sys.path[0] = "/staged"
"""
_BUFFER_SIZE_REQUEST = 11
_SAVE_MAIN = """
import uctypes
with open("main.py", "wb") as file:
    file.write(uctypes.bytes_at{place!r})
"""
_RAW_REPL, _FRIENDLY_REPL, _RUN_OR_REBOOT = b"\x01", b"\x02", b"\x04"
_BOOT_PATIENCE_NS = 5 * 10**9
_HUNG_AFTER_NS = 3 * 10**9
_WATCHED_BYTES = 2048
# A traceback that began at the prompt, or with Ctrl-C, is no crash of the firmware.
_TRACEBACK = re.compile(
    rb'(?:Traceback \(most recent call last\):\r\n(?=  File "[^<])'
    rb"|Uncaught exception in IRQ callback handler\r\n)"
    rb"(?:(?:  File |Traceback ).*\r\n)*(?!  File |Traceback |KeyboardInterrupt)\w.*\r\n"
)


class BootError(RuntimeError):
    """The image did not come up as MicroPython."""


class PicoBoard(SimulatedBoard):
    """Boots `image` with `main` as its main.py and `modules` to import, wired as the profile says.

    The bench's time starts when main.py, or the prompt, first waits.
    """

    def __init__(
        self, bench: Bench, board: Board, image: Path, main: str, modules: Mapping[str, bytes]
    ) -> None:
        super().__init__(bench)
        self._chip = chip = Chip(image)
        self._watched = b""
        self._staged_end = _STAGING_OFFSET
        self._install(main, modules)
        self._origin_ns = self._rested_ns = chip.now_ns
        self._origin_cycles = chip.busy_cycles
        self._sensor = board.ppg and SensorWires(chip, bench, board.ppg, self._synchronise)
        self._ecg = board.ecg and EcgWire(chip, bench, board.ecg, self._synchronise, self.converted)

    def read(self) -> bytes:
        bench, arrived = self.bench, bytearray()
        end_us = bench.clock.now_us + round(self.step_s * 1e6)
        while bench.clock.now_us < end_us:
            self._run_slice()
            if written := self._chip.console.take():
                self._watched += written
                arrived += bench.line.to_host(written)
        self._check_for_crash()
        return bytes(arrived + bench.line.to_host(b""))

    def write(self, data: bytes) -> None:
        self._chip.console.send(self.bench.line.to_board(data))

    def close(self) -> None:
        """Do nothing: the chip only runs inside `read`."""

    def measurements(self) -> dict[str, float]:
        busy_ns = (self._chip.busy_cycles - self._origin_cycles) * CYCLE_NS
        measured = {"cpu_percent": 100 * busy_ns / max(self._chip.now_ns - self._origin_ns, 1)}
        if self._ecg:
            measured["ecg_jitter_us"] = self._ecg.jitter_us
        return {name: round(value, 2) for name, value in measured.items()}

    def _synchronise(self) -> None:
        self.bench.clock.now_us = (self._chip.now_ns - self._origin_ns) // 1000

    def _run_slice(self) -> None:
        bench, chip = self.bench, self._chip
        if bench.stall_end_us() > bench.clock.now_us:
            chip.run_slice_stalled()
            self._rested_ns = chip.now_ns
        else:
            chip.run_slice()
        self._synchronise()
        if self._sensor:
            self._sensor.show_levels()
        if bench.take_reset():
            if self._sensor:
                self._sensor.drop_transfer()
            chip.reset()
        if chip.mcu.core.waiting:
            self._rested_ns = chip.now_ns
        elif chip.now_ns - self._rested_ns > _HUNG_AFTER_NS:
            raise FirmwareCrashError("the program hung")

    def _check_for_crash(self) -> None:
        if found := _TRACEBACK.search(self._watched):
            raise FirmwareCrashError(found[0].decode(errors="replace").replace("\r", "").strip())
        self._watched = self._watched[-_WATCHED_BYTES:]

    def _install(self, main: str, modules: Mapping[str, bytes]) -> None:
        chip, console = self._chip, self._chip.console
        places: dict[str, tuple[int, int]] = {}
        for path, data in modules.items():
            places |= {f"/{folder}": (0, 0) for folder in PurePosixPath(path).parents[:-1]}
            places[f"/{path}"] = self._stage(data)
        if modules:
            index = "".join(f"{at:09}{size:09} {path}|" for path, (at, size) in places.items())
            place = self._stage(index.encode())
            main = _MOUNT.format(index=place, buffer_size_request=_BUFFER_SIZE_REQUEST) + main
        script = _SAVE_MAIN.format(place=self._stage(main.encode())).encode()
        self._boot_until(lambda: console.connected and chip.mcu.core.waiting)
        console.send(_RAW_REPL + script + _RUN_OR_REBOOT)
        self._boot_until(lambda: b"OK\x04\x04>" in console.received)
        console.send(_FRIENDLY_REPL + _RUN_OR_REBOOT)
        self._boot_until(lambda: b"soft reboot" in console.received and chip.mcu.core.waiting)
        self._watched = console.take()

    def _stage(self, data: bytes) -> tuple[int, int]:
        """Put bytes in spare flash, which is quicker than USB. Give their address and size."""
        offset, self._staged_end = self._staged_end, self._staged_end + len(data)
        self._chip.mcu.flash[offset : self._staged_end] = data
        return _FLASH_ADDRESS + offset, len(data)

    def _boot_until(self, is_done: Callable[[], bool]) -> None:
        deadline_ns = self._chip.now_ns + _BOOT_PATIENCE_NS
        while not is_done():
            if self._chip.now_ns > deadline_ns:
                raise BootError(self._chip.console.take().decode(errors="replace"))
            self._chip.run_slice()
