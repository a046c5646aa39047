import numpy as np
import pytest

from dicrotic.detection.polarity import pulse_points_down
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
