import numpy as np
import pytest

from dicrotic.polarity import pulse_points_down
from support.data import DATA, needs_data
from support.pulses import light, pulse_wave, rhythm


@pytest.mark.parametrize("fs_hz", [25, 100, 1000])
@pytest.mark.parametrize("bpm", [30, 70, 140])
def test_both_directions_in_a_short_clip(fs_hz, bpm):
    wave, _ = pulse_wave(rhythm(bpm, 10), fs_hz, 10)
    assert not pulse_points_down(wave * 1e-9, fs_hz)
    assert pulse_points_down(light(wave).astype(np.uint32), fs_hz)


def test_gaps_and_large_artefacts_do_not_decide():
    wave, _ = pulse_wave(rhythm(70, 60), 100, 60)
    wave[1000:] -= 500
    wave[3000:3500] = np.nan
    wave[4000] = np.inf
    assert not pulse_points_down(wave, 100)
    assert pulse_points_down(-wave, 100)


@pytest.mark.parametrize("samples", [[], [1.0], [3.0] * 500, [np.nan] * 500])
def test_with_no_evidence_the_pulse_points_up(samples):
    assert not pulse_points_down(np.array(samples), 100)


@pytest.mark.parametrize("fs_hz", [25, 64, 400])
def test_a_settling_start_and_spikes_do_not_turn_a_short_clip_over(fs_hz):
    counts = light(pulse_wave(rhythm(70, 3), fs_hz, 3)[0], depth=400)
    counts[:2] = 58_000, 140_000
    counts[[fs_hz, 2 * fs_hz]] = 0, 200_000
    assert pulse_points_down(counts, fs_hz)
    assert not pulse_points_down(300_000 - counts, fs_hz)


def test_a_symmetric_pulse_on_a_large_level_is_raw_light():
    wave = np.sin(np.arange(3000) / 12) + 0.05 * np.sin(np.arange(3000) / 6)
    assert pulse_points_down(50_000 + 100 * wave, 100)
    assert not pulse_points_down(-50_000 - 100 * wave, 100)


@needs_data
def test_raw_light_from_every_wrist_points_down():
    for path in sorted((DATA / "wearable" / "wrist").glob("*.npz")):
        record = np.load(path)
        assert all(pulse_points_down(ppg, 50) for ppg in (record["ppg"], *record["ppg_others"]))
