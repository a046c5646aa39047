import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.signal import resample_poly

from dicrotic import detect_beats, read
from dicrotic.classification import classify, compare_engines, gross_classes, score_classes
from dicrotic.scoring import read_labels
from support.data import DATA, needs_data
from support.ecg import make_ecg, rhythm
from support.ectopy import ectopic_ecg


@pytest.mark.parametrize("engine", ["fixed", "float"])
@pytest.mark.parametrize(("fs_hz", "gain"), [(125, 1), (250, -1e-3), (512.3, 2000)])
def test_every_detected_beat_gets_its_class(fs_hz, gain, engine):
    samples, _, truth = ectopic_ecg(fs_hz)
    result = classify(gain * (samples + 3), fs_hz, engine=engine)
    detected = detect_beats(gain * (samples + 3), fs_hz, "ecg", engine=engine)
    np.testing.assert_array_equal(result.times_s, detected.times_s)
    assert result.labels.tolist() == truth.tolist()


def test_counts_durations_and_mean_beats_go_by_class():
    result = classify(ectopic_ecg()[0], 250)
    assert result.counts == {"N": 44, "S": 3, "V": 3, "F": 0, "Q": 0}
    assert 70 < result.durations_ms["qrs"] < 120
    assert list(result.mean_beats) == ["N", "S", "V"]
    assert result.mean_beats["V"].waves.median_durations_ms()["qrs"] > 130


@pytest.mark.parametrize("bpm", [35, 60, 100, 160])
def test_a_short_regular_clip_is_normal_from_first_to_last(bpm):
    samples, _ = make_ecg(rhythm(bpm, 8))
    assert classify(samples, 250).labels.tolist() == ["N"] * 8


def test_exercise_is_not_ectopy():
    effort = [("N", 60 / bpm) for bpm in np.geomspace(65, 150, 90)]
    samples, _ = make_ecg(rhythm(65, 300) + effort + rhythm(150, 100))
    assert classify(samples, 250).counts["N"] >= 485


def test_labelling_goes_on_after_a_gap():
    samples, _, truth = ectopic_ecg(cycles=2)
    result = classify(np.concatenate([samples, np.full(333, np.nan), -samples]), 250)
    assert result.labels.tolist() == 2 * truth.tolist()


@pytest.mark.parametrize("samples", [[], np.zeros(3000), np.full(3000, np.nan)])
def test_no_beats_is_an_ordinary_result(samples):
    result = classify(samples, 250)
    assert result.beats.reason and not result.mean_beats
    assert set(result.counts.values()) == {0} and set(result.durations_ms.values()) == {None}


def test_the_engines_agree():
    agreement = compare_engines(ectopic_ecg()[0], 250)
    assert (agreement.beats, agreement.differing, agreement.agreement_percent) == (50, 0, 100)


@needs_data
@pytest.mark.parametrize(("fs_hz", "gain"), [(360, 1), (128, -40)])
def test_the_shipped_model_still_fits_the_kernels_on_its_own_patients(fs_hz, gain):
    scores = []
    for name in ("119", "220", "106"):
        header = DATA / "mitdb" / f"{name}.hea"
        result = classify(gain * resample_poly(read(header).channels[0].samples, fs_hz, 360), fs_hz)
        scores.append(score_classes(read_labels(header), result.times_s, result.labels))
    assert gross_classes(scores).f1_percent("V") > 95
    assert gross_classes(scores).f1_percent("S") > 75


def test_beats_in_noise_are_q_and_have_no_durations():
    samples, _, _ = ectopic_ecg(cycles=6)
    samples[5000:9000] += np.random.default_rng(0).normal(0, 0.7, 4000)
    result = classify(samples, 250)
    noisy = ~result.beats.usable
    assert noisy.sum() > 10 and set(result.labels[noisy]) == {"Q"}
    assert all(np.isnan(values[noisy]).all() for values in result.waves.durations_ms.values())
    assert np.isnan(result.waves.durations_ms["qtc"][np.flatnonzero(noisy)[-1] + 1])
    assert result.durations_ms["qt"] is not None


@pytest.mark.parametrize("fs_hz", [80, 2000])
def test_rates_beyond_the_kernels_are_resampled(fs_hz):
    samples, _, truth = ectopic_ecg(fs_hz)
    result = classify(samples, fs_hz)
    assert result.labels.tolist() == truth.tolist()
    assert 350 < result.durations_ms["qt"] < 450


def test_results_show_as_frames_and_plots():
    result = classify(ectopic_ecg()[0], 250)
    for each in (result, result.waves, result.mean_beats["N"]):
        assert len(repr(each)) < 200 and len(each.to_frame()) >= len(result.labels)
        assert each.plot(Figure().subplots()).lines
