"""Load the viper functions of some firmware modules into a processor, and call them by name."""

import ast
import struct
import threading
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...toolchain.mpy import compile_module
from . import processors
from .mpy_file import read_mpy
from .processors import ARGUMENTS_AT, IMAGE, IMAGE_BYTES, WINDOW, WINDOW_BYTES, CrashError
from .runtime import TABLE_PLACES, routines

_PATIENCE_S = 20
_TABLE_ENTRIES = 80
# Lies around each buffer. Machine code checks no index, so a stray write must show here.
_GUARD = b"\xa5\x5a\xc3\x3c" * 8


class Program:
    """`paths` are those of modules within `firmware`. Close it after use."""

    def __init__(self, architecture: str, firmware: Path, paths: Iterable[str]) -> None:
        self._architecture = architecture
        self._mode_bit = int(architecture.startswith("arm"))
        self._image = bytearray()
        self._functions: dict[tuple[str, str], int] = {}
        code, offsets = routines(architecture)
        first = self._add(code)
        starts = {name: first + offset | self._mode_bit for name, offset in offsets.items()}
        table = [0] * _TABLE_ENTRIES
        for name, place in TABLE_PLACES.items():
            table[place] = starts[name]
        self._table = self._add(_words(*table))
        for path in paths:
            self._load(path, (firmware / path).read_text("utf-8-sig", "replace"))
        if len(self._image) >= IMAGE_BYTES:
            raise InputError(f"The kernels' machine code passes {IMAGE_BYTES} bytes; drop some.")
        self._processor = processors.start(architecture, bytes(self._image), starts)

    def has(self, path: str, function: str) -> bool:
        """Say whether a module has this function as viper code."""
        return (path, function) in self._functions

    def call(self, path: str, function: str, *arguments: int | np.ndarray) -> int:
        """Give the function's result. Arrays are passed as pointers, and change in place."""
        window = bytearray(ARGUMENTS_AT + 4 * len(arguments)) + _GUARD
        values, places = [], []
        for argument in arguments:
            if isinstance(argument, np.ndarray):
                places.append((argument, len(window)))
                values.append(WINDOW + len(window))
                window += argument.tobytes() + _GUARD + bytes(-argument.nbytes % 4)
            else:
                values.append(argument)
        if len(window) > WINDOW_BYTES:
            raise InputError(f"The state of {function} passes {WINDOW_BYTES} bytes; shorten it.")
        head = (len(window), self._functions[path, function], len(arguments))
        window[: ARGUMENTS_AT + 4 * len(values)] = _words(*head, *(2 * v + 1 for v in values))
        answer = self._answer(bytes(window))
        guards = [ARGUMENTS_AT + 4 * len(values), *(at + array.nbytes for array, at in places)]
        if not all(answer.startswith(_GUARD, at) for at in guards):
            raise CrashError("wrote outside its buffers")
        for array, at in places:
            array[:] = np.frombuffer(answer, array.dtype, len(array), at)
        return int(struct.unpack_from("<i", answer, 4)[0] >> 1)

    def close(self) -> None:
        """Switch the processor off."""
        self._processor.close()

    def _answer(self, window: bytes) -> bytes:
        hung = threading.Event()

        def give_up() -> None:
            hung.set()
            self._processor.stop()

        watchdog = threading.Timer(_PATIENCE_S, give_up)
        watchdog.start()
        try:
            return self._processor.call(window)
        except CrashError as crash:
            causes = "faulted, as on a wild index, a division by zero or a use of Python objects"
            raise CrashError("hung" if hung.is_set() else causes) from crash
        finally:
            watchdog.cancel()

    def _add(self, data: bytes) -> int:
        """Give the address, a multiple of 16, at which the data now lies."""
        self._image += bytes(-len(self._image) % 16) + data
        return IMAGE + len(self._image) - len(data)

    def _load(self, path: str, text: str) -> None:
        module = read_mpy(compile_module(path, text, self._architecture))
        functions = [
            node.name
            for node in ast.parse(text).body
            if isinstance(node, ast.FunctionDef)
            and "micropython.viper" in map(ast.unparse, node.decorator_list)
        ]
        if len(functions) != len(module.viper_code):
            raise InputError(
                f"firmware/{path} defines a viper function under a condition; move it to the top "
                "level."
            )
        context = self._add(bytes(16))
        numbers: dict[str | int, int] = {}
        for name, code in zip(functions, module.viper_code, strict=True):
            code_at = self._add(code) | self._mode_bit
            address = self._add(bytes(16))
            # Its first word, where MicroPython keeps the type, is what `load_global` gives.
            self._put(address, _words(address, context, 0, code_at))
            self._functions[path, name] = address
            numbers[name if name in module.names else self._built_in(name)] = address // 16
        names = self._add(
            np.array([numbers.get(name, 0) for name in module.names], "<u2").tobytes()
        )
        constants = self._add(_words(*[self._table] * module.constant_count))
        self._put(context, _words(0, 0, names, constants))

    def _put(self, address: int, data: bytes) -> None:
        self._image[address - IMAGE : address - IMAGE + len(data)] = data

    def _built_in(self, name: str) -> str | int:
        """Ask mpy-cross for the number of a name, such as `step`, that MicroPython has built in."""
        return read_mpy(compile_module("name.py", f"{name} = 0", self._architecture)).names[-1]


def _words(*values: int) -> bytes:
    return struct.pack(f"<{len(values)}I", *(value & 0xFFFFFFFF for value in values))
