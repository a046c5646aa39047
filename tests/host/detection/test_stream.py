import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic import BeatStream, InputError, detect_beats
from support.ecg import make_ecg, rhythm

ECG, TRUTH_S = make_ecg(rhythm(70, 24))
GAPPED = np.r_[np.nan, ECG[:2200], [np.nan] * 300, ECG[:60], np.nan, ECG, np.nan]


@given(st.lists(st.integers(0, len(GAPPED)), max_size=60))
def test_any_chunks_give_the_beats_and_gaps_of_the_whole(cuts):
    stream = BeatStream(250, limits=(ECG.min(), ECG.max()))
    parts = [stream.push(chunk) for chunk in np.split(GAPPED, sorted(cuts))] + [stream.finish()]
    whole = detect_beats(GAPPED, 250)
    assert len(whole) == 34
    for field in ("times_s", "good", "gaps_s"):
        streamed = np.concatenate([getattr(part, field) for part in parts])
        np.testing.assert_array_equal(streamed, getattr(whole, field))


def test_a_caller_may_reuse_its_buffer_and_go_on_after_finishing():
    stream, buffer, found_s = BeatStream(250, limits=(-5, 5)), np.empty(10), []
    length = len(ECG) // 10 * 10
    for _ in range(2):
        for chunk in ECG[:length].reshape(-1, 10):
            buffer[:] = chunk
            found_s.extend(stream.push(buffer).times_s)
        found_s.extend(stream.finish().times_s)
    np.testing.assert_allclose(found_s, np.r_[TRUTH_S, TRUTH_S + length / 250], atol=0.002)


def test_a_stream_keeps_nothing_of_its_past():
    stream = BeatStream(250, limits=(-5, 5))
    tracemalloc.start()
    try:
        held = []
        for _ in range(2):
            for _ in range(200):
                stream.push(ECG)
            held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert held[1] - held[0] < ECG.nbytes


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"limits": (1, 1)}, "no range"),
        ({"limits": (0, np.inf)}, "no range"),
        ({"limits": (0, 1), "detector": "hamilton-tompkins"}, "whole signal"),
    ],
)
def test_what_cannot_stream_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        BeatStream(250, **arguments)
