import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

from dicrotic import InputError
from dicrotic.pulse_wave import mean_pulse, segment
from dicrotic.pulse_wave.segmentation import derivative, refractory_s
from support.arteries import FS_HZ, wrist_record

# The thesis's worked examples: the steepest points in seconds, the onsets, their shift and N.
WORKED = {
    "patient 19": (
        [0.354, 1.135, 1.898, 2.665, 3.431, 4.195, 4.952, 5.723, 6.503, 7.278, 8.048, 8.818],
        [40, 140, 237, 336, 434, 531, 628, 727, 827, 926, 1025, 1123],
        5,
        98,
    ),
    "patient 23": (
        [0.897, 2.094, 3.308, 4.535, 5.761, 7.009, 8.255],
        [108, 262, 417, 574, 731, 891, 1050],
        6,
        157,
    ),
}
THIRD_DERIVATIVE_ONSETS = [38, 138, 238, 335, 433, 530, 628, 727, 828, 925, 1024, 1123]


def rising_at(steepest_s, rise):
    """No samples were published, so make a record that is steepest at the published times."""
    since = np.arange(1152)[:, None] - FS_HZ * np.array(steepest_s)
    fall = 0.9 / (FS_HZ * np.diff(steepest_s).mean())
    width = brentq(lambda width: norm.pdf(rise, scale=width) - fall, 1, rise)
    return 2000 + 500 * (norm.cdf(since, scale=width).sum(axis=1) - fall * np.arange(1152))


@pytest.mark.parametrize("case", WORKED)
def test_the_worked_onsets_are_reproduced(case):
    steepest_s, onsets, shift, length = WORKED[case]
    record = rising_at(steepest_s, shift + 0.8)
    cuts = segment(record, FS_HZ)
    np.testing.assert_allclose(cuts.fiducials_s, steepest_s, atol=2e-4)
    assert cuts.onsets.tolist() == onsets
    assert len(cuts.beats) == len(onsets) - 1
    assert len(mean_pulse(record, cuts).samples) == length


def test_the_third_derivative_finds_the_worked_beats_too():
    cuts = segment(rising_at(WORKED["patient 19"][0], 5.8), FS_HZ, "third")
    np.testing.assert_allclose(cuts.onsets, THIRD_DERIVATIVE_ONSETS, atol=2)


@pytest.mark.parametrize(
    ("order", "first_rows"),
    [
        (2, [(5, -11, 7, -1), (3, -5, 1, 1), (1, 0, -2, 0, 1)]),
        (3, [(-4, 13, -15, 7, -1), (-4, 11, -9, 1, 1), (-3, 6, -1, -3, 0, 1)]),
        (4, [(-1, -1, 10, -14, 7, -1), (1, -7, 14, -10, 1, 1), (3, -11, 12, -1, -4, 0, 1)]),
    ],
)
def test_the_derivatives_have_the_published_stencils(order, first_rows):
    weights = np.array([derivative(impulse, 2, order) for impulse in np.eye(20)]).T
    assert [tuple(np.trim_zeros(row, "b")) for row in weights[:3]] == first_rows


@pytest.mark.parametrize(("rate_hz", "expected_s"), [(1.0, 0.5), (0.6, 0.6), (3.0, 0.25)])
def test_the_refractory_time_is_half_a_period_within_limits(rate_hz, expected_s):
    wave = np.sin(2 * np.pi * rate_hz * np.arange(1152) / FS_HZ)
    assert refractory_s(wave, FS_HZ) == pytest.approx(expected_s)


def test_the_two_thresholds_differ_on_a_weak_beat():
    record = rising_at(0.5 + 0.75 * np.arange(12), 6)
    record = np.cumsum(np.diff(record) * np.where(np.arange(1151) // 96 == 5, 0.5, 1))
    assert len(segment(record, FS_HZ).onsets) == 11
    assert len(segment(record, FS_HZ, threshold="third-of-range").onsets) == 12


def test_odd_beats_are_rejected_and_no_beat_spans_a_gap():
    record = wrist_record(60)
    record[1070:1100] += 25 * np.hanning(30) * 2
    record[3000:3100] = np.nan
    record = np.insert(record, 5100, np.full(40, record[5099]))
    cuts = segment(record, FS_HZ)
    rejected = cuts.beats[~cuts.kept]
    assert all(((rejected[:, 0] < at) & (at < rejected[:, 1])).any() for at in (1085, 5110))
    assert len(rejected) <= 3
    assert not any(np.isnan(record[start:end]).any() for start, end in cuts.beats)


@pytest.mark.parametrize(
    ("record", "message"),
    [(np.full(1152, 7), "flat"), (wrist_record(3), "3 are needed"), (np.arange(50), "0 whole")],
)
def test_bad_records_get_their_message(record, message):
    with pytest.raises(InputError, match=message):
        segment(record, FS_HZ)
