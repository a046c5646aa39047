import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.pulse_wave import Cuff, Pulse, amplification, augmentation, calibrate, upstroke
from support.arteries import FS_HZ, aortic, bump

TIMES_S = np.arange(128) / FS_HZ
SINE = Pulse(2200 - 300 * np.cos(2 * np.pi * TIMES_S), FS_HZ, "mV")


def test_calibration_spans_the_cuff_pressures():
    found = calibrate(SINE, Cuff(120, 80))
    np.testing.assert_allclose(found.samples, 100 - 20 * np.cos(2 * np.pi * TIMES_S))


@pytest.mark.parametrize(
    ("pressures", "message"),
    [((80, 80), "not above"), ((80, 120), "not above"), ((16, 9), "mmHg"), ((np.nan, 80), "mmHg")],
)
def test_impossible_cuff_pressures_get_their_message(pressures, message):
    with pytest.raises(InputError, match=message):
        Cuff(*pressures)


def test_the_flag_needs_mmhg_and_falls_at_300():
    assert upstroke(SINE).slow is None
    slow, brisk = (upstroke(calibrate(SINE, Cuff(top, 80))) for top in (175, 176))
    assert slow.max_slope_per_s == pytest.approx(95 * np.pi, rel=1e-3)
    assert (slow.slow, brisk.slow) == (True, False)


@pytest.mark.parametrize("late_wave", [0.7, 1.0, 1.3])
def test_two_crests_give_the_index_of_their_heights(late_wave):
    wave = bump(TIMES_S, 0.12, 0.035) + late_wave * bump(TIMES_S, 0.26, 0.04)
    found = augmentation(Pulse(80 + 40 * wave, FS_HZ))
    assert (found.p1_s, found.p2_s) == pytest.approx((0.12, 0.26), abs=0.005)
    assert found.index_percent == pytest.approx(100 * (late_wave - 1) / max(late_wave, 1), abs=2)
    assert found.ratio_percent == pytest.approx(100 * late_wave, abs=2)


@pytest.mark.parametrize(("early", "late", "sign"), [(0.5, 1, 1), (1, 0.45, -1)])
def test_a_shoulder_counts_before_the_peak_and_after_it(early, late, sign):
    wave = early * bump(TIMES_S, 0.13, 0.04) + late * bump(TIMES_S, 0.235, 0.048)
    assert np.count_nonzero(np.diff(np.diff(wave) > 0)) == 1
    assert 30 < sign * augmentation(Pulse(wave, FS_HZ)).index_percent < 60


def test_the_index_does_not_depend_on_where_the_period_starts():
    pulse = aortic()
    turned = Pulse(np.roll(pulse.samples, -20), FS_HZ)
    assert augmentation(turned).index_percent == pytest.approx(
        augmentation(pulse).index_percent, abs=0.2
    )


def test_one_wave_has_no_index():
    assert augmentation(Pulse(bump(TIMES_S, 0.2, 0.06), FS_HZ)) is None


def test_amplification_is_a_difference_and_a_ratio():
    found = amplification(aortic(height_mmhg=50), aortic(height_mmhg=40))
    assert (found.difference, found.ratio_percent) == pytest.approx((10, 125))
