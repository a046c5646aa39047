"""Run a kernel's translation in integers, in floats, or watched."""

import ctypes
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...arrays import Floats, Words
from ...errors import InputError
from ..kernel_file import KernelFile
from . import prelude
from .compiling import load_library
from .prelude import FAULT, FAULT_LINE, PEAK, RANGES, WATCHED_LINE, Mode
from .spelling import local_names, spell

# Trips of `while` loops in one call, beyond which it counts as endless.
_FUEL, _FUEL_A_SAMPLE = 1_000_000, 2_000
# Outputs in one call of a watched run. Short, as on a board, so that indices look alike.
_WATCHED_OUTPUTS = 128
_FLOAT_WORD = np.dtype([("value", np.float64), ("from", np.int64)])
_KINDS = ("", "overflow", "index", "division", "shift", "endless", "count", "meaningless")
_WORDING = {
    "overflow": "a value leaves ±2³⁰",
    "index": "an index is out of range",
    "division": "this divides by zero",
    "shift": "a shift lies outside 0 to 31",
    "endless": "this loop does not end",
    "count": "the kernel returns a count outside 0 to count",
    "meaningless": "this needs the bits of a value that comes from a sample",
}

_Process = Callable[[NDArray, NDArray, NDArray, NDArray], int]


@dataclass(frozen=True)
class Fault:
    """Why a run stopped, and where."""

    kind: str
    path: Path
    line: int

    def __str__(self) -> str:
        return f"{self.path} line {self.line}: {_WORDING[self.kind]}"


@dataclass(frozen=True)
class Watched:
    """What a run reached, up to its fault if it had one."""

    fault: Fault | None
    peak: int
    """The largest magnitude on the line that was asked about."""
    ranges: NDArray[np.int64]
    """A row for each state word, then each of `local_names`; low is above high if never set."""
    output: Words


class GeneratedKernel:
    """Each mode is compiled when it is first needed."""

    def __init__(self, file: KernelFile) -> None:
        self.file = file
        self.local_names = local_names(file.source)
        self.is_slow = False
        """Whether something had to run as Python, for want of a C compiler."""
        self._processes: dict[Mode, _Process] = {}

    def mirror(self, params: Sequence[int]) -> "_Mirror":
        """Start the kernel in 32-bit integers."""
        return _Mirror(self, self._process("FIXED"), self.file.state(params))

    def unrounded(
        self, params: Sequence[int], samples: Floats, side: Floats | None = None
    ) -> Floats | Fault:
        """Run a whole signal with nothing rounded that comes from a sample."""
        state = np.array([(word, 0) for word in self.file.state(params)], _FLOAT_WORD)
        block, report = np.array(samples, np.float64), np.zeros(RANGES, np.int64)
        count = self._process("FLOAT")(state, block, _side(side, np.float64), report)
        return block[:count] if count >= 0 else self.fault(report)

    def watch(
        self,
        state: Sequence[int],
        samples: ArrayLike,
        side: ArrayLike | None = None,
        *,
        line: int = 0,
        decimation: int | None = None,
    ) -> Watched:
        """Run a signal from a state, and stop at the first value beyond ±2³⁰.

        Given the stage's decimation, it runs in short blocks; else in one.
        """
        words = np.array(state, np.int64)
        report = np.zeros(RANGES + 2 * (len(words) + len(self.local_names)), np.int64)
        ranges = report[RANGES:].reshape(-1, 2)
        ranges[: len(words)], ranges[len(words) :] = words[:, None], (1 << 40, -1 << 40)
        report[WATCHED_LINE] = line
        signal, beside = np.array(samples, np.int32), _side(side, np.int32)
        size = _WATCHED_OUTPUTS * decimation if decimation else max(len(signal), 1)
        # A side input runs at the rate of the samples or of the outputs.
        side_size = _WATCHED_OUTPUTS if decimation and len(beside) < len(signal) else size
        outputs, fault = [signal[:0]], None
        for k, start in enumerate(range(0, len(signal), size)):
            block, side_block = signal[start : start + size], beside[k * side_size :][:side_size]
            if (count := self._process("WATCHED")(words, block, side_block, report)) < 0:
                fault = self.fault(report)
                break
            outputs.append(block[:count])
        return Watched(fault, int(report[PEAK]), ranges, np.concatenate(outputs))

    def fault(self, report: NDArray[np.int64]) -> Fault:
        """Read why a run stopped."""
        line = int(report[FAULT_LINE]) or self.file.source.entry.body[-1].lineno
        return Fault(_KINDS[report[FAULT]], self.file.path, line)

    def _process(self, mode: Mode) -> _Process:
        if mode not in self._processes:
            header = Path(__file__).with_name("prelude.h").read_text("utf-8")
            library = load_library(f"#define {mode}\n{header}\n{spell(self.file.source, True)}")
            self.is_slow |= library is None
            self._processes[mode] = _in_c(library) if library else _in_python(self.file, mode)
        return self._processes[mode]


class _Mirror:
    def __init__(self, kernel: GeneratedKernel, process: _Process, state: Sequence[int]) -> None:
        self._kernel, self._process = kernel, process
        self._state, self._report = np.array(state, np.int32), np.zeros(RANGES, np.int64)

    def process(self, block: Words, side: Words | None = None) -> int:
        """Work on `block` in place and return the number of outputs."""
        if block.dtype != np.int32 or not (block.flags.c_contiguous and block.flags.writeable):
            raise ValueError("a block must be a writable, contiguous array of int32")
        count = self._process(self._state, block, _side(side, np.int32), self._report)
        if count < 0:
            raise InputError(
                f"{self._kernel.fault(self._report)} on this input; add a guard, and check it "
                "with dicrotic prove."
            )
        return count


def _side(side: ArrayLike | None, kind: type) -> NDArray:
    return np.ascontiguousarray(() if side is None else side, kind)


def _in_c(library: ctypes.CDLL) -> _Process:
    function = library.process
    function.argtypes, function.restype = [ctypes.c_void_p, ctypes.c_int64] * 4, ctypes.c_int64

    def process(state: NDArray, block: NDArray, side: NDArray, report: NDArray) -> int:
        arrays = [
            each for array in (state, block, side) for each in (array.ctypes.data, len(array))
        ]
        return int(function(*arrays, report.ctypes.data, _FUEL + _FUEL_A_SAMPLE * len(block)))

    return process


def _in_python(file: KernelFile, mode: Mode) -> _Process:
    scope: dict[str, Any] = dict(prelude.CALLS)
    exec(spell(file.source, in_c=False), scope)

    def process(state: NDArray, block: NDArray, side: NDArray, report: NDArray) -> int:
        words = [int(word) for word, _ in state] if mode == "FLOAT" else state.tolist()
        fuel = _FUEL + _FUEL_A_SAMPLE * len(block)
        run = prelude.Run(mode, words, block.tolist(), side.tolist(), report.tolist(), fuel)
        count = prelude.process(scope["kernel"], run)
        block[:], report[:] = run.block, run.report
        if mode != "FLOAT":
            state[:] = run.state
        return count

    return process
