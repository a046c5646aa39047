"""An emulated Pico where there is an image, and a stand-in for its prompt where there is none."""

import builtins
import io
import os
import traceback
from types import SimpleNamespace

import pytest

from dicrotic.hw_sim import Bench, Subject
from dicrotic.hw_sim.targets.board import SimulatedBoard
from dicrotic.targets import simulate
from dicrotic.targets.runners.pico import IMAGE_VARIABLE

needs_image = pytest.mark.skipif(
    not os.environ.get(IMAGE_VARIABLE), reason=f"no Pico image in {IMAGE_VARIABLE}"
)

MPY_6_3_ARMV6M = 6 | 3 << 8 | 4 << 10
RAW_BANNER = b"raw REPL; CTRL-B to exit\r\n>"


class PromptBoard(SimulatedBoard):
    """Speaks MicroPython's raw REPL, and runs the code in CPython on the files of `folder`.

    It cannot load an .mpy, so a reboot with a main.py starts `profile` on the micropython target.
    """

    def __init__(
        self,
        folder,
        profile,
        *,
        mpy=MPY_6_3_ARMV6M,
        machine="Raspberry Pi Pico with RP2040",
        heap_bytes=233_000,
        free_blocks=300,
        firmware=None,
        faults=(),
    ):
        super().__init__(Bench(Subject()))
        self.folder, self.profile, self.firmware = folder, profile, firmware
        self.faults = faults
        self.renames_left = None
        """After this many files, the cable is as good as pulled."""
        self.boot_error = None
        self.spoil_writes = False
        self.modules = {
            "os": SimpleNamespace(
                stat=lambda path: (folder / path).stat(),
                listdir=lambda path: [each.name for each in (folder / path).iterdir()],
                mkdir=lambda path: (folder / path).mkdir(),
                remove=lambda path: (folder / path).unlink(),
                rename=self._rename,
                statvfs=lambda _: (4096, 4096, 352, free_blocks),
            ),
            "sys": SimpleNamespace(
                platform="esp32" if "ESP32" in machine else "rp2",
                implementation=SimpleNamespace(version=(1, 24, 1), _mpy=mpy, _machine=machine),
            ),
            "gc": SimpleNamespace(collect=int, mem_free=lambda: heap_bytes, mem_alloc=int),
        }
        self._output, self._code = bytearray(), bytearray()
        self._raw = False
        self._running = None
        self._reboot()

    def read(self):
        output, self._output = bytes(self._output), bytearray()
        return output + (self._running.read() if self._running else b"")

    def write(self, data):
        if self.renames_left == 0:
            return
        if self._running and b"\x03" not in data:
            self._running.write(data)
            return
        for at, byte in enumerate(data):
            self._take(byte)
            if self._running:
                self.write(data[at + 1 :])
                return

    def close(self):
        if self._running:
            self._running.close()
            self._running = None

    def _take(self, byte):
        if byte == 3:
            self.close()
            self._code.clear()
        elif byte == 1:
            # Decline raw paste, which ends in this byte too.
            self._output += b"R\x00" if self._code.endswith(b"\x05A") else RAW_BANNER
            self._raw = True
            self._code.clear()
        elif byte == 2:
            self._raw = False
            self._code.clear()
        elif byte != 4:
            self._code.append(byte)
        elif self._code:
            self._output += b"OK" + self._execute(self._code.decode()) + b"\x04>"
            self._code.clear()
        else:
            self._output += b"soft reboot\r\n" + (RAW_BANNER if self._raw else b"")
            self._reboot()

    def _reboot(self):
        self._printed = io.StringIO()
        own = {"open": self._open, "__import__": self._import, "print": self._print}
        self._globals = {"__builtins__": vars(builtins) | own}
        if self._raw or not (self.folder / "dicrotic/config.mpy").exists():
            return
        if self.boot_error:
            self._output += f"Traceback\r\n{self.boot_error}\r\n>>> ".encode()
        elif (self.folder / "main.py").exists():
            self._running = simulate(board=self.profile, firmware=self.firmware, faults=self.faults)

    def _execute(self, code):
        self._printed, error = io.StringIO(), ""
        try:
            exec(code, self._globals)
        except Exception:
            error = traceback.format_exc()
        return f"{self._printed.getvalue()}\x04{error}".encode()

    def _print(self, *values):
        print(*values, file=self._printed)

    def _import(self, name, *arguments):
        return self.modules.get(name) or __import__(name, *arguments)

    def _open(self, path, mode):
        file = (self.folder / path).open(mode, buffering=0)
        if self.spoil_writes and mode == "wb":
            file.write(b"?")
        return file

    def _rename(self, old, new):
        (self.folder / old).rename(self.folder / new)
        if self.renames_left:
            self.renames_left -= 1
