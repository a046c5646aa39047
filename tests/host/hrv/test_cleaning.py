import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dicrotic import Beats, InputError
from dicrotic.hrv import clean_beats, clean_intervals, measure_hrv
from dicrotic.hrv.rules import dominant_period_s
from support.rhythms import resting, sinusoids

METHODS = ["default", "none", "gate", "wide-gate", "five-beat"]


def rejections(cleaned):
    return {int(i): cleaned.verdicts[i] for i in np.flatnonzero(~cleaned.kept)}


@pytest.mark.parametrize("breath_hz", [0.1, 0.17, 0.25, 0.33])
@pytest.mark.parametrize(("mean_s", "swing_s"), [(1.0, 0.22), (0.8, 0.15), (0.6, 0.08)])
def test_deep_breathing_is_kept_whole(breath_hz, mean_s, swing_s):
    intervals = sinusoids(300, (breath_hz, swing_s), mean_s=mean_s, noise_s=0.01)
    assert clean_intervals(intervals).rejected == {}


def test_a_climb_from_rest_to_exercise_is_kept_whole():
    assert clean_intervals(np.concatenate([resting(60), np.linspace(0.8, 0.33, 60)])).rejected == {}


def test_missed_extra_and_ectopic_beats_are_named():
    times_s = np.cumsum(resting(200))
    times_s[50] -= 0.2
    times_s = np.insert(np.delete(times_s, 100), [150, 200], times_s[[150, 200]] + [0.3, 0.55])
    assert rejections(clean_intervals(np.diff(times_s))) == {
        **dict.fromkeys([49, 50], "ectopic"),
        99: "missed",
        **dict.fromkeys([149, 150, 200, 201], "extra"),
    }


@pytest.mark.parametrize("couplet", [[0.55, 0.54, 0.81], [0.53, 0.46, 0.89]])
def test_two_early_beats_in_a_row_are_both_rejected(couplet):
    intervals = sinusoids(120, (0.25, 0.01), mean_s=0.66)
    intervals[50:53] = couplet
    assert rejections(clean_intervals(intervals)) == dict.fromkeys([50, 51, 52], "ectopic")


@pytest.mark.parametrize("pattern", [[0.55, 1.05], [0.8, 0.55, 1.05]], ids=["bi", "tri"])
def test_runs_of_ectopic_beats_do_not_pass_as_variability(pattern):
    intervals = np.concatenate([resting(60), pattern * 60, resting(60, seed=1)])
    cleaned = clean_intervals(intervals)
    assert measure_hrv(cleaned.intervals_s, cleaned.times_s).rmssd_ms < 45


def test_doubtful_beats_and_gaps_cost_coverage():
    times_s = np.delete(np.arange(101.0), range(51, 60))
    beats = Beats(times_s, times_s != 20, np.array([[50.5, 59.5]]))
    cleaned = clean_beats(beats)
    assert rejections(cleaned) == {19: "doubtful", 20: "doubtful", 50: "gap"}
    assert cleaned.coverage_percent == 88
    assert cleaned.between(55, 70).coverage_percent == pytest.approx(100 * 10 / 15)
    assert clean_beats(beats, "none").rejected == {"gap": 1}


def test_the_gate_is_inclusive_and_follows_the_dominant_period():
    intervals = [0.8, 0.95, 0.8, 0.951, 0.8, 0.65, 0.8, 0.649, 0.8]
    assert list(rejections(clean_intervals(intervals, "gate"))) == [3, 7]
    assert list(rejections(clean_intervals(intervals, "gate", period_s=0.9))) == [5, 7]
    assert list(rejections(clean_intervals(intervals, "gate", period_s=0.4))) == [3, 7]
    assert clean_intervals(intervals, "wide-gate").rejected == {}


def test_the_dominant_period_ignores_level_and_breathing():
    times_s = np.arange(4000) / 100
    samples = 1000 + 5 * np.sin(2 * np.pi * 0.25 * times_s) + np.sin(2 * np.pi * 1.25 * times_s)
    assert dominant_period_s(samples, 100) == pytest.approx(0.8)
    assert dominant_period_s(np.ones(4000), 100) is None


@pytest.mark.parametrize("method", METHODS)
@given(st.lists(st.one_of(st.just(np.nan), st.floats(0.01, 9)), max_size=60))
def test_any_series_is_accounted_for_and_never_altered(method, intervals):
    cleaned = clean_intervals(intervals, method)
    assert cleaned.kept.sum() + sum(cleaned.rejected.values()) == len(intervals)
    np.testing.assert_array_equal(cleaned.raw_s, intervals)
    assert 0 <= cleaned.coverage_percent <= 100
    assert measure_hrv(cleaned.intervals_s, cleaned.times_s).intervals == cleaned.kept.sum()


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match="choose default, none"):
        clean_intervals([0.8], "kubios")
