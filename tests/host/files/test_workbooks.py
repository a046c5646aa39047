import datetime
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

from dicrotic import InputError
from dicrotic.files import find_recordings, read
from dicrotic.files.tables import read_table
from support.logs import light

IR = light(50, 4).tolist()
SAMPLES = [
    ["Finger, seated", ""],
    ["", ""],
    ["time_ms", "ir"],
    *([20 * i, x] for i, x in enumerate(IR)),
]
PROTOCOL = [["name", "start", "end"], ["rest", 0, 1.5], ["walk", 1.5, 4]]


@pytest.fixture
def book(tmp_path):
    def save(name, **sheets):
        path = tmp_path / name
        if path.suffix == ".xls":
            old = xlwt.Workbook()
            for title, rows in sheets.items():
                sheet = old.add_sheet(title)
                for r, c, cell in (
                    (r, c, x) for r, row in enumerate(rows) for c, x in enumerate(row)
                ):
                    sheet.write(r + 1, c + 2, cell)
            old.save(path)
            return path
        with pd.ExcelWriter(path) as writer:
            for title, rows in sheets.items():
                pd.DataFrame(rows).to_excel(
                    writer, sheet_name=title, header=False, index=False, startcol=1
                )
        return path

    return save


@pytest.mark.parametrize("name", ["a.xlsx", "a.xls", "a.ods"])
def test_a_workbook_opens_as_a_recording_and_as_a_table(book, name):
    path = book(name, Plan=PROTOCOL, Data=SAMPLES, Empty=[])
    recording = read(path)
    assert (recording.channels[0].fs_hz, recording.channels[0].samples.tolist()) == (50, IR)
    assert "sheet 'Data'" in recording.notes[0]
    for sheet in ("plan", "1"):
        table = read_table(f"{path}#{sheet}")
        assert (table.header, table.numbers(2)) == (("name", "start", "end"), [1.5, 4])
    assert find_recordings(path.parent) == [path]


def test_two_sheets_of_samples_are_a_question(book):
    path = book("a.xlsx", Sitting=SAMPLES, Standing=SAMPLES[:103])
    with pytest.raises(InputError, match=r"Sitting, Standing; .*'a.xlsx#Sitting'"):
        read(path)
    assert len(read(f"{path}#Standing").channels[0].samples) == 100
    with pytest.raises(InputError, match="no sheet 'Lying'; choose from Sitting"):
        read(f"{path}#Lying")


@pytest.mark.parametrize(
    "row",
    [
        lambda i, x: [datetime.datetime(2024, 1, 1, 23, 59, 58) + datetime.timedelta(0, i / 50), x],
        lambda i, x: [datetime.timedelta(0, i / 50), x],
        lambda i, x: [f"{20 * i},{x}"],
    ],
    ids=["dates", "durations", "pasted lines"],
)
def test_cells_of_other_kinds(book, row):
    (channel,) = read(book("a.xlsx", Data=[row(i, x) for i, x in enumerate(IR)])).channels
    assert channel.fs_hz == pytest.approx(50)
    np.testing.assert_array_equal(channel.samples, IR)


def test_workbooks_past_the_limits_or_damaged_are_refused(book, tmp_path):
    sparse = openpyxl.Workbook()
    sparse.active["A1"] = sparse.active["XFD1048576"] = 1
    sparse.save(tmp_path / "sparse.xlsx")
    with zipfile.ZipFile(book("bomb.xlsx", Data=SAMPLES), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/more.xml", bytes(40 << 20))
    with zipfile.ZipFile(tmp_path / "repeats.ods", "w") as archive:
        row = '<table:table-row table:number-rows-repeated="900000">'
        cell = '<table:table-cell table:number-columns-repeated="999" office:value="1"/>'
        archive.writestr("content.xml", f"<table:table>{row}{cell}</table:table-row></table:table>")
    for name in ("sparse.xlsx", "bomb.xlsx", "repeats.ods"):
        with pytest.raises(InputError, match="limit"):
            read(tmp_path / name)
    for name in ("cut.xlsx", "cut.xls"):
        path = book(name, Data=SAMPLES)
        path.write_bytes(path.read_bytes()[:3000])
        with pytest.raises(InputError, match="again"):
            read(path)
