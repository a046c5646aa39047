import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.engines import run_fixed, run_float
from dicrotic.firmware.chains.stage import Stage
from support.mirror import assert_mirrored, block_sizes, signals

lengths = st.integers(1, 24)


def stage(first, second, factor, shift):
    return [Stage("out", "decimate", (first, second, factor, shift), decimation=factor)]


@given(signals(0, 65535), lengths, lengths, st.integers(1, 10), st.integers(0, 9), block_sizes)
def test_mirrors_agree_and_stay_within_one_count_of_float(
    samples, first, second, factor, shift, sizes
):
    stages = stage(first, second, factor, shift)
    fixed = assert_mirrored(stages, {"x": samples}, sizes)["out"]
    assert len(fixed) == len(samples) // factor
    assert np.all(np.abs(run_float(stages, {"x": samples})["out"] - fixed) < 1)


@pytest.mark.parametrize(("start", "end"), [(0, 65535), (65535, 0)])
def test_the_stated_bound_is_reached_without_overflow(start, end):
    fixed = assert_mirrored(stage(128, 64, 1, 0), {"x": [start] + [end] * 5000})["out"]
    assert fixed[-1] == (end - start) * 8192


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_each_sum_removes_its_own_mains(mains_hz):
    hum = np.rint(32768 + 30000 * np.sin(2 * np.pi * mains_hz * np.arange(600) / 300))
    assert np.ptp(run_fixed(stage(6, 5, 3, 4), {"x": hum})["out"][4:]) <= 1
