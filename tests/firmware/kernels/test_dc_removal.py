import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.engines import run_fixed, run_float
from dicrotic.firmware.chains.stage import Stage
from support.mirror import assert_mirrored, block_sizes, signals

LIMIT = 2**28 - 1


def stages(shift):
    return [Stage("y", "dc_removal", (shift,))]


@given(signals(-LIMIT, LIMIT), st.integers(1, 28), block_sizes)
def test_mirrors_agree_and_stay_within_one_count_of_float(samples, shift, sizes):
    fixed = assert_mirrored(stages(shift), {"x": samples}, sizes)["y"]
    assert np.all(np.abs(run_float(stages(shift), {"x": samples})["y"] - fixed) < 1.001)


@pytest.mark.parametrize("shift", [1, 28])
def test_a_step_between_the_rails_reaches_the_bound_without_overflow(shift):
    samples = [-LIMIT] * 50 + [LIMIT] * 50 + [-LIMIT, LIMIT] * 50
    assert assert_mirrored(stages(shift), {"x": samples})["y"].max() == 2 * LIMIT


def test_an_offset_gives_no_step_and_a_step_dies_away_completely():
    output = run_fixed(stages(6), {"x": [50_000] * 10 + [200_001] * 2000})["y"]
    assert not output[:10].any()
    assert output[10 + 64] == pytest.approx(150_001 / np.e, rel=0.01)
    assert not output[-500:].any()
