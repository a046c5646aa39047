import runpy

import numpy as np
import pytest

from dicrotic import InputError, natural_time
from dicrotic.analysis import compare_groups
from dicrotic.natural_time.labels import FLAGGED_IN_20_MIN, FLAGGED_IN_A_DAY
from support.data import DATA, ROOT, needs_data
from support.rhythms import resting


@pytest.fixture
def study(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return runpy.run_path(str(ROOT / "benchmarks" / "natural_time.py"))


def test_the_extremes_are_dated_on_the_recordings_clock():
    intervals_s = resting(300)
    intervals_s[200] = 1.4
    times_s = np.cumsum(intervals_s) + 100 * (np.arange(len(intervals_s)) > 50)
    found = natural_time.delta_s_extremes(intervals_s, 5, times_s)
    # A long interval weighs most at either end of a window.
    assert {found.max_time_s, found.min_time_s} == {times_s[196], times_s[200]}
    with pytest.raises(InputError, match="13 intervals"):
        natural_time.delta_s_extremes(intervals_s[:10])


@needs_data
def test_the_extremes_of_the_18_sudden_death_patients(study):
    other_values, other_times = [], []
    for record, published in study["PUBLISHED_EXTREMES"].items():
        found = study["patient_extremes"](DATA, record)
        if found[::2] != pytest.approx(published[:4:2], abs=1e-4):
            other_values.append(record)
        elif found[1::2] != pytest.approx(published[1:4:2], abs=1):
            other_times.append(record)
    # Record 50 has only automatic beats, and a greater maximum in them.
    assert (other_values, other_times) == ([50], [])


@needs_data
def test_the_stated_false_alarms_are_those_of_nsr2db(study):
    healthy = study["load"](DATA / "nsr2db_rr")
    assert study["false_alarms"](healthy, study["EXCERPT_S"]) == FLAGGED_IN_20_MIN
    assert study["false_alarms"](healthy, (0, np.inf)) == FLAGGED_IN_A_DAY


def test_the_group_statistics_of_the_published_cohort():
    cohort = natural_time.thesis_cohort("ppg")
    by_lambda7, by_lambda49 = (
        compare_groups(values[~cohort.patient], values[cohort.patient])
        for values in (cohort.lambda7, cohort.lambda49)
    )
    assert (by_lambda7.welch.statistic, by_lambda7.welch.df) == pytest.approx(
        (7.049, 46.166), abs=0.01
    )
    assert by_lambda49.student.statistic == pytest.approx(5.381, abs=0.002)
    assert by_lambda7.roc.auc == pytest.approx(0.892, abs=0.001)
    assert not by_lambda7.roc.second_is_higher
