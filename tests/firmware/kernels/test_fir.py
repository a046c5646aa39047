import cmsisdsp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from dicrotic.engines import run_fixed, run_float
from dicrotic.firmware.chains.stage import Stage
from dicrotic.hw_sim.targets.interpreter import GuestError
from support.mirror import assert_mirrored, block_sizes, run_firmware, signals

FULL_SCALE = 2**18 - 1
LOW_PASS = np.round(signal.firwin(32, 40, fs=360) * 2**15).astype(int)
NOISE = np.random.default_rng(0).integers(-(2**13), 2**13, 5000)


def stages(shift, taps):
    return [Stage("y", "fir", (shift, *map(int, taps)))]


@given(
    signals(-FULL_SCALE, FULL_SCALE),
    st.integers(0, 12),
    st.lists(st.integers(-128, 128), min_size=1, max_size=32),
    block_sizes,
)
def test_mirrors_agree_and_floor_the_float_result(samples, shift, taps, sizes):
    fixed = assert_mirrored(stages(shift, taps), {"x": samples}, sizes)["y"]
    floating = run_float(stages(shift, taps), {"x": samples})["y"]
    np.testing.assert_array_equal(fixed, np.floor(floating))


def test_the_stated_bound_is_reached_and_cannot_be_passed():
    worst = {"x": [FULL_SCALE, -FULL_SCALE, FULL_SCALE, -FULL_SCALE]}
    assert assert_mirrored(stages(0, [1024, -2048, 1024]), worst)["y"].max() == FULL_SCALE * 4096
    with pytest.raises(GuestError, match="MemoryError"):
        run_firmware(stages(0, [1024, -2049, 1024]), worst)


def test_equals_scipy_across_tiles():
    expected = np.floor(signal.lfilter(LOW_PASS / 2**15, 1, NOISE))
    np.testing.assert_array_equal(run_fixed(stages(15, LOW_PASS), {"x": NOISE})["y"], expected)


def test_equals_cmsis_q15():
    taps = LOW_PASS + np.arange(len(LOW_PASS))
    instance = cmsisdsp.arm_fir_instance_q15()
    history = np.zeros(len(taps) + len(NOISE), dtype=np.int16)
    cmsisdsp.arm_fir_init_q15(instance, len(taps), taps[::-1].astype(np.int16), history)
    expected = cmsisdsp.arm_fir_q15(instance, NOISE.astype(np.int16))
    np.testing.assert_array_equal(run_fixed(stages(15, taps), {"x": NOISE})["y"], expected)
