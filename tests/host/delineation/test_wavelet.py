import numpy as np
import pytest

from dicrotic.delineation.wavelet import remove_baseline, spline_wavelet


@pytest.mark.parametrize("level", range(1, 6))
def test_each_level_is_the_causal_filter_bank_less_its_lag(level):
    samples = np.random.default_rng(level).normal(size=400)
    smooth = samples
    for hole in 2 ** np.arange(level):
        detail = 2 * (smooth - np.roll(smooth, hole))
        smooth = sum(tap * np.roll(smooth, k * hole) for k, tap in enumerate([1, 3, 3, 1])) / 8
    expected = np.roll(detail, 2 - 2**level)
    np.testing.assert_allclose(spline_wavelet(samples, 5)[level][70:-70], expected[70:-70])


def test_a_constant_has_no_detail_even_at_the_edges():
    assert not any(detail.any() for detail in spline_wavelet(np.full(9, 3.0), 5).values())


def test_wander_goes_and_spikes_stay():
    spikes = np.zeros(2500)
    spikes[100::200] = 1
    wander = 2 * np.sin(2 * np.pi * 0.15 * np.arange(2500) / 250)
    assert np.abs(remove_baseline(spikes + wander) - spikes)[100:-100].max() < 0.05
