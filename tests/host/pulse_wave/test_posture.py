import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.pulse_wave import BandMagnitudes, band_magnitudes, compare_postures


def tones(seconds, fs_hz):
    times_s = np.arange(seconds * fs_hz) / fs_hz
    return 2000 + 90 * np.sin(2 * np.pi * 5 * times_s) + 9 * np.sin(2 * np.pi * 10 * times_s), fs_hz


@pytest.mark.parametrize("record", [tones(9, 128), tones(40, 500)])
def test_each_band_includes_its_upper_edge_whatever_the_length_and_rate(record):
    found = band_magnitudes([record, record])
    assert (found.low, found.high) == pytest.approx((90 * 576 / 45, 9 * 576 / 45))


def test_the_paired_test_of_a_worked_example():
    sitting = [BandMagnitudes(low, high) for low, high in ((11, 5), (22, 4), (33, 6))]
    supine = [BandMagnitudes(low, 5) for low in (10, 20, 30)]
    low, high = compare_postures(sitting, supine).values()
    assert (low.difference, low.t) == pytest.approx((2, 2 * np.sqrt(3)))
    assert low.p == pytest.approx(1 - np.sqrt(12 / 14))
    assert low.interval_95 == pytest.approx(2 + np.array([-1, 1]) * 4.3027 / np.sqrt(3), abs=1e-3)
    assert (high.p, high.significant) == (pytest.approx(1), False)


def test_short_records_lone_subjects_and_copied_columns_are_refused():
    same = [BandMagnitudes(1, 2), BandMagnitudes(3, 4)]
    with pytest.raises(InputError, match="9 s"):
        band_magnitudes([tones(8, 128)])
    with pytest.raises(InputError, match="at least 2"):
        compare_postures(same[:1], same[:1])
    with pytest.raises(InputError, match="listed twice"):
        compare_postures(same, same)
