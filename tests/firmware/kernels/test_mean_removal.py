import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.engines import run_float
from dicrotic.firmware.chains.stage import Stage
from support.mirror import assert_mirrored, block_sizes, signals

FULL_SCALE = 2**18 - 1


@given(signals(-FULL_SCALE, FULL_SCALE), st.integers(1, 160), st.integers(0, 159), block_sizes)
def test_mirrors_agree_and_floor_the_float_result(samples, length, delay, sizes):
    stages = [Stage("y", "mean_removal", (length, delay % length, 5))]
    fixed = assert_mirrored(stages, {"x": samples}, sizes)["y"]
    np.testing.assert_array_equal(fixed, np.floor(run_float(stages, {"x": samples})["y"]))


def test_a_spike_against_the_rail_reaches_the_bound_without_overflow():
    samples = [-FULL_SCALE] * 2100 + [FULL_SCALE] + [-FULL_SCALE] * 20
    output = assert_mirrored([Stage("y", "mean_removal", (2048, 10, 0))], {"x": samples})["y"]
    assert output.max() == output[2110] == 2 * FULL_SCALE * 2047
