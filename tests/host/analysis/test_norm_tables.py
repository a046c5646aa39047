import pytest

from dicrotic import InputError
from dicrotic.analysis import read_norms
from dicrotic.hrv import find_norm

# Made-up values.
TABLE = "sex,age_min,age_max,rmssd_ms,sdnn_ms\nmale,,29,60.5,\nmale,30,,40,50\nfemale,18,99,45,55\n"


def norms_of(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "norms.csv"
    path.write_text(text, encoding)
    return read_norms(path)


def test_a_person_finds_their_group(tmp_path):
    norms = norms_of(tmp_path, TABLE)
    assert find_norm(norms, 29, "male").means == {"rmssd_ms": 60.5}
    assert find_norm(norms, 30, "male").means == {"rmssd_ms": 40, "sdnn_ms": 50}
    assert find_norm(norms_of(tmp_path, "age_min,age_max,RMSSD\n1,99,33\n"), 50, "female").means


def test_a_spreadsheets_export_reads_the_same(tmp_path):
    exported = "My norms\n\n" + TABLE.upper().replace(",", ";").replace(".", ",")
    exported = exported.replace("RMSSD_MS", "RMSSD (ms)").replace("FEMALE", "F")
    assert norms_of(tmp_path, exported, "utf-16") == norms_of(tmp_path, TABLE)


@pytest.mark.parametrize(
    ("text", "age", "sex", "message"),
    [
        (TABLE, 10, "female", "No row"),
        (TABLE, 40, None, "add --sex"),
        (TABLE, 0, "male", "1 to 120"),
        (TABLE + "male,20,35,1,1\n", 25, "male", "Several rows"),
        (TABLE.replace("female", "x"), 25, "male", "Line 4"),
        ("age_min,age_max,height\n1,99,170\n", 25, "male", "no column of means"),
    ],
)
def test_what_does_not_fit_is_named(tmp_path, text, age, sex, message):
    with pytest.raises(InputError, match=message):
        find_norm(norms_of(tmp_path, text), age, sex)
