import numpy as np
import pytest

from dicrotic import Beats, InputError
from dicrotic.hrv import bland_altman, clean_beats, pair_intervals
from support.rhythms import resting


def uncleaned(times_s):
    return clean_beats(Beats(times_s, np.ones(len(times_s), dtype=bool)), "none")


def test_bias_and_limits_worked_by_hand():
    found = bland_altman([0.8, 0.9, np.nan, 1.0], [0.8, 0.91, 0.7, 1.02])
    figures = (found.pairs, found.bias_ms, found.sd_ms, found.lower_limit_ms, found.upper_limit_ms)
    assert figures == pytest.approx((3, 10, 10, -9.6, 29.6))


@pytest.mark.parametrize("delay_s", [-0.2, 0.0, 0.25, 0.8, 1.3])
def test_each_interval_meets_its_own_pulse_whatever_the_delay(delay_s):
    ecg_s = np.cumsum(resting(200))
    ppg_s = np.delete(ecg_s + delay_s + np.random.default_rng(0).normal(0, 0.003, len(ecg_s)), 70)
    found = bland_altman(*pair_intervals(uncleaned(ecg_s), uncleaned(ppg_s)))
    assert found.pairs == len(ecg_s) - 3
    assert found.sd_ms == pytest.approx(3 * 2**0.5, rel=0.15)


def test_channels_that_do_not_overlap_give_no_pairs():
    times_s = np.cumsum(resting(30))
    with pytest.raises(InputError, match="pairs"):
        bland_altman(*pair_intervals(uncleaned(times_s), uncleaned(times_s + 100)))


def test_a_rhythm_that_repeats_takes_the_usual_delay():
    ecg_s = np.cumsum([0.5, 0.54] * 100)
    ppg_s = ecg_s + 0.3 + np.random.default_rng(1).normal(0, 0.003, len(ecg_s))
    _, paired_s = pair_intervals(uncleaned(ecg_s), uncleaned(ppg_s))
    np.testing.assert_allclose(paired_s, np.diff(ppg_s))
