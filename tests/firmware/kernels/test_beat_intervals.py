import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.engines import run_float
from dicrotic.firmware import events
from dicrotic.firmware.chains.stage import Stage
from dicrotic.firmware.chains.with_hrv import REJECTED, RESTART
from support.mirror import assert_mirrored, block_sizes


def stage(fs_hz=100, stride=1):
    return [Stage("intervals", "beat_intervals", (fs_hz, stride))]


def judged(beats, doubtful=(), reported=None):
    """Give the words, in samples at 100 Hz, for beats at these samples."""
    reported = reported or beats
    lane = np.zeros(reported[-1] + 1, dtype=np.int32)
    for beat, tick in zip(beats, reported, strict=True):
        lane[tick] = events.PRESENT | (tick - beat) * events.AGE_STEPS
        lane[tick] |= events.DOUBTFUL * (beat in doubtful) | events.LATE * (tick > beat)
    output = assert_mirrored(stage(), {"beats": lane})["intervals"]
    return [word // events.AGE_STEPS if word > 0 else word for word in output[output != 0]]


ages = st.one_of(st.integers(0, 2000), st.sampled_from([0, events.AGE_MASK]))
waits = st.one_of(st.integers(10, 30), st.integers(0, 300))
beats = st.lists(st.tuples(waits, ages, st.sampled_from([0, 0, 0, events.DOUBTFUL])), max_size=60)


@given(beats, st.sampled_from([(25, 1), (360, 14), (1000, 40)]), block_sizes)
def test_mirrors_and_float_agree_exactly(beats, rate, sizes):
    lane = [w for wait, age, flag in beats for w in [0] * wait + [events.PRESENT | age | flag]]
    fixed = assert_mirrored(stage(*rate), {"beats": lane}, sizes)["intervals"]
    np.testing.assert_array_equal(run_float(stage(*rate), {"beats": lane})["intervals"], fixed)


def test_beats_reported_late_keep_their_intervals():
    assert judged([10, 90, 175, 255, 340], reported=[300, 301, 302, 303, 360]) == [
        RESTART,
        *[80, 85, 80, 85],
    ]


@pytest.mark.parametrize(
    ("beats", "doubtful", "expected"),
    [
        ([240, 320, 400], [240], [REJECTED, REJECTED, 80]),
        ([320, 400], [], [REJECTED, 80]),
        ([210, 320, 400], [], [REJECTED, REJECTED, 80]),
        ([175, 240, 320], [], [REJECTED, REJECTED, 80]),
        ([1160, 1200, 1240], [], [RESTART, 40, 40]),
    ],
    ids=["doubtful", "missed", "premature", "extra", "silence"],
)
def test_spoilt_intervals_are_rejected(beats, doubtful, expected):
    assert judged([0, 80, 160, *beats], doubtful) == [RESTART, 80, 80, *expected]


def test_a_sudden_new_rate_is_accepted_within_eight_beats():
    assert judged([*range(0, 1000, 100), *range(950, 1500, 50)])[-3:] == [50, 50, 50]


def test_a_silence_past_the_word_size_does_not_overflow():
    lane = [events.PRESENT, *[0] * 2000, events.PRESENT | events.AGE_MASK]
    assert assert_mirrored(stage(1000, 20_000), {"beats": lane})["intervals"][-1] == RESTART
