import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import find_peaks, periodogram

from dicrotic.hw_sim import Subject

TIMES_S = np.arange(0, 20, 0.001)


def signals(subject, times_s):
    return np.stack([subject.ecg_mv(times_s), *subject.reflectance(times_s)])


@pytest.mark.parametrize("rate_bpm", [45, 72, 140, 250])
def test_the_truth_marks_the_extremes_of_the_signals(rate_bpm):
    subject = Subject(3, rate_bpm, noise=0)
    ecg, _, ir = signals(subject, TIMES_S)
    found_s = TIMES_S[find_peaks(ecg, height=0.8)[0]]
    assert found_s == pytest.approx(subject.r_peaks_s(0, 20), abs=0.001)
    for truth_s, sign in ((subject.pulse_feet_s(1, 19), 1), (subject.pulse_peaks_s(1, 19), -1)):
        found_s = TIMES_S[find_peaks(sign * ir, prominence=0.005)[0]]
        assert found_s[(found_s >= 1) & (found_s < 19)] == pytest.approx(truth_s, abs=0.008)


@pytest.mark.parametrize("rate_bpm", [40, 72, 100])
def test_the_dicrotic_wave_follows_the_peak_closely_at_any_rate(rate_bpm):
    subject = Subject(0, rate_bpm, noise=0)
    volume = -subject.reflectance(np.arange(*subject.pulse_feet_s(5, 9)[:2], 0.001))[1]
    systolic_ms, dicrotic_ms = find_peaks(volume)[0]
    assert 150 < dicrotic_ms - systolic_ms < 350


def test_a_beat_has_p_r_and_t():
    subject = Subject(noise=0)
    peak_s = subject.r_peaks_s(5, 7)[0]
    ecg = subject.ecg_mv(peak_s + np.arange(-0.3, 0.5, 0.001))
    assert find_peaks(ecg, prominence=0.08)[0] - 300 == pytest.approx([-165, 0, 255], abs=15)


@given(st.lists(st.floats(0, 1e6), min_size=1, max_size=6), st.integers(0, 2**40))
def test_values_do_not_depend_on_how_they_are_asked_for(times_s, seed):
    other = Subject(seed)
    singly = [signals(other, [time_s]) for time_s in reversed(times_s)]
    assert np.array_equal(signals(Subject(seed), times_s), np.hstack(singly[::-1]))


def test_seeds_differ():
    assert not np.array_equal(Subject(1).r_peaks_s(0, 9), Subject(2).r_peaks_s(0, 9))


def test_rate_variability_and_breathing_are_as_asked():
    subject = Subject(1, 60, variability_percent=5, breaths_per_minute=12)
    intervals_s = np.diff(subject.r_peaks_s(86_400, 88_400))
    assert intervals_s.mean() == pytest.approx(1, abs=0.002)
    assert intervals_s.std() == pytest.approx(0.05, rel=0.15)
    frequencies_hz, power = periodogram(intervals_s)
    assert frequencies_hz[power.argmax()] == pytest.approx(0.2, abs=0.005)


def test_arrival_time_runs_from_r_peak_to_foot():
    subject = Subject(arrival_time_ms=180, arrival_swing_ms=10)
    peaks_s = subject.r_peaks_s(0, 60)
    delays_s = subject.pulse_feet_s(peaks_s[0], 61)[: peaks_s.size] - peaks_s
    assert (delays_s.min(), delays_s.max()) == pytest.approx((0.17, 0.19), abs=0.001)


@pytest.mark.parametrize("spo2_percent", [70, 97])
def test_the_ratio_of_ratios_gives_the_saturation(spo2_percent):
    subject = Subject(spo2_percent=spo2_percent, perfusion_percent=3, noise=0)
    red, ir = subject.reflectance(TIMES_S)
    ratio = (red.std() / red.mean()) / (ir.std() / ir.mean())
    assert 110 - 25 * ratio == pytest.approx(spo2_percent, abs=0.1)
    feet, peaks = (
        subject.reflectance(marks_s)[1].mean()
        for marks_s in (subject.pulse_feet_s(0, 60), subject.pulse_peaks_s(0, 60))
    )
    assert (feet - peaks) / ir.mean() == pytest.approx(0.03, rel=0.03)


@given(st.floats(0.5, 19), st.floats(20, 250), st.floats(20, 250))
def test_a_change_leaves_the_past_alone(now_s, before_bpm, after_bpm):
    subject = Subject(5, before_bpm, variability_percent=15)
    past_s = np.linspace(0, now_s, 2000)
    past = signals(subject, past_s)
    subject.heart_rate_bpm, subject.noise = after_bpm, 20
    assert np.array_equal(signals(subject, past_s), past)
    assert np.diff(subject.r_peaks_s(0, 40)).min() > 0
    assert subject.r_peaks_s(30, 630).size == pytest.approx(10 * after_bpm, rel=0.02)
    assert np.diff(subject.ecg_mv(TIMES_S + 30)).std() > 0.2


@pytest.mark.parametrize(
    "arguments",
    [{"seed": -1}, {"heart_rate_bpm": 0}, {"noise": float("nan")}, {"spo2_percent": "97"}],
)
def test_bad_settings_are_named(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        Subject(**arguments)


@pytest.mark.parametrize("time_s", [-1, np.nan, np.inf])
def test_times_outside_the_subjects_life_are_refused(time_s):
    with pytest.raises(ValueError, match="finite"):
        Subject().ecg_mv([time_s])
