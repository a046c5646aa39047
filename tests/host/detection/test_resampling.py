import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dicrotic import BeatStream, Channel, detect_beats
from dicrotic.detection.resampling import for_kernels
from support import pulses
from support.ecg import make_ecg, rhythm


@pytest.mark.parametrize("fs_hz", [50, 64, 97.5, 1024, 2048, 16_000])
def test_an_ecg_at_any_rate_gives_its_beats_on_its_own_clock(fs_hz):
    ecg, peaks_s = make_ecg(rhythm(72, 24), fs_hz)
    beats = detect_beats(ecg, fs_hz)
    np.testing.assert_allclose(beats.times_s, peaks_s, atol=max(0.3 / fs_hz, 0.002))
    assert beats.unusable == ()
    assert f"Resampled from {fs_hz:g} to" in beats.notes[0]


@pytest.mark.parametrize("fs_hz", [10, 15, 20, 3200, 16_000])
def test_a_ppg_at_any_rate_gives_its_beats_on_its_own_clock(fs_hz):
    wave, peaks_s = pulses.pulse_wave(pulses.rhythm(72, 20), fs_hz, 20)
    beats = detect_beats(wave, fs_hz, "ppg")
    assert pulses.mistakes(peaks_s, beats.times_s) == []
    assert beats.notes


@pytest.mark.parametrize("fs_hz", [10, 15, 24, 3200])
def test_ten_minutes_of_resampled_white_noise_give_no_pulse(fs_hz):
    noise = np.random.default_rng(fs_hz).normal(size=600 * fs_hz)
    assert len(detect_beats(noise, fs_hz, "ppg")) == 0


def test_only_a_heart_beyond_the_detectors_range_gets_a_note():
    mouse, _ = make_ecg(rhythm(60, 80), 100)
    assert "about 600 times a minute" in detect_beats(mouse, 1000).notes[0]
    for beats in (rhythm(150, 30), rhythm(240, 30), rhythm(200, 30, "V")):
        ecg, _ = make_ecg(beats)
        hum = 0.2 * np.sin(2 * np.pi * 60 * np.arange(len(ecg)) / 250)
        assert detect_beats(ecg, 250).notes == detect_beats(ecg + hum, 250).notes == ()


@pytest.mark.parametrize("fs_hz", [125, 200, 250, 360])
@pytest.mark.parametrize("mains_hz", [50.1, 60])
def test_hum_is_not_taken_for_a_fast_heart(fs_hz, mains_hz):
    hum = np.sin(2 * np.pi * mains_hz * np.arange(8 * fs_hz) / fs_hz)
    assert detect_beats(hum, fs_hz).notes == detect_beats(np.sign(hum), fs_hz).notes == ()


def test_a_rate_that_the_kernels_take_is_left_alone():
    channel = Channel("II", make_ecg(rhythm(72, 5))[0], 250, signal="ecg")
    assert for_kernels(channel) == (channel, ())
    assert detect_beats(channel.samples, 250).notes == ()


@pytest.mark.parametrize("fs_hz", [64, 4000])
def test_gaps_and_lead_off_keep_their_times(fs_hz):
    ecg, _ = make_ecg(rhythm(72, 36), fs_hz)
    ecg[5 * fs_hz + 1 : 6 * fs_hz + 1] = np.nan
    ecg[15 * fs_hz : 21 * fs_hz] = 3
    beats = detect_beats(ecg, fs_hz)
    np.testing.assert_allclose(beats.gaps_s, [[5 + 1 / fs_hz, 6 + 1 / fs_hz]])
    assert beats.unusable[0][:2] == pytest.approx((15, 21), abs=0.5)

    resampled, _ = for_kernels(Channel("II", ecg, fs_hz, signal="ecg"))
    missing_s = resampled.times_s[np.isnan(resampled.samples)]
    assert (missing_s[0], missing_s[-1]) == pytest.approx((5, 6), abs=0.02)
    again = detect_beats(resampled.samples, resampled.fs_hz)
    np.testing.assert_allclose(again.times_s, beats.times_s, atol=0.002)


@settings(max_examples=20)
@given(st.sampled_from([64, 2500]), st.lists(st.floats(0, 1), max_size=30))
def test_a_resampled_stream_does_not_depend_on_its_chunks(fs_hz, shares):
    ecg, _ = make_ecg(rhythm(72, 10), fs_hz)
    stream = BeatStream(fs_hz, limits=(ecg.min(), ecg.max()))
    chunks = np.split(ecg, sorted(round(share * len(ecg)) for share in shares))
    found_s = [stream.push(chunk).times_s for chunk in chunks] + [stream.finish().times_s]
    np.testing.assert_array_equal(np.concatenate(found_s), detect_beats(ecg, fs_hz).times_s)
