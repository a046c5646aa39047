import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.engines import run_float
from dicrotic.firmware.chains.stage import Stage
from support.mirror import assert_mirrored, block_sizes, signals

FULL_SCALE = 2**28 - 1


@given(signals(-FULL_SCALE, FULL_SCALE), st.integers(1, 6), block_sizes)
def test_mirrors_and_float_agree_exactly(samples, lag, sizes):
    stages = [Stage("out", "curvature", (lag,))]
    fixed = assert_mirrored(stages, {"x": samples}, sizes)["out"]
    np.testing.assert_array_equal(run_float(stages, {"x": samples})["out"], fixed)


def test_the_stated_bound_is_reached_without_overflow():
    fixed = assert_mirrored([Stage("out", "curvature", (1,))], {"x": [FULL_SCALE, -FULL_SCALE] * 9})
    assert fixed["out"].max() == 4 * FULL_SCALE
