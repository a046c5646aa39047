"""Check a user's viper kernel against a mirror of theirs."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import mpy_cross
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..display import Tabular
from ..errors import InputError
from ..firmware.chains.stage import Stage
from ..hw_sim.targets.interpreter import GuestError
from ..toolchain.project.kernels import first_difference
from .kernel_runner import FIRMWARE, run_firmware

_SMALL_INT = 2**30
# What the interpreter's heap holds with room to spare.
MOST_SAMPLES = 200_000


@dataclass(frozen=True)
class KernelCheck(Tabular):
    """True in a condition only if the kernel passed."""

    bit_exact: bool
    problem: str | None = None
    """The first difference, or why the kernel did not compile or run."""

    def __bool__(self) -> bool:
        return self.bit_exact


def check_kernel(
    path: str | os.PathLike[str],
    mirror: Callable[..., ArrayLike],
    samples: ArrayLike,
    params: Sequence[int] = (),
    *,
    side: ArrayLike | None = None,
    block_sizes: Sequence[int] = (1, 7, 32),
) -> KernelCheck:
    """Compile a kernel as viper, run it in 32-bit MicroPython, and compare it with `mirror`.

    `NAME.py` holds `NAME` and `NAME_state`, as in firmware/kernels/. The kernel gets the samples
    in blocks of `block_sizes` in turn, with the heap locked. The mirror gets them whole, as
    `mirror(samples, *params)` or `mirror(samples, side, *params)`, and returns the outputs.
    """
    source = Path(path)
    if not (source.is_file() and source.suffix == ".py" and source.stem.isidentifier()):
        raise InputError(f"{source} is not a kernel's file; name one like firmware/kernels/fir.py.")
    if not len(block_sizes) or min(block_sizes) < 1:
        raise InputError("A block holds at least one sample; give positive block_sizes.")
    lanes = {"samples": _as_words(samples)}
    if side is not None:
        lanes["side"] = _as_words(side)
        if len(lanes["side"]) != len(lanes["samples"]):
            raise InputError("The side input differs in length; give one value for each sample.")
    side_name = "" if side is None else "side"
    stage = Stage("kernel", source.stem, tuple(map(int, params)), side=side_name)
    with tempfile.TemporaryDirectory(prefix="dicrotic-") as folder:
        package = Path(folder, "firmware")
        shutil.copytree(FIRMWARE, package, ignore=shutil.ignore_patterns("__pycache__"))
        copy = package / "kernels" / source.name
        copy.write_text(source.read_text("utf-8-sig", "replace"), "utf-8")
        if complaint := _viper_complaint(copy):
            return KernelCheck(False, f"It does not compile as viper: {complaint}")
        try:
            outputs = run_firmware([stage], lanes, block_sizes, package=package)[stage.name]
        except GuestError as error:
            overflowed = "MemoryError" in str(error)
            cause = "allocated, or a value passed 2**30" if overflowed else "failed"
            return KernelCheck(False, f"It {cause}: {error}")
    difference = first_difference(outputs, np.ravel(mirror(*lanes.values(), *params)))
    return KernelCheck(difference is None, difference)


def _as_words(values: ArrayLike) -> NDArray[np.int64]:
    array = np.asarray(values)
    if array.ndim != 1 or array.dtype.kind not in "iu" or not 0 < len(array) <= MOST_SAMPLES:
        raise InputError(f"A kernel is checked on one row of integers; pass 1 to {MOST_SAMPLES}.")
    if array.min() < -_SMALL_INT or array.max() >= _SMALL_INT:
        raise InputError("A sample lies beyond 2**30, a board's small integer; scale it down.")
    return array.astype(np.int64)


def _viper_complaint(source: Path) -> str | None:
    """The interpreter runs viper as bytecode, so ask the Pico's compiler about the types."""
    compiler = mpy_cross.run(
        "-march=armv6m",
        source.name,
        cwd=source.parent,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    printed: str = compiler.communicate()[0].decode(errors="replace")
    return printed.strip() if compiler.returncode else None
