"""Run kernels on their own in the real MicroPython interpreter, with the heap locked."""

import json
from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import firmware
from ..firmware.chains.stage import Stage, source_names
from ..hw_sim.targets import interpreter

FIRMWARE = Path(firmware.__file__).parent

# With the heap locked, an allocation or an intermediate past 2**30 raises MemoryError.
# The job is read whole, because json.load would ask the host for it byte by byte.
_GUEST = """
import json, micropython
from array import array
from firmware.loading import load
job = json.loads(open("/guest/job.json").read())
signals = job["lanes"]
for name, kernel, params, source, side in job["stages"]:
    module = load("kernels", kernel)
    function, state = getattr(module, kernel), getattr(module, kernel + "_state")(*params)
    for field, value in job["pokes"].get(name, ()):
        state[field] = value
    signals[name] = []
    for i, samples in enumerate(signals[source]):
        block, count = array("i", samples), len(samples)
        other = array("i", signals[side][i]) if side else None
        micropython.heap_lock()
        try:
            count = function(state, block, other, count) if side else function(state, block, count)
        finally:
            micropython.heap_unlock()
        signals[name].append(list(block[:count]))
    print(json.dumps([value for block in signals[name] for value in block]))
"""


def split(samples: ArrayLike, sizes: Sequence[int]) -> list[list[int]]:
    """Cut samples into blocks of these sizes, in turn."""
    values = np.asarray(samples, dtype=np.int64).tolist()
    blocks, start, size = [], 0, cycle(sizes)
    while start < len(values):
        blocks.append(values[start : start + next(size)])
        start += len(blocks[-1])
    return blocks


def run_firmware(
    stages: list[Stage],
    lanes: Mapping[str, ArrayLike],
    sizes: Sequence[int] = (32,),
    pokes: Mapping[str, Sequence[tuple[int, int]]] | None = None,
    package: Path = FIRMWARE,
) -> dict[str, NDArray[np.int64]]:
    """Give each stage's output, or raise `GuestError`.

    `pokes` maps a stage to (index, value) pairs for its state. `package` may be an edited copy
    of firmware/.
    """
    sources = interpreter.package_sources(package)
    job = {
        "lanes": {name: split(lane, sizes) for name, lane in lanes.items()},
        "pokes": pokes or {},
        "stages": [
            (stage.name, stage.kernel, stage.params, source, stage.side)
            for stage, source in zip(stages, source_names(stages, tuple(lanes)), strict=True)
        ],
    }
    printed = interpreter.run(_GUEST, {**sources, "job.json": json.dumps(job)})
    return {
        stage.name: np.array(json.loads(line), dtype=np.int64)
        for stage, line in zip(stages, printed.splitlines()[-len(stages) :], strict=True)
    }
