"""Look for an input that really makes a kernel fail, and confirm it in 32-bit MicroPython."""

import json
import re
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...hw_sim.targets import interpreter
from ..generated import Fault, GeneratedKernel
from ..kernel_file import KernelFile
from ..sources import SHIPPED_FIRMWARE
from .values import Span

_PERIODS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 50, 64, 100, 128, 200, 256, 512, 1024)
_LONGEST_CLIMB = 600
# With the heap locked, a value beyond 2**30 raises MemoryError.
_GUEST = """
import json, micropython
from array import array
from firmware.kernels import {name} as module
params, lanes = json.loads(open("/guest/job.json").read())
state, kernel, count = module.{name}_state(*params), module.{name}, len(lanes[0])
block, side = array("i", lanes[0]), array("i", lanes[-1])
has_side = len(lanes) > 1
micropython.heap_lock()
try:
    kernel(state, block, side, count) if has_side else kernel(state, block, count)
except Exception:
    micropython.heap_unlock()
    print("failed")
"""

Lanes = NDArray[np.int64]
"""A row of samples, and one of side words if the kernel takes them."""


@dataclass(frozen=True)
class Witness:
    """Given to the kernel in its initial state, the last sample makes it fail."""

    fault: Fault
    lanes: list[list[int]]


def find_witness(
    file: KernelFile,
    params: Sequence[int],
    inputs: Sequence[Span],
    line: int,
    lengths: Sequence[int],
    deadline: float,
) -> Witness | None:
    """Try hostile signals, then climb towards a large value on `line`."""
    search = _Search(file, params, inputs, line)
    for lanes in search.candidates(lengths):
        if time.thread_time() > deadline:
            break
        if search.fault(lanes):
            lanes = search.shortest(lanes)
            fault = search.fault(lanes)
            if fault and _fails_in_micropython(file, params, lanes):
                return Witness(fault, lanes.tolist())
            break
    return None


class _Search:
    def __init__(
        self, file: KernelFile, params: Sequence[int], inputs: Sequence[Span], line: int
    ) -> None:
        self._kernel, self._state, self._line = GeneratedKernel(file), file.state(params), line
        self._low = np.array([[span.low] for span in inputs])
        self._high = np.array([[span.high] for span in inputs])
        self._random = np.random.default_rng(0)
        self._peak = 0
        literals = map(int, re.findall(r"\b\d{1,10}\b", "\n".join(file.source.lines)))
        numbers = np.array(sorted({0, *literals, *params, *file.source.constants.values()}))
        self._notable = np.unique([numbers - 1, numbers, numbers + 1, -numbers])

    def fault(self, lanes: Lanes) -> Fault | None:
        side = lanes[1] if len(lanes) > 1 else None
        watched = self._kernel.watch(self._state, lanes[0], side, line=self._line)
        self._peak = watched.peak
        return watched.fault if watched.fault and watched.fault.kind != "endless" else None

    def shortest(self, lanes: Lanes) -> Lanes:
        passes, fails = 0, lanes.shape[1]
        while fails - passes > 1:
            middle = (passes + fails) // 2
            passes, fails = (passes, middle) if self.fault(lanes[:, :middle]) else (middle, fails)
        return lanes[:, :fails]

    def candidates(self, lengths: Sequence[int]) -> Iterator[Lanes]:
        for length in lengths:
            yield from self._hostile(length)
            if length < _LONGEST_CLIMB:
                yield from self._climb(min(2 * len(self._state) + 8, _LONGEST_CLIMB))

    def _hostile(self, length: int) -> Iterator[Lanes]:
        low, high, random = self._low, self._high, self._random
        index, shape = np.arange(length), (len(low), length)
        switches = [index >= 0, index > 0, index > length // 2]
        for period in (each for each in _PERIODS if 2 * each < length):
            switches += [index // period % 2 == 0, index % (period + 1) == period]
            switches.append(random.random(length // period + 1)[index // period] < 0.5)
        for switch in switches:
            for rows in (
                [switch, switch],
                [~switch, ~switch],
                [switch, ~switch],
                [~switch, switch],
            ):
                yield np.where(rows[: len(low)], high, low)
        notable = np.clip(random.choice(self._notable, shape), low, high)
        yield notable
        yield np.repeat(notable, 16, axis=1)[:, :length]
        for share in (1, 0.3, 0.03):
            rest = np.clip(0, low, high)
            noise = random.integers(low, high + 1, shape)
            for values in (noise, np.clip(noise >> random.integers(0, 31, shape), low, high)):
                yield np.where(random.random(shape) < share, values, rest)

    def _climb(self, length: int) -> Iterator[Lanes]:
        """Move one sample at a time to the other rail, to find a linear filter's worst input."""
        for start in (self._high, self._low):
            lanes = np.repeat(start, length, axis=1)
            yield lanes
            best = self._peak
            for _ in range(3):
                for row, at in np.ndindex(*lanes.shape):
                    trial = lanes.copy()
                    trial[row, at] = self._low[row, 0] + self._high[row, 0] - lanes[row, at]
                    yield trial
                    if self._peak > best:
                        lanes, best = trial, self._peak


def _fails_in_micropython(file: KernelFile, params: Sequence[int], lanes: Lanes) -> bool:
    sources = interpreter.package_sources(SHIPPED_FIRMWARE)
    text = re.sub(r"(?m)^@micropython\.viper\b.*$", "", "\n".join(file.source.lines))
    sources[f"firmware/kernels/{file.name}.py"] = text
    sources["job.json"] = json.dumps([list(params), lanes.tolist()])
    try:
        return "failed" in interpreter.run(_GUEST.format(name=file.name), sources).split()[-1:]
    except (interpreter.GuestError, InputError):
        return False
