import numpy as np
import pytest
from hypothesis import given

from dicrotic.engines import run_float
from dicrotic.firmware.chains.stage import Stage
from support.mirror import assert_mirrored, block_sizes, signals

CHAIN = [Stage("despiked", "spike_removal", (), "slope")]
WAVE = np.rint(300 * np.sin(np.arange(400) / 8)).astype(int)


def despiked(slope):
    return assert_mirrored(CHAIN, {"slope": slope})["despiked"][2:]


@given(signals(-(2**23), 2**23), block_sizes)
def test_mirrors_agree_on_arbitrary_input(slope, sizes):
    assert_mirrored(CHAIN, {"slope": slope}, sizes)


def test_a_smooth_wave_passes_untouched_two_samples_late():
    np.testing.assert_array_equal(despiked(WAVE), WAVE[:-2])


@pytest.mark.parametrize("fault", [[50_000], [50_000, -50_000], [-9000, -9000]])
def test_steps_and_spikes_go(fault):
    slope = WAVE.copy()
    slope[200 : 200 + len(fault)] += fault
    assert np.abs(despiked(slope) - WAVE[:-2]).max() < 120
    twin = run_float(CHAIN, {"slope": slope})["despiked"][2:]
    np.testing.assert_array_equal(twin, despiked(slope))
