import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.firmware.chains.stage import Stage
from support.mirror import assert_mirrored, block_sizes, signals

LIMIT = 2**25 - 1


def beats(rate_hz, slope, quieter=3, sizes=(64,)):
    chain = [Stage("beats", "pulse_tracker", (rate_hz, 10, 20, 5000), "slope", "side")]
    lanes = {"slope": slope, "side": [value >> quieter for value in slope]}
    return assert_mirrored(chain, lanes, sizes)["beats"]


def upstrokes(runs):
    """Upstrokes of any strength after waits of any length, some long enough to saturate ages."""
    return [value for wait, top in runs for value in [0] * wait + [top // 2, top, -top // 3]]


waits = st.one_of(st.integers(0, 50), st.sampled_from([20, 21, 90, 600]))
tops = st.one_of(st.integers(0, LIMIT), st.integers(900, 1100), st.integers(100, 5000))


@given(signals(-LIMIT, LIMIT), st.integers(25, 75), st.integers(3, 24), block_sizes)
def test_mirrors_agree_on_arbitrary_input(slope, rate_hz, quieter, sizes):
    beats(rate_hz, slope, quieter, sizes)


@given(st.lists(st.tuples(waits, tops), min_size=15, max_size=30), st.integers(25, 75), block_sizes)
def test_mirrors_agree_as_tracks_begin_compete_and_end(runs, rate_hz, sizes):
    beats(rate_hz, upstrokes(runs), sizes=sizes)


@pytest.mark.parametrize("rate_hz", [25, 75])
def test_the_worst_case_input_overflows_nothing(rate_hz):
    jolts = np.tile([LIMIT] + [-LIMIT] * 30, 30)
    assert np.count_nonzero(beats(rate_hz, jolts.tolist(), 12)) > 20
    beats(rate_hz, [*jolts.tolist(), *[LIMIT, -LIMIT] * 400])


def test_ages_saturate_so_that_a_long_silence_is_like_a_short_one():
    pulses = upstrokes([(22, 1000)] * 10)
    short, long = (beats(25, pulses + [0] * n + pulses)[-len(pulses) :] for n in (2500, 5000))
    assert np.count_nonzero(short) >= 9
    np.testing.assert_array_equal(short, long)
