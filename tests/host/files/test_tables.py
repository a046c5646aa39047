import math

import pytest

from dicrotic import InputError
from dicrotic.files.tables import parse_number, read_table


@pytest.fixture
def table(tmp_path):
    def save_and_read(text, encoding="utf-8"):
        (tmp_path / "norms.csv").write_bytes(text.encode(encoding))
        return read_table(tmp_path / "norms.csv")

    return save_and_read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "group,sdnn_ms\nâgé,41.5\nyoung adult,\n",
        "Norms, by group;\r\n\r\nGROUP;SDNN (ms)\r\n;\r\nâgé;41,5\r\nyoung adult;\r\n",
        'sep=,\n# from a paper\n,group , sdnn ms,\n,âgé,"41,5",\n,young adult,,\n',
        "Norms\tv2\t\ngroup\tsdnn_ms\tn\nâgé\t41.5\t3\nyoung adult\n",
    ],
)
def test_habits_change_nothing(table, text, encoding):
    found = table(text, encoding)
    assert [row[found.column("group")] for row in found.rows] == ["âgé", "young adult"]
    value, missing = found.numbers(found.column("sdnn", "sdnn_ms"))
    assert value == 41.5
    assert math.isnan(missing)


def test_messages_name_the_line_and_the_column(table):
    found = table("a;b\n\n1;x\n1,234;2\n")
    with pytest.raises(InputError, match=r"Line 3 .* 'x'"):
        found.numbers(1)
    with pytest.raises(InputError, match=r"Line 4 .* '1,234'"):
        found.numbers(0)
    with pytest.raises(InputError, match="no column 'age'"):
        found.column("age")


@pytest.mark.parametrize(
    ("cell", "decimal_comma", "value"),
    [
        (" -1.5e3 ", None, -1500),
        ("0,125", None, 0.125),
        ("1,234", None, None),
        ("1,234", True, 1.234),
        ("1,234", False, 1234),
        ("1.234", None, 1.234),
        ("1.234", True, 1234),
        ("1.234,5", None, 1234.5),
        ("1,234,567", None, 1234567),
        ("1 234", None, 1234),
        ("inf", None, None),
        ("1_0", None, None),
    ],
)
def test_numbers(cell, decimal_comma, value):
    assert parse_number(cell, decimal_comma) == value


@pytest.mark.parametrize(
    "footer",
    ["Total,,300", "TOTAL,0,300\n,,\nMean,,150", "Exported 2024", "Times are from a watch"],
)
def test_a_footer_is_no_row(table, footer):
    found = table(f"name,start,end\nrest,0,100\nmax,100,300\n{footer}\n")
    assert [row[0] for row in found.rows] == ["rest", "max"]
    assert found.lines == (2, 3)


@pytest.mark.parametrize("missing", ["NaN", "NA", "#N/A"])
def test_a_first_row_without_its_number_is_no_header(log, missing):
    table = read_table(log(["file,rmssd_ms", f"a,{missing}", "b,32.25"]))
    assert (table.header, len(table.rows)) == (("file", "rmssd_ms"), 2)
