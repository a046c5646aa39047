import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.engines import run_float
from dicrotic.firmware import events
from dicrotic.firmware.chains.stage import Stage
from dicrotic.words.beats import beat_positions
from support.mirror import assert_mirrored, block_sizes

AGE = 40
any_picks = st.lists(
    st.tuples(
        st.sampled_from([1, 2, 60, 61, 100, 1700]),
        st.integers(0, 63),
        st.sampled_from([12, 38, 40, 41, 52, 79]),
        st.sampled_from([1, AGE, 1023]),
    ),
    max_size=50,
)


def stream(picks):
    """Make the picker's output from rows of ticks waited, contrast, size and age."""
    words = []
    for wait, contrast, size, age in picks:
        words += [0] * (wait - 1) + [age * 64 | contrast << 16 | size << 22]
    return words + [0] * 20


def beats(picks, params=(100, 1, 0), sizes=(32,)):
    stages, lanes = [Stage("beats", "qrs_gate", params)], {"picks": stream(picks)}
    fixed = assert_mirrored(stages, lanes, sizes)["beats"]
    np.testing.assert_array_equal(run_float(stages, lanes)["beats"], fixed)
    return beat_positions(fixed, 1)


@given(any_picks, st.integers(100, 199), st.integers(1, 10), block_sizes)
def test_mirrors_and_float_agree(picks, rate_hz, stride, sizes):
    beats(picks, (rate_hz, stride, 1120), sizes)


def test_the_first_beat_waits_for_the_second():
    positions, words = beats([(100, 63, 40, AGE)] * 3)
    assert positions.tolist() == [59, 159, 259]
    assert (words & events.LATE != 0).tolist() == [True, False, False]


def test_faint_picks_pass_only_in_a_steady_rhythm():
    assert len(beats([(wait, 19, 40, AGE) for wait in [30, 45, 70] * 9])[0]) == 0
    assert len(beats([(30, 19, 40, AGE)] * 27)[0]) == 27


def test_small_picks_in_a_pause_are_forgotten_when_the_beats_return():
    tall, small = [(100, 63, 52, AGE)] * 4, [(100, 63, 34, AGE)] * 3
    assert len(beats(tall + small + tall)[0]) == 8


def test_the_oldest_held_pick_does_not_overflow_and_is_not_reported():
    stale = [(1700, 0, 79, 1023)] * 14
    assert len(beats([*stale, *[(1700, 63, 79, AGE), (99, 63, 79, AGE)]], (199, 10, 1120))[0]) == 2


def test_ages_saturate_in_a_silence():
    """Past the memory of 8 s, the length of a silence changes nothing."""
    clear = [(100, 63, 40, AGE)] * 3
    short, long = (beats([*clear, (wait, 63, 40, AGE), *clear])[1] for wait in (900, 70_000))
    np.testing.assert_array_equal(short, long)
    assert len(long) == 7
