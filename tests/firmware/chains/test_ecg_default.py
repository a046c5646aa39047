import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic import detect_beats, read
from dicrotic.engines import run_fixed
from dicrotic.firmware import events
from dicrotic.firmware.chains import chain_for
from dicrotic.scoring import match_beats, read_labels, score_beats
from dicrotic.words.beats import beat_positions
from support.data import DATA, needs_data
from support.ecg import adc_words, make_ecg, rhythm
from support.mirror import assert_mirrored, block_sizes, signals

RATES_HZ = [100, 125, 128, 199, 250, 257, 360, 500, 1000]
SINUS = rhythm(70, 15)


def chain(fs_hz):
    return chain_for({"signal": "ecg", "detector": "default", "fs_hz": fs_hz})


def assert_found(found_s, truth_s, within_s=0.01):
    assert len(found_s) == len(truth_s)
    np.testing.assert_allclose(found_s, truth_s, atol=within_s, rtol=0)


def outside(times_s, start_s, end_s):
    return times_s[(times_s < start_s) | (times_s > end_s)]


@given(signals(0, 65535, max_size=800), st.integers(100, 1000), block_sizes)
def test_mirrors_agree_on_any_input(samples, fs_hz, sizes):
    assert_mirrored(chain(fs_hz), {"ecg": samples}, sizes)


@pytest.mark.parametrize("fs_hz", [100, 199, 250, 1000])
def test_mirrors_agree_through_noise_pauses_and_changes_of_gain(fs_hz):
    beats = SINUS + rhythm(220, 12, "V") + SINUS + rhythm(70, 4, "P") + SINUS * 2
    samples, _ = make_ecg(beats, fs_hz)
    samples[8 * fs_hz : 22 * fs_hz] *= 0.1
    samples[-20 * fs_hz :] += np.random.default_rng(0).normal(0, 0.3, 20 * fs_hz)
    outputs = assert_mirrored(chain(fs_hz), {"ecg": adc_words(samples)}, (1, 64, 7))
    assert np.count_nonzero(outputs["beats"]) > 50


@pytest.mark.parametrize("fs_hz", [100, 199, 360, 999])
def test_full_scale_square_waves_stay_inside_the_pickers_range(fs_hz):
    clock = np.arange(fs_hz) / fs_hz
    waves = [65535 * (np.sin(2 * np.pi * hz * clock) > 0) for hz in range(8, 40, 3)]
    outputs = assert_mirrored(chain(fs_hz), {"ecg": np.concatenate(waves)})
    assert np.ptp(outputs["smooth"]) < 2**17
    assert 2**16 < outputs["envelope"].max() < 2**21


@pytest.mark.parametrize("fs_hz", RATES_HZ)
def test_times_are_finer_than_a_sample_at_any_rate(fs_hz):
    samples, truth_s = make_ecg(SINUS * 3, fs_hz)
    errors_s = detect_beats(samples, fs_hz).times_s - truth_s
    assert abs(errors_s.mean()) < 0.001
    assert errors_s.std() < 0.0004


@pytest.mark.parametrize("fs_hz", RATES_HZ)
def test_after_the_first_a_beat_is_known_within_half_a_second(fs_hz):
    samples, _ = make_ecg(SINUS, fs_hz)
    output = run_fixed(chain(fs_hz), {"ecg": adc_words(samples)})["beats"]
    words = beat_positions(output, fs_hz // 100)[1]
    assert words[0] & events.LATE
    assert (words[1:] & events.AGE_MASK).max() < 0.5 * fs_hz * events.AGE_STEPS


@pytest.mark.parametrize(
    "beats",
    [
        pytest.param(rhythm(30, 12), id="30 bpm"),
        pytest.param(rhythm(250, 40), id="250 bpm"),
        pytest.param(SINUS + rhythm(220, 30) + SINUS, id="sudden narrow tachycardia"),
        pytest.param(SINUS + rhythm(200, 30, "V") + SINUS, id="sudden wide tachycardia"),
        pytest.param((rhythm(55, 1) + rhythm(140, 1, "V")) * 12, id="bigeminy"),
        pytest.param(SINUS + rhythm(10, 1) + SINUS, id="pause"),
        pytest.param(SINUS + rhythm(70, 4, "P") + SINUS, id="blocked P waves"),
        pytest.param([("N", 0.28 + 0.4 * (i * 0.618 % 1)) for i in range(60)], id="irregular"),
    ],
)
def test_rhythms(beats):
    samples, truth_s = make_ecg(beats)
    assert_found(detect_beats(samples, 250).times_s, truth_s, within_s=0.05)


def test_a_noisy_tachycardia_is_not_halved():
    samples, truth_s = make_ecg((SINUS + rhythm(190, 50)) * 3, noise=0.15, seed=2)
    assert len(match_beats(truth_s, detect_beats(samples, 250).times_s)) > 0.95 * len(truth_s)


def test_t_waves_taller_than_the_r_waves_are_not_beats():
    samples, truth_s = make_ecg(SINUS * 2, t_gain=4)
    assert_found(detect_beats(samples, 250).times_s, truth_s)


@pytest.mark.parametrize("fs_hz", [100, 250, 1000])
@pytest.mark.parametrize("sign", [1, -1])
def test_wide_clipped_complexes_are_timed_at_their_middle(fs_hz, sign):
    clock_s = np.arange(12 * fs_hz) / fs_hz
    samples = sign * np.minimum(np.exp(-(((clock_s % 0.8 - 0.4) / 0.07) ** 6)), 0.8)
    samples += 0.05 * np.exp(-(((clock_s % 0.8 - 0.7) / 0.04) ** 2))
    assert_found(detect_beats(samples, fs_hz).times_s, np.arange(0.4, 12, 0.8), 0.015)
    assert_mirrored(chain(fs_hz), {"ecg": adc_words(samples)})


def test_the_t_waves_of_a_slow_noisy_heart_are_not_beats():
    samples, truth_s = make_ecg(rhythm(36, 40, "V"), noise=0.06, t_gain=3)
    assert len(detect_beats(samples, 250, detector="compact")) > 1.5 * len(truth_s)
    assert len(truth_s) <= len(detect_beats(samples, 250)) <= len(truth_s) + 4
    assert_mirrored(chain(250), {"ecg": adc_words(samples[:5000])})


@needs_data
@pytest.mark.parametrize(
    ("record", "lead", "annotator", "most_errors"),
    [("sel42", 0, "q1c", 0), ("sele0116", 1, "atr", 35)],
)
def test_clipped_and_slow_records_of_the_qt_database(record, lead, annotator, most_errors):
    path = DATA / "qtdb" / f"{record}.hea"
    beats = detect_beats(read(path).channels[lead].samples, 250)
    score = score_beats(read_labels(path, annotator=annotator), beats.times_s)
    assert len(score.missed) + len(score.false) <= most_errors


def test_an_inverted_lead_gives_the_same_times():
    samples, _ = make_ecg(SINUS * 2)
    assert_found(detect_beats(-samples, 250).times_s, detect_beats(samples, 250).times_s, 0.0003)


@pytest.mark.parametrize("fs_hz", RATES_HZ)
@pytest.mark.parametrize("mains_hz", [50.1, 59.9])
def test_mains_hum_half_as_tall_as_the_r_wave(fs_hz, mains_hz):
    samples, truth_s = make_ecg(SINUS, fs_hz)
    hum = 0.5 * np.sin(2 * np.pi * mains_hz * np.arange(len(samples)) / fs_hz + 1)
    assert_found(detect_beats(samples + hum, fs_hz).times_s, truth_s)


@pytest.mark.parametrize("gain", [0.1, 10])
def test_a_tenfold_step_of_gain_is_followed_within_3_s(gain):
    samples, truth_s = make_ecg(SINUS * 2)
    samples[2600:] *= gain
    found_s = detect_beats(samples, 250).times_s
    assert_found(outside(found_s, 10.2, 13.4), outside(truth_s, 10.2, 13.4))


@pytest.mark.parametrize("start_s", [0, 10])
@pytest.mark.parametrize("length_s", [0.1, 1, 5])
def test_recovery_within_3_s_of_an_artefact(start_s, length_s):
    samples, truth_s = make_ecg(SINUS * 2)
    burst = np.random.default_rng(1).normal(0, 20, int(250 * length_s))
    samples[250 * start_s :][: len(burst)] += burst
    spoilt = (start_s - 0.4, start_s + length_s + 3)
    assert_found(outside(detect_beats(samples, 250).times_s, *spoilt), outside(truth_s, *spoilt))


def test_a_lead_that_falls_to_the_rail_and_returns_adds_no_beat():
    samples, truth_s = make_ecg(SINUS * 3)
    samples[2550:5100] = 4
    assert_found(detect_beats(samples, 250).times_s, outside(truth_s, 10.2, 20.4))


@pytest.mark.parametrize("fs_hz", [100, 250, 1000])
@pytest.mark.parametrize("kind", ["white", "drifting", "hum", "rail to rail", "clipped swing"])
def test_no_heart_gives_no_beats(kind, fs_hz):
    clock = np.arange(120 * fs_hz) / fs_hz
    white = np.random.default_rng(2).normal(size=len(clock))
    samples = {
        "white": white,
        "drifting": np.cumsum(white),
        "hum": np.sin(2 * np.pi * 49.9 * clock) + 0.01 * white,
        "rail to rail": np.sign(np.sin(7 * clock)),
        "clipped swing": np.clip(5 * np.sin(7 * clock), -1, 1),
    }[kind]
    assert len(detect_beats(samples, fs_hz)) == 0


def test_false_beats_in_noise_are_doubtful_and_clean_beats_are_not():
    samples, truth_s = make_ecg(SINUS * 4)
    samples[5000:7500] += np.random.default_rng(3).normal(0, 0.8, 2500)
    beats = detect_beats(samples, 250)
    false = np.delete(beats.good, match_beats(truth_s, beats.times_s)[:, 1])
    assert len(false) > 0
    assert false.mean() < 0.3
    assert beats.good[(beats.times_s < 19.5) | (beats.times_s > 36)].all()
