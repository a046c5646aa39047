import runpy

import numpy as np
import pytest

from dicrotic import Beats, InputError
from dicrotic.arrival import arrival_times
from dicrotic.hw_sim import Subject
from support.data import ROOT

METHODS = ("hilbert", "derivative", "patching")
R_PEAKS_S = 0.5 + 0.8 * np.arange(70)


def cosine(delay_s, fs_hz=250.0, seconds=57):
    return np.cos(2 * np.pi * (np.arange(seconds * fs_hz) / fs_hz - 0.5 - delay_s) / 0.8)


@pytest.mark.parametrize("fs_hz", [25, 99.7, 250, 1000])
@pytest.mark.parametrize(
    ("method", "truth_ms"), [("hilbert", 650), ("derivative", 450), ("patching", 250)]
)
def test_each_method_finds_its_landmark_of_a_cosine(method, truth_ms, fs_hz):
    found = arrival_times(R_PEAKS_S, cosine(0.65, fs_hz), fs_hz, method, pulse_down=False)
    np.testing.assert_allclose(found.values[5:-5], truth_ms, atol=4 if method == "patching" else 2)


def test_three_beats_are_dropped_at_each_end():
    found = arrival_times(R_PEAKS_S, cosine(0.3), 250, "hilbert", pulse_down=False)
    assert np.flatnonzero(np.isnan(found.values)).tolist() == [0, 1, 2, 66, 67, 68]


def test_a_lag_near_a_whole_beat_does_not_flip_between_cycles():
    times_s = np.arange(57 * 250) / 250
    pulse = np.cos(2 * np.pi * (times_s - 0.5 - 0.02 * np.sin(times_s / 3)) / 0.8)
    found = arrival_times(R_PEAKS_S, pulse, 250, "hilbert", pulse_down=False)
    assert 775 < found.known.min() < 785
    assert 815 < found.known.max() < 825


@pytest.mark.parametrize("method", METHODS)
def test_a_change_of_the_true_delay_is_followed_in_raw_light(method):
    def median_ms(delay_ms):
        subject = Subject(arrival_time_ms=delay_ms)
        light = subject.reflectance(np.arange(4000) / 100)[1]
        return arrival_times(subject.r_peaks_s(0, 40), light, 100, method).median

    assert median_ms(260) - median_ms(200) == pytest.approx(60, abs=3)


@pytest.mark.parametrize(
    ("rate_bpm", "delay_ms", "fs_hz"),
    [(72, 220, 100), (50, 220, 50), (110, 220, 250), (150, 300, 100), (100, 480, 125)],
)
def test_the_default_finds_a_constant_delay_and_invents_no_variability(rate_bpm, delay_ms, fs_hz):
    subject = Subject(heart_rate_bpm=rate_bpm, arrival_time_ms=delay_ms)
    light = subject.reflectance(np.arange(60 * fs_hz) / fs_hz)[1]
    found = arrival_times(subject.r_peaks_s(0, 60), light, fs_hz)
    assert found.landmark == "foot"
    assert found.median == pytest.approx(delay_ms, abs=10)
    assert found.known.std() < 3


def test_the_foot_is_not_the_lowest_point_of_a_diastole_that_rises():
    since_r_s = (np.arange(57 * 250) / 250 - R_PEAKS_S[0]) % 0.8
    shape = ([0.25, 0.31, 0.33, 0.4, 0.7], [0, 0.4, 0.7, 1, -0.1])
    found = arrival_times(
        R_PEAKS_S, np.interp(since_r_s, *shape, period=0.8), 250, pulse_down=False
    )
    assert found.median == pytest.approx(250, abs=40)


def test_a_step_in_the_led_current_costs_only_its_own_beats():
    subject = Subject(arrival_time_ms=300)
    light = subject.reflectance(np.arange(3000) / 100)[1]
    light[:55] *= 0.4
    found = arrival_times(subject.r_peaks_s(0, 30), light, 100, pulse_down=True)
    assert len(found.known) > 30
    np.testing.assert_allclose(found.known, 300, atol=15)


def test_a_change_of_rate_does_not_put_the_landmark_a_beat_late():
    r_peaks_s = np.cumsum([0.5] + [1.2] * 45 + [0.46] * 25)
    since_s = np.arange(65 * 250) / 250 - r_peaks_s[:, None]
    pulse = np.exp(-(((since_s - 0.4) / 0.12) ** 2)).sum(axis=0)
    found = arrival_times(r_peaks_s, pulse, 250, "derivative", pulse_down=False)
    np.testing.assert_allclose(found.values[2:-3], 315, atol=15)


def test_gaps_flat_lines_and_doubtful_beats_are_left_out():
    pulse = cosine(0.3)
    pulse[3000:3300], pulse[7000:7600] = np.nan, 1.0
    good = np.arange(70) != 45
    found = arrival_times(
        Beats(R_PEAKS_S, good, np.array([[44.6, 45.0]])), pulse, 250, "hilbert", pulse_down=False
    )
    assert np.isnan(found.values[[14, 15, 35, 36, 44, 45, 55]]).all()
    assert len(found.known) > 25
    np.testing.assert_allclose(found.known, 300, atol=8)


def test_a_long_record_has_no_seams():
    r_peaks_s = 0.5 + 0.8 * np.arange(1600)
    found = arrival_times(r_peaks_s, cosine(0.3, 50, 1281), 50, "hilbert", pulse_down=False)
    np.testing.assert_allclose(found.values[5:-5], 300, atol=1.5)


def test_in_pink_noise_the_phase_is_best_and_the_derivative_worst():
    study = runpy.run_path(str(ROOT / "benchmarks" / "arrival_synthetic.py"))
    _, rmse_ms = study["errors_ms"](records=6)
    phase, patching, derivative = rmse_ms.T
    assert (phase[:2] < patching[:2]).all()
    assert (derivative[1:] > np.maximum(phase, patching)[1:]).all()
    np.testing.assert_allclose(phase[:2], [36.25, 24.06], rtol=0.3)


@pytest.mark.parametrize(
    ("r_peaks_s", "pulse", "message"),
    [
        (R_PEAKS_S, np.ones(9000), "flat"),
        (R_PEAKS_S, np.full(9000, np.nan), "no samples"),
        (R_PEAKS_S[:2], cosine(0.3), "needs 3 R peaks"),
        (R_PEAKS_S + 100, cosine(0.3), "do not overlap"),
        (R_PEAKS_S * 250, cosine(0.3), "not sample numbers"),
        (R_PEAKS_S[::-1], cosine(0.3), "do not rise"),
    ],
)
def test_bad_input_gets_its_message(r_peaks_s, pulse, message):
    with pytest.raises(InputError, match=message):
        arrival_times(r_peaks_s, pulse, 250)
