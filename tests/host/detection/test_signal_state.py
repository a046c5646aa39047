import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dicrotic import BeatStream, detect_beats
from dicrotic.detection.reasons import why_no_beats
from dicrotic.files import read_channel
from dicrotic.hrv import clean_beats
from support import pulses
from support.data import DATA, needs_data
from support.ecg import make_ecg, rhythm

ECG, R_PEAKS_S = make_ecg(rhythm(72, 48))
TIMES_S = np.arange(len(ECG)) / 250
NOISE = np.random.default_rng(1).normal(size=len(ECG))
HUM = np.sin(2 * np.pi * 50.2 * TIMES_S)
SHAKE = sum(np.sin(2 * np.pi * hz * TIMES_S + hz) for hz in (0.7, 1.6, 2.3, 3.1, 3.9, 4.6)) / 3
WAVE, PULSES_S = pulses.pulse_wave(pulses.rhythm(72, 40), 100, 40)


def spoilt(samples, fs_hz, replacement, start_s=15, end_s=21):
    inside = slice(round(start_s * fs_hz), round(end_s * fs_hz))
    samples = samples.astype(float)
    samples[inside] = replacement if np.isscalar(replacement) else replacement[inside]
    return samples


def assert_left_out(beats, state, start_s=15, end_s=21):
    assert beats.state_at((start_s + end_s) / 2) == state
    assert beats.unusable[0].start_s == pytest.approx(start_s, abs=1.5)
    assert beats.unusable[-1].end_s == pytest.approx(end_s + 1, abs=2.5)
    assert np.nanmax(beats.intervals_s) < 1
    assert beats.heart_rate_bpm == pytest.approx(72, abs=1.5)
    assert not beats.good[(beats.times_s > start_s + 1) & (beats.times_s < end_s)].any()


@pytest.mark.parametrize(
    ("replacement", "state"),
    [
        (3.3, "lead-off"),
        (-3.3, "lead-off"),
        (0.0, "lead-off"),
        (2 + 0.005 * NOISE, "lead-off"),
        (np.clip(9 * HUM, -3, 3), "lead-off"),
        (0.4 * NOISE, "noisy"),
        (ECG + SHAKE, "noisy"),
    ],
    ids=["top", "bottom", "flat", "restless rail", "hum", "white noise", "motion"],
)
def test_no_interval_is_taken_across_a_spoilt_ecg(replacement, state):
    assert_left_out(detect_beats(spoilt(ECG, 250, replacement), 250), state)


@pytest.mark.parametrize(
    "options",
    [{"engine": "float"}, {"detector": "pan-tompkins"}, {"detector": "hamilton-tompkins"}],
    ids=str,
)
def test_every_detector_has_the_state(options):
    assert detect_beats(ECG, 250, **options).unusable == ()
    beats = detect_beats(spoilt(ECG, 250, 1.5), 250, **options)
    assert beats.state_at(18) == "lead-off"
    assert np.isnan(beats.intervals_s[np.searchsorted(beats.times_s, 18) - 1])


def test_a_rail_that_hides_one_beat_is_clipping():
    hidden_s = R_PEAKS_S[20]
    beats = detect_beats(spoilt(ECG, 250, 3.3, hidden_s - 0.3, hidden_s + 0.3), 250)
    assert beats.state_at(hidden_s) == "clipped"
    assert np.nanmax(beats.intervals_s) < 1


def test_clipped_r_peaks_still_give_a_rate():
    assert detect_beats(np.minimum(ECG, 0.6), 250).unusable == ()


@pytest.mark.parametrize("pause", [[("N", 6.0)], rhythm(72, 6, "P") + rhythm(72, 1)])
def test_a_real_pause_is_still_a_pause(pause):
    ecg, peaks_s = make_ecg(rhythm(72, 15) + pause + rhythm(72, 15))
    beats = detect_beats(ecg, 250)
    assert beats.unusable == ()
    assert beats.intervals_s.max() == pytest.approx(np.diff(peaks_s).max(), abs=0.01)


@pytest.mark.parametrize(
    "beats",
    [
        rhythm(25, 12),
        rhythm(200, 60),
        [("N", 1.1), ("V", 0.5)] * 15,
        rhythm(72, 10) + rhythm(170, 12, "V") + rhythm(72, 10),
    ],
    ids=["slow", "fast", "bigeminy", "a ventricular run"],
)
def test_an_odd_rhythm_is_not_noise(beats):
    assert detect_beats(make_ecg(beats)[0], 250).unusable == ()


@pytest.mark.parametrize(
    ("replacement", "state"),
    [
        (900 + 30 * NOISE, "no finger"),
        (0, "no finger"),
        (pulses.FULL_SCALE, "clipped"),
        (149_000 + 3 * NOISE, "noisy"),
    ],
    ids=["dark", "zero", "saturated", "no pulse"],
)
def test_no_interval_is_taken_across_a_spoilt_ppg(replacement, state):
    light = spoilt(pulses.light(WAVE), 100, replacement)
    beats = detect_beats(light, 100, "ppg", pulse_down=True)
    assert beats.state_at(18) == state
    assert np.nanmax(beats.intervals_s) < 1
    assert beats.heart_rate_bpm == pytest.approx(72, abs=1.5)


@pytest.mark.parametrize(
    "samples",
    [pulses.light(WAVE, depth=150), 1000 * (WAVE.max() - WAVE)],
    ids=["a perfusion of 0.1 %", "a filtered pulse that touches zero"],
)
def test_a_weak_or_filtered_pulse_is_usable(samples):
    assert detect_beats(samples, 100, "ppg", pulse_down=True).unusable == ()


def test_hrv_counts_a_lead_off_against_its_coverage():
    cleaned = clean_beats(detect_beats(spoilt(ECG, 250, 3.3), 250), "none")
    assert cleaned.raw_s[cleaned.kept].max() < 1
    assert 70 < cleaned.coverage_percent < 85


def stream_parts(samples, cuts):
    stream = BeatStream(250, limits=(-3.3, 3.3))
    return [stream.push(chunk) for chunk in np.split(samples, sorted(cuts))] + [stream.finish()]


@settings(max_examples=25)
@given(st.lists(st.integers(0, len(ECG)), max_size=40))
def test_a_streams_state_does_not_depend_on_its_chunks(cuts):
    samples = spoilt(spoilt(ECG, 250, 3.3, 8, 12), 250, ECG + SHAKE, 20, 30)
    whole, parts = stream_parts(samples, []), stream_parts(samples, cuts)
    assert [each.state for each in whole[0].unusable] == ["lead-off", "noisy"]
    assert set(whole[0].unusable) <= {each for part in parts for each in part.unusable}
    good = [np.concatenate([part.good for part in each]) for each in (whole, parts)]
    np.testing.assert_array_equal(*good)
    assert np.count_nonzero(~good[0]) > 8


def test_a_stream_names_its_present_state():
    stream, states = BeatStream(250, limits=(-3.3, 3.3)), []
    for chunk in np.split(spoilt(ECG, 250, 3.3), [14 * 250, 18 * 250]):
        stream.push(chunk)
        states.append(stream.state)
    assert states == ["usable", "lead-off", "usable"]


@needs_data
def test_the_pauses_of_a_sick_sinus_node_are_kept():
    _, channel = read_channel(DATA / "mitdb" / "232.hea", "0", "ecg", None)
    beats = detect_beats(channel.samples, channel.fs_hz)
    pauses = np.diff(beats.times_s) > 2.5
    assert np.count_nonzero(pauses) > 50
    assert np.isfinite(beats.intervals_s[pauses]).all()


def test_dim_light_with_a_pulse_in_it_is_a_finger_until_the_pulse_goes():
    dim = spoilt(pulses.light(WAVE) / 60, 100, 900 + NOISE, 28, 40)
    stream, states = BeatStream(100, "ppg", limits=(0, 2**18), pulse_down=True), []
    for second in np.split(dim, 40):
        stream.push(second)
        states.append(stream.state)
    assert set(states[10:28]) == {"usable"}
    assert set(states[35:]) == {"no finger"}


@pytest.mark.parametrize("end_s", np.linspace(0.15, 0.75, 4))
def test_the_last_beat_of_a_short_clip_comes_out(end_s):
    last_s = PULSES_S[9]
    clip = pulses.light(WAVE)[round(100 * (last_s + end_s)) - 300 :][:300]
    beats = detect_beats(clip, 100, "ppg", pulse_down=True)
    assert beats.times_s[-1] == pytest.approx(3 - end_s, abs=0.15)
    assert beats.heart_rate_bpm == pytest.approx(72, abs=4)


def test_only_dark_noise_is_blamed_on_the_finger():
    def reason(samples):
        return why_no_beats(samples, 100, "ppg")

    noise = 30 * NOISE[: len(WAVE)]
    assert "a finger is on" in reason(900 + noise)
    assert "hold still" in reason(900 + noise - 50 * WAVE)
    assert "hold still" in reason(150_000 + noise)


def test_the_beat_in_which_motion_begins_is_not_usable():
    start_s = R_PEAKS_S[18] - 0.05
    beats = detect_beats(spoilt(ECG, 250, ECG + 2 * SHAKE, start_s, start_s + 8), 250)
    assert beats.times_s[beats.usable & (beats.times_s < start_s + 8)][-1] < start_s
