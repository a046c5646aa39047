import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from dicrotic import detect_beats
from dicrotic.firmware.chains.ppg_recorder import stages
from dicrotic.words.beats import beat_positions
from support.mirror import assert_mirrored
from support.pulses import light, mistakes, pulse_wave, rhythm


def test_it_is_the_published_rule_at_400_hz():
    wave, _ = pulse_wave(rhythm(55, 12), 400, 12)
    lane = light(wave + np.random.default_rng(0).normal(0, 0.3, len(wave)))
    smoothed = np.convolve(-lane, np.ones(39), "valid")
    first_maximum_is_120th = sliding_window_view(smoothed, 241).argmax(axis=1) == 119
    expected = np.flatnonzero(first_maximum_is_120th) + 119 + 19

    words = assert_mirrored(stages({"fs_hz": 400}), {"ir": lane})["beats"]
    assert len(expected) >= 10
    np.testing.assert_array_equal(beat_positions(words, 1)[0], expected)


def test_the_spans_can_be_set():
    chain = stages({"fs_hz": 400, "smoothing_ms": 50, "peak_span_ms": 300})
    assert [stage.params for stage in chain] == [(19, 0), (59, 61, 9)]


@pytest.mark.parametrize("fs_hz", [25, 100, 1000])
def test_it_is_selectable_at_any_rate(fs_hz):
    wave, peaks_s = pulse_wave(rhythm(90, 20)[1:], fs_hz, 20, dicrotic=0.2)
    assert not mistakes(peaks_s, detect_beats(wave, fs_hz, "ppg", detector="recorder").times_s)
