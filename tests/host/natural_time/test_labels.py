import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.natural_time import (
    measure_natural_time,
    research_labels,
    sarlis_label,
    sudden_death_region,
    svm_accuracy,
    thesis_cohort,
    threshold_label,
)
from support.data import DATA, needs_data
from support.rhythms import resting


@pytest.mark.parametrize(("signal", "healthy", "patients"), [("ppg", 29, 54), ("ecg", 28, 57)])
def test_the_thresholds_reproduce_the_thesis(signal, healthy, patients):
    cohort = thesis_cohort(signal)
    points = zip(cohort.lambda7, cohort.lambda49, strict=True)
    correct = np.array([threshold_label(*p, signal) == "CHF" for p in points]) == cohort.patient
    assert ((~cohort.patient).sum(), cohort.patient.sum()) == (32, 67)
    assert (correct[~cohort.patient].sum(), correct[cohort.patient].sum()) == (healthy, patients)


@pytest.mark.parametrize(("signal", "left_out"), [("ppg", 83), ("ecg", 82)])
def test_the_svm_does_worse_on_subjects_that_it_has_not_seen(signal, left_out):
    found = svm_accuracy(signal)
    assert (found.subjects, found.in_sample, found.leave_one_out) == (99, 92, left_out)


@pytest.mark.parametrize(
    ("signal", "box"),
    [("ppg", (0.000526, 0.001798, 1.095, 2.233)), ("ecg", (0.000411, 0.001801, 1.176, 2.572))],
)
def test_the_sudden_death_region_holds_most_patients(signal, box):
    region, cohort = sudden_death_region(signal), thesis_cohort(signal)
    assert (*region.healthy_sigma_delta_s7, *region.healthy_n3) == box
    inside = np.array(list(map(region.holds, cohort.sigma_delta_s7, cohort.n3)))
    assert inside[cohort.patient].sum() == 44


def test_the_sarlis_rule():
    points = [(2.5, 2.0), (2.0, 2.07), (1.97, 3.0)]
    assert [sarlis_label(*point) for point in points] == ["SCD", "H", "CHF"]


def test_labels_carry_their_limits_and_need_every_measure():
    labels = research_labels(measure_natural_time(resting(1200)), "ppg")
    assert (labels.svm, labels.sarlis) == (None, None)
    assert labels.in_sudden_death_region is not None
    long = research_labels(measure_natural_time(np.tile(resting(1200), 20)), "ppg")
    assert (long.sarlis is not None, long.in_sudden_death_region) == (True, None)
    assert "not a medical device" in labels.limits
    with pytest.raises(InputError, match="longer series"):
        research_labels(measure_natural_time(resting(20)), "ppg")


@needs_data
def test_healthy_days_have_a_higher_lambda7_than_failing_ones():
    healthy, failing = (
        np.median([measure_natural_time(np.loadtxt(path)[1:]).lambda7 for path in paths[:4]])
        for paths in (sorted(DATA.glob(f"{name}_rr/*.gz")) for name in ("nsr2db", "chf2db"))
    )
    assert healthy > failing + 0.3
