import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dicrotic.apps.reports.plots.decimation import (
    COLUMNS,
    occupied_cells,
    series_envelope,
    signal_envelope,
)


@given(st.integers(1, 200_000), st.floats(0, 1))
def test_one_sample_spikes_survive_in_their_place(count, share):
    samples, at = np.zeros(count), round(share * (count - 1))
    samples[at] = 7
    found = signal_envelope(samples, 100, start_s=50)
    assert len(found.times_s) <= COLUMNS
    assert (found.high.max(), signal_envelope(-samples, 100).low.min()) == (7, -7)
    assert abs(found.times_s[found.high.argmax()] - (50 + at / 100)) <= found.width_s


def test_a_gap_stays_empty_and_a_lone_nan_hides_nothing():
    samples = np.ones(100_000)
    samples[::7] = samples[40_000:60_000] = np.nan
    found = signal_envelope(samples, 100)
    assert len(found.times_s) == 0.8 * COLUMNS
    assert not ((found.times_s > 400) & (found.times_s < 600)).any()


def test_uneven_times_are_not_joined_across_a_pause():
    times_s = np.append(np.arange(5000), 15_000 + np.arange(5000)).astype(float)
    found = series_envelope(times_s, times_s, (0, 20_000))
    assert (found.high - found.low).max() < found.width_s
    assert (found.low.min(), found.high.max()) == (0, 19_999)


def test_thinning_a_cloud_keeps_its_stray_points():
    x = np.append(np.random.default_rng(0).normal(800, 5, 50_000), 1500)
    kept_x, _, counts = occupied_cells(x, x, 10)
    assert len(kept_x) < 10
    assert (kept_x.max(), counts.sum()) == (1500, len(x))
