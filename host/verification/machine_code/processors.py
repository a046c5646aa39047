"""Emulated processors. Each holds an image, and makes the call that a window of memory describes.

The window's words are its size in bytes, the function, the number of arguments, and then these
and whatever they point to. The result replaces the function.
"""

import importlib.util
import shutil
import struct
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from ...errors import InputError, import_extra

IMAGE, IMAGE_BYTES = 0x10000, 0xF0000
WINDOW, WINDOW_BYTES = 0x1000000, 0x100000
ARGUMENTS_AT, CODE_POINTER_AT = 12, 12
"""Offsets in the window, and in a function object."""

_STACK_TOP, _STACK_BYTES = 0x2000000, 0x10000
_QEMU = ("qemu-xtensa", "qemu-xtensa-static")
_XTENSA_MACHINE = 94


class CrashError(RuntimeError):
    """The code faulted, or never returned."""


class Processor(Protocol):
    """`stop` may come from another thread, and makes a running `call` raise."""

    def call(self, window: bytes) -> bytes: ...
    def stop(self) -> None: ...
    def close(self) -> None: ...


def is_installed(architecture: str) -> bool:
    """Say whether this computer has the emulator."""
    if architecture == "xtensawin":
        return any(map(shutil.which, _QEMU))
    return importlib.util.find_spec("unicorn") is not None


def start(architecture: str, image: bytes, starts: dict[str, int]) -> Processor:
    """Load an image, whose routines lie at `starts`."""
    if architecture == "xtensawin":
        return _QemuXtensa(image, starts["start"])
    return _Unicorn(architecture, image)


class _Unicorn:
    def __init__(self, architecture: str, image: bytes) -> None:
        self._library = unicorn = import_extra("unicorn", "machine-code")
        if architecture == "rv32imc":
            names = unicorn.riscv_const
            self._core = unicorn.Uc(unicorn.UC_ARCH_RISCV, unicorn.UC_MODE_RISCV32)
            # It has no floating point, like the ESP32-C3.
            self._core.ctl_set_cpu_model(names.UC_CPU_RISCV32_SIFIVE_E31)
            registers = [f"UC_RISCV_REG_{name}" for name in ("A0", "A1", "A2", "A3", "SP", "RA")]
            self._counter, self._mode_bit = names.UC_RISCV_REG_PC, 0
        else:
            names = unicorn.arm_const
            # With UC_MODE_MCLASS, unicorn would make every core a Cortex-M33.
            self._core = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB)
            core = "M0" if architecture == "armv6m" else "M33"
            self._core.ctl_set_cpu_model(getattr(names, f"UC_CPU_ARM_CORTEX_{core}"))
            registers = [f"UC_ARM_REG_{name}" for name in ("R0", "R1", "R2", "R3", "SP", "LR")]
            self._counter, self._mode_bit = names.UC_ARM_REG_PC, 1
        self._registers = [getattr(names, name) for name in registers]
        data = unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE
        self._core.mem_map(IMAGE, IMAGE_BYTES, unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC)
        self._core.mem_map(WINDOW, WINDOW_BYTES, data)
        self._core.mem_map(_STACK_TOP - _STACK_BYTES, _STACK_BYTES, data)
        self._core.mem_write(IMAGE, image)
        self._image = image

    def call(self, window: bytes) -> bytes:
        core, end = self._core, IMAGE + IMAGE_BYTES - 4
        size, function, count = struct.unpack_from("<3I", window)
        (code,) = struct.unpack_from("<I", self._image, function - IMAGE + CODE_POINTER_AT)
        core.mem_write(WINDOW, window)
        values = (function, count, 0, WINDOW + ARGUMENTS_AT, _STACK_TOP, end | self._mode_bit)
        for register, value in zip(self._registers, values, strict=True):
            core.reg_write(register, value)
        try:
            core.emu_start(code, end)
        except self._library.UcError as error:
            raise CrashError("faulted") from error
        if core.reg_read(self._counter) != end:
            raise CrashError("stopped")
        core.mem_write(WINDOW + 4, struct.pack("<I", core.reg_read(self._registers[0])))
        return bytes(core.mem_read(WINDOW, size))

    def stop(self) -> None:
        self._core.emu_stop()

    def close(self) -> None:
        del self._core


class _QemuXtensa:
    """The dc233c has the register windows and the division of an ESP32, but is not its core."""

    def __init__(self, image: bytes, entry: int) -> None:
        if not (program := next(filter(None, map(shutil.which, _QEMU)), None)):
            raise InputError(
                "The xtensawin target needs qemu-xtensa, which exists only for Linux; run "
                "apt install qemu-user."
            )
        self._folder = tempfile.TemporaryDirectory(prefix="dicrotic-")
        path = Path(self._folder.name, "kernels.elf")
        path.write_bytes(_executable(image, entry))
        path.chmod(0o700)
        # In the folder, so that the core file of a fault goes when it does.
        self._process = subprocess.Popen(
            [program, "-cpu", "dc233c", path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=self._folder.name,
        )

    def call(self, window: bytes) -> bytes:
        assert self._process.stdin and self._process.stdout
        with suppress(BrokenPipeError):
            self._process.stdin.write(window)
            self._process.stdin.flush()
        answer = self._process.stdout.read(len(window))
        if len(answer) < len(window):
            raise CrashError("faulted")
        return answer

    def stop(self) -> None:
        self._process.kill()

    def close(self) -> None:
        with suppress(BrokenPipeError), self._folder, self._process:
            self.stop()


def _executable(image: bytes, entry: int) -> bytes:
    """Wrap an image as a 32-bit Linux program, with the window as its only data."""
    page, loaded, read_and_run, read_and_write = 0x1000, 1, 5, 6
    segments = (
        (loaded, page, IMAGE, IMAGE, len(image), len(image), read_and_run, page),
        (loaded, 0, WINDOW, WINDOW, 0, WINDOW_BYTES, read_and_write, page),
    )
    fields = (2, _XTENSA_MACHINE, 1, entry, 52, 0, 0, 52, 32, len(segments), 0, 0, 0)
    header = struct.pack("<16sHHIIIIIHHHHHH", b"\x7fELF\1\1\1", *fields)
    header += b"".join(struct.pack("<8I", *segment) for segment in segments)
    return header.ljust(page, b"\0") + image
