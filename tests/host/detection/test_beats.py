import numpy as np
import pytest

from dicrotic import Beats, BeatStream, Channel, InputError, detect_beats
from dicrotic.beats import Stretch
from dicrotic.detection import channel_beats, detector_names

BEATS = Beats(
    np.array([1.0, 2, 3, 4, 10, 11, 13, 14]),
    np.array([1, 1, 1, 0, 1, 1, 1, 1], dtype=bool),
    np.array([[11.5, 12.5]]),
    unusable=(Stretch(3.5, 9, "lead-off"),),
)
SAMPLES = np.zeros(1000)


def test_the_rate_leaves_out_gaps_and_unusable_stretches():
    np.testing.assert_array_equal(BEATS.intervals_s, [1, 1, np.nan, np.nan, 1, np.nan, 1])
    assert np.flatnonzero(~BEATS.usable).tolist() == [3]
    assert repr(BEATS) == "Beats(beats=8, doubtful=1, heart_rate_bpm=60, gaps=1, unusable_s=5.5)"
    assert "<th>heart_rate_bpm</th><td>60</td>" in BEATS._repr_html_()


def test_a_frame_has_a_row_for_each_beat():
    frame = BEATS.to_frame()
    assert list(frame) == ["time_s", "good", "interval_s", "state"]
    assert frame.state.tolist() == ["usable"] * 3 + ["lead-off"] + ["usable"] * 4
    assert frame.interval_s.count() == 4
    assert detect_beats(SAMPLES, 250).to_frame().shape == (0, 4)


def test_a_plot_names_what_it_shades():
    from matplotlib.figure import Figure

    axes = BEATS.plot(Figure().subplots())
    assert [text.get_text() for text in axes.get_legend().texts] == ["doubtful", "lead-off", "gap"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: detect_beats("100.hea", 360), "dicrotic.read"),
        (lambda: detect_beats(Channel("II", SAMPLES, 250), 250), "channel_beats"),
        (lambda: detect_beats(SAMPLES, "250"), "not a number"),
        (lambda: detect_beats(250, SAMPLES), "one channel"),
        (lambda: detect_beats(SAMPLES, 250, engine=["fixed"]), "no engine"),
        (lambda: detect_beats(SAMPLES, 250, "ppg", pulse_down="no"), "True, False or None"),
        (lambda: channel_beats(SAMPLES), "pass a Channel"),
        (lambda: detector_names(None), "ecg"),
        (lambda: BeatStream(250, limits=4095), r"\(low, high\)"),
        (lambda: BeatStream(250, limits=(0, 1)).push(None), "one channel|numbers"),
    ],
)
def test_a_wrong_type_is_refused_with_the_remedy(call, message):
    with pytest.raises(InputError, match=message):
        call()
