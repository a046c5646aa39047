"""Marks for tests that need the AVR tools, and translated kernels run on this machine."""

import ctypes
import importlib.util
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from dicrotic import boards
from dicrotic.firmware.chains import LANES
from dicrotic.toolchain.avr.library import library_sources
from dicrotic.toolchain.avr.toolchain import write_files

needs_gcc = pytest.mark.skipif(not shutil.which("gcc"), reason="no gcc")
needs_avr_gcc = pytest.mark.skipif(not shutil.which("avr-gcc"), reason="no avr-gcc")
needs_emulator = pytest.mark.skipif(
    not (shutil.which("avr-gcc") and importlib.util.find_spec("yasimavr")),
    reason="no avr-gcc or no yasimavr",
)
needs_avrdude = pytest.mark.skipif(not shutil.which("avrdude"), reason="no avrdude")

_HARNESS = """
#include "dicrotic.h"
void run(const int32_t *lanes, int count, int32_t *outputs, uint16_t *given)
{{
    static dicrotic_{channel} chain;
    dicrotic_{channel}_reset(&chain);
    for (int i = 0; i < count; i++) {{
        given[i] = dicrotic_{channel}_step(&chain, {samples}, outputs + i * {stages});
    }}
}}
"""


def changed_board(name, ecg=None, **ppg):
    """A shipped profile with changes to its tables."""
    board = boards.load(name)
    return replace(
        board, ppg=replace(board.ppg, **ppg), ecg=board.ecg and replace(board.ecg, **(ecg or {}))
    )


def run_translated(folder, firmware, channel, stages, lanes):
    """Compile a planned chain with the host's gcc, and give each stage's output by name."""
    samples = ", ".join(f"lanes[{k} * count + i]" for k in range(len(LANES[channel])))
    files = library_sources(firmware, {channel: stages}, {})
    files["harness.c"] = _HARNESS.format(channel=channel, samples=samples, stages=len(stages))
    write_files(folder, files)
    sources = [name for name in files if name.endswith(".c")]
    flags = ["-std=c99", "-pedantic-errors", "-O1", "-shared", "-fPIC", "-o", "chain.so"]
    subprocess.run(["gcc", *flags, *sources], cwd=folder, check=True)
    lanes = np.ascontiguousarray(lanes, dtype=np.int32)
    count = lanes.shape[1]
    outputs, given = np.zeros((count, len(stages)), np.int32), np.zeros(count, np.uint16)
    ctypes.CDLL(str(folder / "chain.so")).run(lanes.ctypes, count, outputs.ctypes, given.ctypes)
    return {stage.name: outputs[given >> i & 1 == 1, i] for i, stage in enumerate(stages)}
