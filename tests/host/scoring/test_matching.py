import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from wfdb.processing import compare_annotations

from dicrotic import InputError
from dicrotic.scoring import Labels, gross, match_beats, score_beats

FS_HZ = 360


def labels(times_s, *unscored_s):
    spans = np.array(unscored_s).reshape(-1, 2)
    return Labels(np.array(times_s, dtype=float), np.full(len(times_s), "N"), spans)


@pytest.mark.parametrize("seed", range(5))
def test_pairs_are_those_of_wfdb(seed):
    random = np.random.default_rng(seed)
    reference = np.cumsum(random.integers(110, 400, 2000))
    found = (reference + random.integers(-70, 71, 2000))[random.random(2000) > 0.1]
    detected = np.unique(np.append(found, random.integers(0, reference[-1], 300)))
    # wfdb's window excludes its edge, so 55 samples there are 150 ms here.
    theirs = compare_annotations(reference, detected, 55)
    pairs = match_beats(reference / FS_HZ, detected / FS_HZ)
    np.testing.assert_array_equal(pairs[:, 0], theirs.matched_ref_inds)
    np.testing.assert_array_equal(pairs[:, 1], theirs.matched_test_inds)


@given(st.lists(st.integers(0, 60)), st.lists(st.integers(0, 60)), st.integers(0, 9))
def test_any_lists_pair_one_to_one_and_leave_no_pair_behind(reference, detected, tolerance):
    pairs = match_beats(reference, detected, tolerance)
    assert len(set(pairs[:, 0])) == len(set(pairs[:, 1])) == len(pairs)
    assert all(abs(reference[i] - detected[j]) <= tolerance for i, j in pairs)
    left = np.subtract.outer(np.delete(reference, pairs[:, 0]), np.delete(detected, pairs[:, 1]))
    assert np.all(np.abs(left) > tolerance)


@pytest.mark.parametrize(("times_s", "tolerance_s"), [([np.nan], 1), ([[1]], 1), ([1], np.nan)])
def test_bad_times_and_tolerances_are_refused(times_s, tolerance_s):
    with pytest.raises(InputError):
        match_beats([1], times_s, tolerance_s)


def test_unscored_spans_and_the_skip_count_for_nothing():
    score = score_beats(labels([1, 2, 3, 4, 6], (3.5, 5)), [0.5, 2.01, 2.5, 4.5, 6.03], skip_s=1.5)
    assert score.pairs.tolist() == [[1, 1], [4, 4]]
    assert (score.missed.tolist(), score.false.tolist()) == ([2], [2])
    assert (score.bias_ms, score.jitter_ms) == pytest.approx((20, 10))


def test_gross_figures_weigh_beats_not_records():
    total = gross([score_beats(labels([1, 2, 3]), [1, 2, 3]), score_beats(labels([1]), [])])
    assert (total.sensitivity_percent, total.positive_predictivity_percent) == (75, 100)
    assert total.f1_percent == pytest.approx(600 / 7)
    assert np.isnan(gross([]).f1_percent)
