import numpy as np
import pytest

from dicrotic import ampd, detect_beats
from dicrotic.detection.offline.ppg_ampd import scale_votes
from support.pulses import light, mistakes, pulse_wave, rhythm


def test_votes_match_the_published_matrix_away_from_the_ends():
    pulse = np.random.default_rng(0).normal(size=600)
    expected = [
        sum(pulse[i] > max(pulse[i - k], pulse[i + k]) for k in range(1, 200))
        for i in range(200, 400)
    ]
    assert scale_votes(pulse, 100)[200:400].tolist() == expected


@pytest.mark.parametrize("fs_hz", [25, 100, 1000])
@pytest.mark.parametrize("detector", ["ampd", "ampd-prior"])
def test_every_beat_of_a_clip_is_found(fs_hz, detector):
    wave, peaks_s = pulse_wave(rhythm(80, 10), fs_hz, 10, dicrotic=0.15)
    found_s = detect_beats(light(wave), fs_hz, "ppg", detector=detector).times_s
    assert not mistakes(peaks_s, found_s)


def test_the_prior_drops_a_peak_that_is_out_of_time():
    onsets_s = np.sort(np.append(np.arange(0.5, 29), 15.0))
    wave, _ = pulse_wave(onsets_s, 100, 30, dicrotic=0)
    for timing_prior in (False, True):
        assert np.any(np.abs(ampd.detect(wave, 100, timing_prior) - 1514) < 10) != timing_prior


def test_the_causal_filters_delay_the_peaks():
    wave, _ = pulse_wave(rhythm(80, 30), 100, 30, dicrotic=0)
    assert 3 < ampd.detect(wave, 100, causal=True)[-5] - ampd.detect(wave, 100)[-5] < 15


@pytest.mark.parametrize(
    ("frequency_hz", "gain"), [(0.25, 2**-6), (0.5, 0.5**0.5), (2, 1), (5, 0.5**0.5)]
)
def test_the_butterworth_pair(frequency_hz, gain):
    sine = np.sin(2 * np.pi * frequency_hz * np.arange(12_000) / 100)
    filtered = ampd.band_pass(sine, 100, causal=True)[6000:]
    assert np.std(filtered) * 2**0.5 == pytest.approx(gain, rel=0.01)


def test_the_gate_keeps_intervals_near_the_pulse_period():
    wave, _ = pulse_wave(np.arange(0, 40, 0.8), 100, 40, dicrotic=0.2)
    intervals_s = np.array([0.8, 0.66, 0.94, 0.6, 1.6, np.nan])
    assert ampd.interval_gate(intervals_s, wave, 100).tolist() == [1, 1, 1, 0, 0, 0]
    assert ampd.interval_gate(intervals_s, wave, 100, 0.3).tolist() == [1, 1, 1, 1, 0, 0]


@pytest.mark.parametrize("length", [0, 1, 3, 500])
def test_flat_and_tiny_input_give_no_peaks(length):
    assert not len(ampd.detect(np.zeros(length), 100, timing_prior=True))
