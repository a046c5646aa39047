"""What the default and the compact pulse detector both do."""

from functools import partial

import h5py
import numpy as np
import pytest
from scipy import signal

from dicrotic import detect_beats
from dicrotic.engines import run_fixed, run_float
from dicrotic.firmware import events
from dicrotic.firmware.chains import ppg_compact, ppg_default
from dicrotic.scoring import gross, read_labels, score_beats
from dicrotic.words.beats import beat_positions
from support.data import DATA, needs_data
from support.mirror import assert_mirrored
from support.pulses import FULL_SCALE, board_beats, light, mistakes, pulse_wave, rhythm

SECONDS = 40


@pytest.fixture(params=[ppg_default, ppg_compact], ids=["default", "compact"])
def stages(request):
    return request.param.stages


@pytest.fixture
def on_board(stages):
    return partial(board_beats, stages)


def subject(bpm=72, fs_hz=100, **shape):
    return pulse_wave(rhythm(bpm, SECONDS), fs_hz, SECONDS, **shape)


def noise(length, seed=0):
    return np.random.default_rng(seed).normal(size=length)


@pytest.mark.parametrize("fs_hz", [25, 30, 50, 74, 75, 100, 125, 167, 400, 1000])
@pytest.mark.parametrize("bpm", [30, 60, 120, 180, 220])
def test_every_beat_is_found_at_its_peak(on_board, fs_hz, bpm):
    wave, peaks_s = subject(bpm, fs_hz)
    found_s, _ = on_board(light(wave), fs_hz)
    assert all(bpm >= 120 and time_s < 0.5 for time_s in mistakes(peaks_s, found_s, 0.025))


@pytest.mark.parametrize("fs_hz", [25, 100, 1000])
def test_intervals_are_finer_than_a_slope_sample(on_board, fs_hz):
    wave, peaks_s = subject(fs_hz=fs_hz)
    found_s, _ = on_board(light(wave), fs_hz)
    assert np.std(np.diff(found_s) - np.diff(peaks_s)) < 0.002


@pytest.mark.parametrize(("bits", "level", "depth"), [(13, 200_000, 300), (18, 260_000, 60)])
def test_small_pulses_on_a_large_level(on_board, bits, level, depth):
    wave, peaks_s = subject()
    lane = light(wave + 0.03 * noise(len(wave)), level, depth, bits)
    assert not mistakes(peaks_s, on_board(lane, 100)[0])


@pytest.mark.parametrize("bpm", [40, 60, 100])
def test_a_strong_dicrotic_wave_is_no_beat(on_board, bpm):
    wave, peaks_s = subject(bpm, dicrotic=0.75)
    assert not mistakes(peaks_s, on_board(light(wave), 100)[0])


def test_an_irregular_rhythm_is_followed_and_not_taken_for_motion(on_board):
    onsets_s = rhythm(70, SECONDS, spread=0.22)
    heights = np.clip(np.diff(onsets_s, prepend=-1) * 70 / 60, 0.5, 1.3)
    wave, peaks_s = pulse_wave(onsets_s, 100, SECONDS, dicrotic=0.3, heights=heights)
    found_s, words = on_board(light(wave), 100)
    assert not mistakes(peaks_s, found_s)
    assert np.mean(words & events.DOUBTFUL == 0) > 0.75


def test_a_pause_stays_empty(on_board):
    wave, peaks_s = pulse_wave(np.delete(rhythm(60, SECONDS), range(15, 20)), 100, SECONDS)
    assert not mistakes(peaks_s, on_board(light(wave + 0.005 * noise(len(wave))), 100)[0])


@pytest.mark.parametrize("fs_hz", [100, 125, 250, 400, 1000])
@pytest.mark.parametrize("mains_hz", [50, 60])
def test_hum_as_large_as_the_pulse(on_board, fs_hz, mains_hz):
    wave, peaks_s = subject(fs_hz=fs_hz)
    hum = 0.5 * np.sin(2 * np.pi * (mains_hz + 0.1) * np.arange(len(wave)) / fs_hz)
    assert not mistakes(peaks_s, on_board(light(wave + hum), fs_hz)[0])


def shaking(length, fs_hz=100):
    return signal.lfilter(*signal.butter(2, 4, fs=fs_hz), noise(length))


ARTEFACTS = {
    "gain up": lambda wave, after, during: np.where(after, 10 * wave, wave),
    "gain down": lambda wave, after, during: np.where(after, wave, 10 * wave),
    "step up": lambda wave, after, during: wave + 50 * after,
    "step down": lambda wave, after, during: wave - 50 * after,
    "shaking": lambda wave, after, during: wave + 60 * shaking(len(wave)) * during,
    "clipping": lambda wave, after, during: wave - 1000 * during,
}


@pytest.mark.parametrize("bpm", [50, 80, 150])
@pytest.mark.parametrize("artefact", ARTEFACTS)
def test_recovery_within_3_s(on_board, artefact, bpm):
    wave, peaks_s = subject(bpm)
    times_s = np.arange(len(wave)) / 100
    wave = ARTEFACTS[artefact](wave, times_s >= 20, (times_s > 14) & (times_s < 20))
    found_s, _ = on_board(light(wave, depth=1000), 100)
    assert all(13.5 < time_s < 23 for time_s in mistakes(peaks_s, found_s))
    assert np.all(np.diff(found_s) > 0)


def test_motion_is_doubtful(on_board):
    wave, _ = subject()
    wave[1500:2500] += 6 * shaking(1000)
    found_s, words = on_board(light(wave), 100)
    doubtful = words & events.DOUBTFUL != 0
    assert doubtful[(found_s > 16) & (found_s < 25)].mean() > 0.85
    assert not doubtful[(found_s < 14.5) | (found_s > 31)].any()


@pytest.mark.parametrize("fs_hz", [25, 50, 100, 400])
def test_no_pulse_gives_no_beats(on_board, fs_hz):
    white = noise(300 * fs_hz)
    for lane in (
        np.full(len(white), FULL_SCALE),
        light(white, level=900, depth=20),
        light(white, depth=20_000),
        light(white, level=1040, depth=6, bits=13),
        light(np.arange(len(white)) > len(white) / 2, depth=100_000),
    ):
        assert not len(on_board(lane, fs_hz)[0])


def test_beats_stop_when_only_noise_is_left(on_board):
    wave, _ = subject()
    wave[2000:] = 0.3 * noise(2000)
    assert on_board(light(wave), 100)[0].max() < 21.5


@pytest.mark.parametrize("bpm", [30, 72, 200])
def test_only_the_learning_seconds_are_late(stages, bpm):
    chain = stages({"fs_hz": 100})
    output = run_fixed(chain, {"ir": light(subject(bpm)[0])})["beats"]
    positions, words = beat_positions(output, chain[0].decimation)
    late = words & events.LATE != 0
    assert late[0] and positions[late].max() < 200
    assert (words[~late] & events.AGE_MASK).max() / events.AGE_STEPS < 50


@pytest.mark.parametrize("fs_hz", [25, 74, 400, 1000])
def test_the_whole_chain_is_mirrored_from_rail_to_rail(stages, fs_hz):
    wave, _ = pulse_wave(rhythm(90, 6), fs_hz, 6)
    rails = np.repeat(noise(40) > 0, fs_hz // 8) * FULL_SCALE
    lane = np.r_[light(wave, 200_000, 200_000), rails]
    assert np.count_nonzero(assert_mirrored(stages({"fs_hz": fs_hz}), {"ir": lane})["beats"]) > 6


def test_the_float_twin_finds_the_same_beats(on_board):
    wave, _ = subject()
    wave += 0.2 * shaking(len(wave)) + 0.02 * noise(len(wave))
    fixed_s, fixed_words = on_board(light(wave), 100)
    float_s, float_words = on_board(light(wave), 100, run_float)
    np.testing.assert_allclose(fixed_s, float_s, atol=0.015)
    assert np.count_nonzero((fixed_words ^ float_words) & events.DOUBTFUL) <= 2


@needs_data
@pytest.mark.parametrize("detector", ["default", "compact"])
def test_capnobase(detector):
    scores = []
    for path in sorted((DATA / "capnobase").glob("*.mat")):
        with h5py.File(path) as case:
            beats = detect_beats(case["signal/pleth/y"][()].ravel(), 300, "ppg", detector=detector)
        scores.append(score_beats(read_labels(path, "ppg"), beats.times_s))
    assert gross(scores).f1_percent >= 99.95
