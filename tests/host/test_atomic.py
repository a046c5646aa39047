import pytest

from dicrotic import InputError
from dicrotic.atomic import atomic_path
from dicrotic.files.formula_guard import spreadsheet_text


def test_a_failed_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "out.txt"
    path.write_text("old")
    with pytest.raises(InputError, match="No space"), atomic_path(path, force=True) as draft:
        draft.write_text("new")
        raise OSError(28, "No space left on device")
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("out.txt", "old")]


def test_a_file_that_appears_meanwhile_is_not_replaced(tmp_path):
    path = tmp_path / "out.txt"
    with pytest.raises(InputError, match="--force"), atomic_path(path) as draft:
        draft.write_text("ours")
        path.write_text("theirs")
    assert path.read_text() == "theirs"


def test_formulas_become_text_and_numbers_stay():
    for cell in ("=1+1", " @SUM(A1)", "-2+3", "+A1", "\tx"):
        assert spreadsheet_text(cell) == f"'{cell}"
    for cell in ("-1.5", "+3e2", "a=b", ""):
        assert spreadsheet_text(cell) == cell
