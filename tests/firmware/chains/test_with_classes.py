import numpy as np
import pytest

from dicrotic.classification import CLASSES
from dicrotic.classification.model import board_weights
from dicrotic.engines import run_fixed, run_float
from dicrotic.firmware import events
from dicrotic.firmware.chains import chain_for
from dicrotic.reference.packets import FEATURES, packet_starts
from dicrotic.words.beats import beat_positions
from support.ecg import adc_words, make_ecg, rhythm
from support.ectopy import ectopic_ecg
from support.mirror import assert_mirrored


def chain(fs_hz, detector="default"):
    setup = {"signal": "ecg", "detector": detector, "fs_hz": fs_hz, "features": ["classes"]}
    return chain_for(setup | {"weights": board_weights()})


def lanes(samples, fs_hz):
    return {"ecg": np.pad(adc_words(samples), (0, 6 * fs_hz), mode="edge")}


def letters(words):
    return [CLASSES[(word >> events.LABEL_SHIFT & events.LABEL_MASK) - 1] for word in words]


@pytest.mark.parametrize("fs_hz", [100, 199, 360, 1000])
def test_the_board_labels_every_beat_as_the_host_does_and_keeps_its_time(fs_hz):
    samples, _, truth = ectopic_ecg(fs_hz, cycles=2)
    outputs = assert_mirrored(chain(fs_hz), lanes(samples, fs_hz), (32, 7))
    detected, _ = beat_positions(outputs["beats"], fs_hz // 100)
    labelled, words = beat_positions(outputs["classes"], fs_hz // 100)
    np.testing.assert_array_equal(labelled, detected)
    assert letters(words) == truth.tolist()


def test_another_detector_may_feed_it_at_the_full_rate():
    samples, _, truth = ectopic_ecg(360, cycles=2)
    outputs = assert_mirrored(chain(360, "pan_tompkins"), lanes(samples, 360))
    assert letters(beat_positions(outputs["classes"], 1)[1])[-20:] == truth[-20:].tolist()


def test_float_features_lie_within_a_few_counts():
    signal = lanes(ectopic_ecg(360)[0], 360)
    fixed, exact = (run(chain(360), signal)["beat_features"] for run in (run_fixed, run_float))
    fixed, exact = (
        x[packet_starts(x)[:, None] + np.arange(1, FEATURES + 1)] for x in (fixed, exact)
    )
    errors = np.abs(fixed - exact).mean(axis=0)
    assert errors.mean() < 1 and errors.max() < 8


def test_beats_that_outrun_the_packets_are_still_reported():
    samples, _ = make_ecg(rhythm(250, 200), 100, t_gain=0)
    outputs = assert_mirrored(chain(100), lanes(samples, 100))
    labels = letters(beat_positions(outputs["classes"], 1)[1])
    assert len(labels) == np.count_nonzero(outputs["beats"])
    assert 0 < labels.count("Q") < len(labels) / 4


@pytest.mark.parametrize("features", [["state", "classes"], ["classes", "state"]])
def test_beats_in_noise_are_labelled_q(features):
    samples, _ = make_ecg(rhythm(70, 40))
    samples[3000:6000] += np.random.default_rng(0).normal(0, 0.7, 3000)
    setup = {"signal": "ecg", "detector": "default", "fs_hz": 250, "features": features}
    stages, signal = chain_for(setup | {"weights": board_weights()}), lanes(samples, 250)
    for outputs in (assert_mirrored(stages, signal), run_float(stages, signal)):
        words = beat_positions(outputs["classes"], 2)[1]
        unusable = words[words & events.UNUSABLE != 0]
        assert len(unusable) > 5 and set(letters(unusable)) == {"Q"}
        assert letters(words)[-3:] == ["N"] * 3
