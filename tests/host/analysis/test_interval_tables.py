import pytest

from dicrotic import InputError
from dicrotic.analysis import read_intervals
from dicrotic.arrival import Interval


def test_seconds_and_clock_times_mix(tmp_path):
    path = tmp_path / "protocol.csv"
    path.write_text("Tilt test\nPhase;From;To\nlying;0;10:00\nup;610,5;1:00:01\n", "utf-16")
    assert read_intervals(path) == (Interval("lying", 0, 600), Interval("up", 610.5, 3601))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",60,90", "Line 3"),
        ("up,,90", "Line 3"),
        ("up,soon,90", "Line 3"),
        ("up,90,60", "later end"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    path = tmp_path / "protocol.csv"
    path.write_text(f"name,start_s,end_s\nlying,0,60\n{row}\n")
    with pytest.raises(InputError, match=message):
        read_intervals(path)
