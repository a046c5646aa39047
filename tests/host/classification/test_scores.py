import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.classification import gross_classes, score_classes
from dicrotic.scoring import Labels

REFERENCE = Labels(np.arange(1.0, 9), np.array([*"NLAVEVF/"]), np.array([[20.0, 30.0]]))


def test_missed_false_and_confused_beats_all_count():
    score = score_classes(REFERENCE, [1, 2, 3, 4, 5, 5.5, 7, 8, 25], [*"NSSVVVVQV"])
    assert score.confusion.tolist() == [
        [1, 1, 0, 0, 0, 0],
        [0, 1, 0, 0, 0, 0],
        [0, 0, 2, 0, 0, 1],
        [0, 0, 1, 0, 0, 0],
        [0, 0, 0, 0, 1, 0],
        [0, 0, 1, 0, 0, 0],
    ]
    summary = gross_classes([score, score]).summary()
    assert summary["V"] == pytest.approx(
        {
            "beats": 6,
            "sensitivity_percent": 200 / 3,
            "positive_predictivity_percent": 50,
            "f1_percent": 400 / 7,
        }
    )
    assert summary["accuracy_percent"] == pytest.approx(500 / 9)
    assert summary["confusion"]["false"]["V"] == summary["confusion"]["V"]["missed"] == 2
    assert np.isnan(score.positive_predictivity_percent("F"))


def test_what_cannot_be_scored_is_refused():
    with pytest.raises(InputError, match="one for each time"):
        score_classes(REFERENCE, [1, 2], ["N"])
    with pytest.raises(InputError, match="no classes"):
        score_classes(Labels(np.array([1.0]), np.array(["?"])), [1], ["N"])
