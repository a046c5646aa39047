import pytest

from dicrotic import InputError
from dicrotic.hrv import pss10_score, stress_score


@pytest.mark.parametrize(
    ("measures", "percent", "colour"),
    [
        ((30, 20, 50), 50, "green"),
        ((60, 0, 0), 100, "red"),
        ((30, 40, 100), 16.67, "blue"),
        ((100, 100, 500), 33.33, "green"),
        ((18, 28, 70), 30, "green"),
        ((42, 12, 30), 70, "green"),
    ],
)
def test_the_score_and_its_band(measures, percent, colour):
    found = stress_score(*measures)
    assert (found.percent, found.colour) == (pytest.approx(percent, abs=0.005), colour)


def test_a_missing_measure_is_refused():
    with pytest.raises(InputError):
        stress_score(30, float("nan"), 50)


def test_the_questionnaire_reverses_its_positive_items():
    assert pss10_score([4, 4, 4, 0, 0, 4, 0, 0, 4, 4]).percent == 100
    assert pss10_score([0] * 10).score == 16


@pytest.mark.parametrize("answers", [[1] * 9, [1] * 9 + [5], [1] * 9 + [1.5]])
def test_bad_answers_are_refused(answers):
    with pytest.raises(InputError, match="ten answers"):
        pss10_score(answers)
