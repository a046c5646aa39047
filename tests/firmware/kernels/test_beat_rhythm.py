import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.engines import run_float
from dicrotic.firmware import events
from dicrotic.firmware.chains.stage import Stage
from dicrotic.reference.packets import RHYTHM_FEATURES, packet_starts
from dicrotic.words.beats import beat_positions
from support.mirror import assert_mirrored, block_sizes

AT_100_HZ = [Stage("rhythm", "beat_rhythm", (100, 1))]


def beats(intervals, ages=None, tail=600):
    stream = np.zeros(sum(intervals) + tail, dtype=np.int32)
    stream[np.cumsum(intervals, dtype=int)] = events.PRESENT | np.array(ages or 0)
    return {"beats": stream}


@given(
    st.lists(st.tuples(st.integers(1, 300), st.integers(0, 2**22 - 1)), min_size=1, max_size=60),
    st.sampled_from([(100, 1), (199, 1), (360, 3), (1000, 10)]),
    st.sampled_from([2**22 - 1, 2**12 - 1]),
    block_sizes,
)
def test_mirrors_agree_on_any_beat_words(pairs, rate, mask, sizes):
    lanes = beats([gap for gap, _ in pairs], [word & mask for _, word in pairs])
    packets = assert_mirrored([Stage("rhythm", "beat_rhythm", rate)], lanes, sizes)["rhythm"]
    assert np.all((np.abs(packets) <= 127) | (packets >= events.PRESENT))


def test_an_early_beat_and_its_pause_show_and_match_float():
    lanes = beats([80] * 300 + [48, 112] + [80] * 3)
    packets = assert_mirrored(AT_100_HZ, lanes)["rhythm"]
    features = packets[packet_starts(packets)[:, None] + np.arange(1, RHYTHM_FEATURES + 1)]
    assert features[298, :6].tolist() == [0] * 6
    np.testing.assert_allclose(features[300, :5], [-96, -96, -96, 64, 0], atol=1)
    assert np.abs(run_float(AT_100_HZ, lanes)["rhythm"] - packets).max() < 2


def test_a_beat_leaves_with_the_next_or_after_two_and_a_half_seconds():
    packets = assert_mirrored(AT_100_HZ, beats([10, 90, 30]))["rhythm"]
    assert packet_starts(packets).tolist() == [100, 141, 380]
    headers = np.where(packets >= events.PRESENT, packets, 0)
    assert beat_positions(headers, 1)[0].tolist() == [10, 100, 130]


def test_a_flood_of_beats_and_minutes_of_none_overflow_nothing():
    stages = [Stage("rhythm", "beat_rhythm", (1000, 10))]
    packets = assert_mirrored(stages, beats([1] * 100 + [30_000, 80]))["rhythm"]
    assert 34 <= np.count_nonzero(packets >= events.PRESENT) < 102
