import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.engines import run_float
from dicrotic.firmware.chains.stage import Stage
from support.mirror import assert_mirrored, block_sizes, signals

FULL_SCALE = 2**18 - 1


def chain(factor):
    return [Stage("slope", "falling_slope", (factor,), decimation=factor)]


@given(signals(0, FULL_SCALE), st.integers(1, 20), block_sizes)
def test_mirrors_and_float_agree_exactly(samples, factor, sizes):
    fixed = assert_mirrored(chain(factor), {"ir": samples}, sizes)["slope"]
    np.testing.assert_array_equal(run_float(chain(factor), {"ir": samples})["slope"], fixed)


def test_the_stated_bound_is_reached_without_overflow():
    samples = np.repeat([FULL_SCALE, 0, FULL_SCALE], 4096)
    slopes = assert_mirrored(chain(4096), {"ir": samples})["slope"]
    assert slopes.tolist() == [0, FULL_SCALE * 4096, -FULL_SCALE * 4096]
