import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.arrival import BeatSeries, beat_pressures, reject_outliers
from support.arteries import FS_HZ, aortic, through_tube


def test_each_beats_extremes_are_read_and_a_gap_is_passed_over():
    heights_mmhg = 45 + 5 * np.sin(np.arange(40))
    beats = [through_tube(aortic(height_mmhg=height)).samples for height in heights_mmhg]
    pressure = np.concatenate(beats)
    pressure[2000:2100] = np.nan
    found = beat_pressures(pressure, FS_HZ)
    known = ~np.isnan(found.systolic.values)
    which = (found.systolic.times_s[known] * FS_HZ // len(beats[0])).astype(int)
    assert len(which) >= 35
    np.testing.assert_allclose(found.systolic.known, [beats[i].max() for i in which])
    np.testing.assert_allclose(found.diastolic.known, [beats[i][:20].min() for i in which], atol=1)


def test_too_few_beats_get_a_message():
    with pytest.raises(InputError, match="3 are needed"):
        beat_pressures(np.tile(aortic().samples, 2), FS_HZ)


def test_outliers_go_and_a_change_of_level_stays():
    values = np.random.default_rng(0).normal(np.repeat([300, 240], 100), 3)
    values[[20, 150]] += 60
    values[70] = np.nan
    cleaned = reject_outliers(BeatSeries(np.arange(200.0), values, "ms"))
    assert np.flatnonzero(np.isnan(cleaned.values)).tolist() == [20, 70, 150]
