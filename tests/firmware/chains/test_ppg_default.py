"""What the default pulse detector does beyond the compact one: real sensors' signals."""

import h5py
import numpy as np
import pytest

from dicrotic import detect_beats
from dicrotic.scoring import match_beats, read_labels
from support.data import DATA, needs_data
from support.pulses import light, mistakes, pulse_wave, rhythm


def subject(fs_hz, seconds, bpm=72, **shape):
    return pulse_wave(rhythm(bpm, seconds), fs_hz, seconds, **shape)


def noise(length, seed=0):
    return np.random.default_rng(seed).normal(size=length)


def finger(wave, level=90_000, depth=500, counts=6):
    return level - depth * wave + counts * noise(len(wave))


@pytest.mark.parametrize("seed", range(4))
def test_a_weak_pulse_on_a_wandering_level(seed):
    wave, peaks_s = subject(160, 30)
    ir = finger(wave, 55_000, 60, 3) + 3 * np.cumsum(noise(len(wave), seed + 1))
    found_s = detect_beats(ir, 160, "ppg").times_s
    assert len(mistakes(peaks_s, found_s, 0.15)) <= 4


@pytest.mark.parametrize("fs_hz", [25, 50, 100, 400])
def test_a_pulse_in_white_noise(fs_hz):
    wave, peaks_s = subject(fs_hz, 30)
    ir = finger(wave, depth=100, counts=2.2 * fs_hz**0.5)
    assert len(mistakes(peaks_s, detect_beats(ir, fs_hz, "ppg").times_s, 0.15)) <= 2


@pytest.mark.parametrize(("fs_hz", "first"), [(64, [58_000]), (25, [30_000, 84_000]), (100, [0])])
def test_settling_first_samples_cost_no_beat(fs_hz, first):
    wave, peaks_s = subject(fs_hz, 6)
    ir = finger(wave)
    ir[: len(first)] = first
    beats = detect_beats(ir, fs_hz, "ppg")
    assert not mistakes(peaks_s, beats.times_s) and beats.good.all()


@pytest.mark.parametrize("fs_hz", [25, 100, 400])
@pytest.mark.parametrize("fault", [6000, -90_000], ids=["spikes", "zeros"])
def test_lone_wild_samples_cost_no_beat(fs_hz, fault):
    wave, peaks_s = subject(fs_hz, 30)
    ir = finger(wave)
    ir[fs_hz * 13 // 10 :: 2 * fs_hz] += fault
    assert not mistakes(peaks_s, detect_beats(ir, fs_hz, "ppg").times_s, 0.1)


@pytest.mark.parametrize("fs_hz", [25, 100])
@pytest.mark.parametrize("bpm", [55, 72, 110, 160])
@pytest.mark.parametrize("start_s", [2.0, 2.4, 2.7])
def test_a_clip_of_3_s_gives_a_rate(fs_hz, bpm, start_s):
    clip = finger(subject(fs_hz, 8, bpm)[0])[round(start_s * fs_hz) :][: 3 * fs_hz]
    assert detect_beats(clip, fs_hz, "ppg").heart_rate_bpm == pytest.approx(bpm, rel=0.05)


@pytest.mark.parametrize("every", [2, 4, 7])
def test_weak_beats_at_150_bpm_are_kept(every):
    onsets_s = rhythm(150, 30)
    heights = np.where(np.arange(1, len(onsets_s) + 1) % every, 1.0, 0.55)
    wave, peaks_s = pulse_wave(onsets_s, 100, 30, dicrotic=0.3, heights=heights)
    assert len(mistakes(peaks_s, detect_beats(finger(wave), 100, "ppg").times_s)) <= 1


@pytest.mark.parametrize("fs_hz", [25, 30, 37, 50, 64, 74, 100, 125, 400, 1000])
def test_ten_minutes_of_white_noise_give_no_beats(fs_hz):
    lane = light(noise(600 * fs_hz, fs_hz), depth=40)
    assert not len(detect_beats(lane, fs_hz, "ppg").times_s)


@pytest.mark.parametrize("fs_hz", [25, 50, 100])
@pytest.mark.parametrize("counts", [0.17, 0.2, 0.23, 0.26, 0.3])
def test_a_flat_line_whose_last_bit_flickers_gives_no_beats(fs_hz, counts):
    flicker = np.rint(counts * noise(600 * fs_hz))
    assert not len(detect_beats(5000 + flicker, fs_hz, "ppg").times_s)


@needs_data
def test_wrists_at_rest():
    found = true = real = 0
    for path in sorted((DATA / "wearable" / "wrist").glob("*.npz")):
        record = np.load(path)
        times_s = detect_beats(record["ppg"], int(record["fs_hz"]), "ppg").times_s - 0.36
        found_s, real_s = (t[(t > 15) & (t < 60)] for t in (times_s, record["beats_s"]))
        found, real = found + len(found_s), real + len(real_s)
        true += len(match_beats(real_s, found_s, 0.15))
    assert 200 * true / (found + real) > 93


@needs_data
@pytest.mark.parametrize(("fs_hz", "step"), [(250, 1), (335, 1), (25, 12)])
def test_a_dicrotic_wave_halfway_between_beats_does_not_double_the_rate(fs_hz, step):
    """Played slower, faster and at a low rate, so that the wave falls at other times."""
    for path in sorted((DATA / "capnobase").glob("*.mat")):
        with h5py.File(path) as case:
            wave = case["signal/pleth/y"][()].ravel()[: 80 * 300 : step]
        labelled = np.count_nonzero(read_labels(path, "ppg").times_s < 80)
        assert len(detect_beats(wave, fs_hz, "ppg").times_s) < 1.2 * labelled
