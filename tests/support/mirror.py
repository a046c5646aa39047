"""Run chains in the real MicroPython interpreter and compare them with the Cython mirrors."""

import json
from itertools import cycle

import numpy as np
from hypothesis import strategies as st

from dicrotic.engines import FixedChain, run_fixed
from dicrotic.hw_sim.targets import interpreter
from support.data import ROOT

SOURCES = interpreter.package_sources(ROOT / "firmware")

# With the heap locked, an allocation or an intermediate past 2**30 raises MemoryError.
GUEST = """
import json, micropython
from array import array
from firmware.loading import load
job = json.load(open("/guest/job.json"))
signals = job["lanes"]
for name, kernel, params, source, side, decimation in job["stages"]:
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

block_sizes = st.lists(st.integers(1, 70), min_size=1, max_size=6)


def signals(low, high, max_size=400):
    """Arbitrary samples mixed with runs at the rails."""
    value = st.one_of(st.sampled_from([low, high]), st.integers(low, high))
    runs = st.lists(st.tuples(value, st.integers(1, 40)), max_size=max_size // 4)
    return st.one_of(
        st.lists(value, max_size=max_size),
        runs.map(lambda pairs: [level for level, length in pairs for _ in range(length)]),
    )


def split(samples, sizes):
    blocks, start = [], 0
    for size in cycle(sizes):
        if start >= len(samples):
            return blocks
        blocks.append([int(value) for value in samples[start : start + size]])
        start += size


def run_firmware(stages, lanes, sizes=(32,), pokes=None):
    """Give each stage's output. `pokes` maps a stage to (index, value) pairs for its state."""
    before = [next(iter(lanes))] + [stage.name for stage in stages]
    job = {
        "lanes": {name: split(lane, sizes) for name, lane in lanes.items()},
        "pokes": pokes or {},
        "stages": [
            (s.name, s.kernel, s.params, s.source or before[i], s.side, s.decimation)
            for i, s in enumerate(stages)
        ],
    }
    lines = interpreter.run(GUEST, {**SOURCES, "job.json": json.dumps(job)}).splitlines()
    return {s.name: np.array(json.loads(line)) for s, line in zip(stages, lines, strict=True)}


def assert_mirrored(stages, lanes, sizes=(32,)):
    """Firmware in blocks, Cython in blocks and Cython whole must agree. Return the outputs."""
    whole = run_fixed(stages, lanes)
    firmware = run_firmware(stages, lanes, sizes)
    chain = FixedChain(stages, tuple(lanes))
    pieces = {stage.name: [] for stage in stages}
    for blocks in zip(*(split(lane, sizes[::-1]) for lane in lanes.values()), strict=True):
        outputs = chain.outputs([np.array(block, dtype=np.int32) for block in blocks])
        for stage, output in zip(stages, outputs, strict=True):
            pieces[stage.name].extend(output.tolist())
    for name, expected in whole.items():
        np.testing.assert_array_equal(firmware[name], expected, f"firmware, stage {name}")
        np.testing.assert_array_equal(pieces[name], expected, f"Cython in blocks, stage {name}")
    return whole
