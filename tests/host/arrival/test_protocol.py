import numpy as np
import pytest

from dicrotic import InputError
from dicrotic.arrival import (
    BeatSeries,
    Interval,
    agreement_table,
    index_agreement,
    interval_indices,
)

INTERVALS = [Interval("Supine", 0, 300), Interval("Standing", 300, 600), Interval("Rest", 600, 900)]
TIMES_S = np.arange(0, 900, 0.75)


def swinging(*amplitudes):
    sizes = np.repeat(amplitudes, len(TIMES_S) // 3)
    swing = np.sin(2 * np.pi * 0.1 * TIMES_S) + 0.5 * np.sin(2 * np.pi * 0.25 * TIMES_S)
    return BeatSeries(TIMES_S, 200 + sizes * swing, "ms")


def test_indices_are_absolute_and_relative_to_the_reference():
    found = interval_indices({"pat": swinging(5, 10, 20)}, INTERVALS, "standing")
    standing = found.absolute["pat"][1]
    assert (standing.lf, standing.hf) == pytest.approx((50, 12.5), rel=0.03)
    assert found.relative["pat"]["sdnn"] == pytest.approx([0.5, 1, 2], rel=0.01)
    assert found.relative["pat"]["lf"] == pytest.approx([0.25, 1, 4], rel=0.01)


def test_an_interval_too_short_for_a_band_gives_none():
    found = interval_indices(
        {"pat": swinging(1, 1, 1)}, [INTERVALS[0], Interval("brief", 300, 330)]
    )
    assert found.relative["pat"]["lf"] == [1, None]
    assert found.relative["pat"]["rmssd"][1] == pytest.approx(1, abs=0.05)


def test_agreement_of_a_worked_example():
    found = index_agreement([1, 2, 3, 4, 5, np.nan], [9, 8, 7, 6, 5.5, 1])
    assert (found.pairs, found.spearman) == (5, pytest.approx(-1))
    assert found.mad == pytest.approx(20.5 / 5)
    assert found.rmse == pytest.approx(np.sqrt(120.25 / 5))
    assert found.r_squared == pytest.approx(81 / 82)
    assert found.wilcoxon_p == pytest.approx(2 / 32)


def test_the_table_keeps_the_sign_and_gives_mad_both_ways():
    subjects = [
        interval_indices({"sbp": swinging(1, 2, 3), "pat": swinging(*sizes)}, INTERVALS)
        for sizes in ((1, 2, 3), (4, 2, 1))
    ]
    rows = agreement_table(subjects)
    assert [row.index for row in rows] == ["sdnn", "rmssd", "lf", "hf"]
    sdnn = rows[0]
    assert (sdnn.reference, sdnn.surrogate, sdnn.pairs) == ("sbp", "pat", 4)
    assert (sdnn.spearman, sdnn.absolute_spearman) == pytest.approx((0, 1))
    assert sdnn.mad == pytest.approx((1.5 + 2.75) / 4)
    assert sdnn.mad_with_reference == pytest.approx(sdnn.mad * 2 / 3)


@pytest.mark.parametrize(
    "call",
    [
        lambda: Interval("backwards", 5, 2),
        lambda: Interval("empty cell", 0, np.nan),
        lambda: interval_indices({}, INTERVALS, "sauna"),
        lambda: interval_indices({}, INTERVALS * 2),
        lambda: index_agreement([1, 2], [1]),
    ],
)
def test_bad_input_is_refused(call):
    with pytest.raises(InputError):
        call()
