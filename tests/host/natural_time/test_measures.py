import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic import InputError
from dicrotic.natural_time import (
    entropies,
    fluctuation_ratio,
    measure_blocks,
    measure_natural_time,
    remove_outliers,
)
from support.rhythms import resting


@pytest.mark.parametrize(
    ("intervals", "expected"),
    [
        ([1, 1, 1], (0.058138683, 0.058138683, 0)),
        ([800, 900, 1000], (0.056570219, 0.058792443, -0.002222224)),
        ([800, 810, 790, 820, 850, 830, 805], (0.077425356, 0.077635033, -0.000209677)),
    ],
)
def test_entropy_vectors(intervals, expected):
    found = entropies(intervals, len(intervals))
    assert (*found.forward, *found.reversed, *found.change) == pytest.approx(expected, abs=1e-9)


@given(st.lists(st.sampled_from([300, 400, 800, 1600, 1601, 5000]), max_size=40))
def test_the_outlier_rule_equals_deleting_in_place(intervals_ms):
    left, at = list(intervals_ms), 2
    while at < len(left) - 2:
        if 3 * left[at] > sum(left[at - 2 : at + 3]):
            del left[at]
        else:
            at += 1
    kept, outliers = remove_outliers(np.array(intervals_ms) / 1000)
    assert (1000 * kept).round().tolist() == left[2:-2]
    assert outliers == len(intervals_ms) - len(left)


def test_independent_intervals_give_the_known_limits():
    intervals = np.random.default_rng(0).normal(0.8, 0.02, 60_000)
    found = measure_natural_time(intervals, shuffles=2)
    assert (found.lambda7, found.lambda49, found.n3) == pytest.approx((1.462, 0.861, 1), rel=0.02)
    assert (found.scales[7].shuffled_n, found.scales[7].shuffled_nu) == pytest.approx(
        (1, 1), rel=0.02
    )


def test_n3_is_the_closed_form_of_shuffling():
    found = measure_natural_time(resting(1200), shuffles=20)
    assert found.n3 == pytest.approx(found.scales[3].shuffled_n, rel=0.02)
    assert found == measure_natural_time(resting(1200), shuffles=20)


def test_ratios_at_any_scale_follow_their_definition():
    intervals = resting(300)
    at13, at3 = entropies(intervals, 13), entropies(intervals, 3)
    found = measure_natural_time(intervals, [13], outlier_rule=False).scales[13]
    assert found.big_lambda == pytest.approx(at13.change.std(ddof=1) / at3.change.std(ddof=1))
    assert found.small_lambda == pytest.approx(at13.forward.std(ddof=1) / at3.forward.std(ddof=1))
    assert fluctuation_ratio(intervals, 400 * intervals, 5) == pytest.approx(1)


def test_no_window_spans_a_gap():
    found = measure_natural_time([0.6] * 70 + [np.nan] + [1.0] * 70)
    assert found.intervals == 132
    assert (found.min_hr_bpm, found.mean_hr_bpm, found.max_hr_bpm) == pytest.approx((60, 80, 100))
    assert found.reasons["lambda7"] == "The intervals do not vary."


@pytest.mark.parametrize(
    ("count", "missing"),
    [(0, {"lambda7", "lambda49", "sigma_delta_s7", "n3"}), (53, {"lambda49"}), (54, set())],
)
def test_a_short_series_gives_reasons(count, missing):
    assert set(measure_natural_time(resting(60)[:count]).reasons) == missing


def test_blocks_are_disjoint_and_complete():
    intervals = resting(400)[:454]
    blocks = measure_blocks(intervals, 150)
    assert [block.intervals for block in blocks] == [150] * 3
    assert blocks[1] == measure_natural_time(intervals[152:302], outlier_rule=False)
    assert len(measure_blocks(intervals[:-1], 150)) == 2


def test_limits_are_refused():
    with pytest.raises(InputError, match="more than 100"):
        measure_blocks(resting(400), 100)
    with pytest.raises(InputError, match="3 to 10000"):
        measure_natural_time(resting(60), [2])
