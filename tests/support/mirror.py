"""Run chains in the real MicroPython interpreter and compare them with the Cython mirrors."""

import numpy as np
from hypothesis import strategies as st

from dicrotic.engines import FixedChain, run_fixed
from dicrotic.workbench.kernel_runner import run_firmware, split

block_sizes = st.lists(st.integers(1, 70), min_size=1, max_size=6)


def signals(low, high, max_size=400):
    """Arbitrary samples mixed with runs at the rails."""
    value = st.one_of(st.sampled_from([low, high]), st.integers(low, high))
    runs = st.lists(st.tuples(value, st.integers(1, 40)), max_size=max_size // 4)
    return st.one_of(
        st.lists(value, max_size=max_size),
        runs.map(lambda pairs: [level for level, length in pairs for _ in range(length)]),
    )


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
