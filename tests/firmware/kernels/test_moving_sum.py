import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.engines import run_float
from dicrotic.firmware.chains.stage import Stage
from dicrotic.hw_sim.targets.interpreter import GuestError
from support.mirror import assert_mirrored, block_sizes, run_firmware, signals

FULL_SCALE = 2**18 - 1


@given(signals(-FULL_SCALE, FULL_SCALE), st.integers(1, 80), st.integers(0, 8), block_sizes)
def test_mirrors_agree_and_stay_within_one_count_of_float(samples, length, shift, sizes):
    stages = [Stage("sum", "moving_sum", (length, shift))]
    fixed = assert_mirrored(stages, {"x": samples}, sizes)["sum"]
    assert np.all(np.abs(run_float(stages, {"x": samples})["sum"] - fixed) < 1)


def test_the_stated_bound_is_reached_without_overflow():
    stages = [Stage("sum", "moving_sum", (4096, 0))]
    samples = [FULL_SCALE] * 4200 + [-FULL_SCALE] * 4200
    assert assert_mirrored(stages, {"x": samples})["sum"].max() == FULL_SCALE * 4096


def test_past_the_bound_the_interpreter_notices():
    with pytest.raises(GuestError, match="MemoryError"):
        run_firmware([Stage("sum", "moving_sum", (4097, 0))], {"x": [FULL_SCALE] * 4200})
