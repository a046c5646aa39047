import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.firmware.chains.stage import Stage
from support.mirror import assert_mirrored, block_sizes, signals

LIMIT = 2**23 - 1


def chain(rate_hz, factor=20):
    return [Stage("beats", "pulse_picker", (rate_hz, 3, factor, 5000), "slope", "side")]


def spikes(runs):
    """Upstrokes of any strength after waits of any length, some long enough to saturate ages."""
    return [value for wait, top in runs for value in [0] * wait + [top // 2, top, -top // 3]]


waits = st.one_of(st.integers(0, 50), st.sampled_from([20, 21, 90, 450]))
tops = st.one_of(st.integers(0, LIMIT), st.integers(900, 1100), st.integers(100, 5000))


@given(signals(-LIMIT, LIMIT), st.integers(25, 75), st.integers(0, 24), block_sizes)
def test_mirrors_agree_on_arbitrary_input(slope, rate_hz, quieter, sizes):
    side = [value >> quieter for value in slope]
    assert_mirrored(chain(rate_hz), {"slope": slope, "side": side}, sizes)


@given(st.lists(st.tuples(waits, tops), min_size=20, max_size=60), st.integers(25, 75), block_sizes)
def test_mirrors_agree_through_learning_and_relearning(runs, rate_hz, sizes):
    slope = spikes(runs)
    assert_mirrored(chain(rate_hz), {"slope": slope, "side": [v // 4 for v in slope]}, sizes)


@pytest.mark.parametrize("rate_hz", [25, 75])
def test_the_worst_case_input_overflows_nothing(rate_hz):
    alternating = np.tile([LIMIT, -LIMIT], 400)
    jolts = np.tile([LIMIT] + [-LIMIT] * 30, 30)
    lanes = {"slope": np.r_[jolts, alternating], "side": np.r_[0 * jolts, alternating]}
    assert np.count_nonzero(assert_mirrored(chain(rate_hz), lanes)["beats"]) > 20


def test_ages_saturate_so_that_a_long_silence_is_like_a_short_one():
    pulses = spikes([(22, 1000)] * 10)

    def after(silence):
        slope = pulses + [0] * silence + pulses
        words = assert_mirrored(chain(25), {"slope": slope, "side": slope})["beats"]
        return words[-len(pulses) :]

    assert np.count_nonzero(after(250)) >= 9
    np.testing.assert_array_equal(after(20_000), after(250))
