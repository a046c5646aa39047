"""Decode a sheet of an Excel or OpenDocument workbook into lines of tab-separated text."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from ..errors import InputError
from .limits import MAX_BYTES, MAX_WORKBOOK_CELLS, check_bytes, check_packing
from .source import byte_blocks, head, parsing, plain

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")

_WITH_SHEET = re.compile(r"(.+?\.(?:xlsx|xlsm|xls|ods)(?:\.gz)?)#(.+)", re.IGNORECASE)
_OLD_EXCEL, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_MAIN_PARTS = {"xl/workbook.xml", "content.xml"}
_EXCEL_CELL = re.compile(rb"""\sr=["']([A-Za-z]*)(\d{1,12})["'](?![^<>]*/>)""")
_OPEN_CELL = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)[\s>/]([^<]*)")
_REPEATS = re.compile(rb"""-repeated=["'](\d{1,12})""")
_PIECE_BYTES = 1 << 20
_ROWS_AT_ONCE = 5000
_MOST_SHEETS = 100


@dataclass(frozen=True)
class Sheet:
    """One sheet's cells."""

    name: str
    title: str
    chosen: bool
    """True if it was picked from among several without being named."""
    _cells: Any

    def text_blocks(self, limit_bytes: int = MAX_BYTES) -> Iterator[str]:
        """Yield whole lines, as `source.text_blocks` does."""
        rows, size = self._cells.iter_rows() if self._cells.height else iter(()), 0
        width = max(self._cells.width, 1)
        while block := list(islice(rows, max(1, 10 * _ROWS_AT_ONCE // width))):
            lines = ("\t".join(map(_text, row[-width:])) for row in block)
            text = plain("\n".join(lines)) + "\n"
            check_bytes(self.name, size := size + len(text), limit_bytes)
            yield text


def find_sheet(path: Path, largest: bool) -> Sheet | None:
    """Open 'book.xlsx' or 'book.xlsx#Sheet2'. Give None for a file that is no workbook.

    With `largest`, sheets far smaller than one with samples are passed over without a question.
    """
    wanted = None
    if not path.exists() and (found := _WITH_SHEET.fullmatch(path.name)):
        path, wanted = path.with_name(found[1]), found[2]
    book = _open(path)
    if book is None:
        if wanted:
            raise InputError(f"{path.name} is no workbook and has no sheets; leave out #{wanted}.")
        return None
    with parsing(path.name, "as a workbook"), book:
        titles = book.sheet_names
        title = _named(path.name, titles, wanted) if wanted else _only(path.name, book, largest)
        return Sheet(
            path.name, title, not wanted and len(titles) > 1, book.get_sheet_by_name(title)
        )


def _open(path: Path) -> Any:
    start = head(path)
    if not start.startswith((_OLD_EXCEL, _ZIP)):
        return None
    with parsing(path.name, "as a workbook"):
        if start.startswith(_ZIP) and (b".npy" in start[:300] or path.suffix.lower() == ".npz"):
            return None
        packed = io.BytesIO(b"".join(byte_blocks(path, 512 << 20)))
        if start.startswith(_ZIP):
            with zipfile.ZipFile(packed) as archive:
                if _MAIN_PARTS.isdisjoint(archive.namelist()):
                    return None
                _check_size(path, archive)
        from python_calamine import CalamineWorkbook, PasswordError

        packed.seek(0)
        try:
            return CalamineWorkbook.from_filelike(packed)
        except PasswordError as error:
            raise InputError(f"{path.name} has a password; save a copy without one.") from error


def _check_size(path: Path, archive: zipfile.ZipFile) -> None:
    """The library sets memory aside for the whole rectangle around a sheet's cells."""
    members = archive.infolist()
    check_packing(path.name, sum(member.file_size for member in members), path.stat().st_size)
    for member in members:
        measure = _open_cells if member.filename == "content.xml" else _excel_cells
        if (cells := measure(_pieces(archive, member))) > MAX_WORKBOOK_CELLS:
            raise InputError(
                f"A sheet of {path.name} spans {cells:,} cells and the limit is "
                f"{MAX_WORKBOOK_CELLS:,}; clear the cells far from the data, or save it as CSV."
            )


def _pieces(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """Yield the XML, cut between tags."""
    rest = b""
    with archive.open(member) as stream:
        while piece := stream.read(_PIECE_BYTES):
            whole, bracket, last = (rest + piece).rpartition(b"<")
            rest = (bracket + last)[:_PIECE_BYTES]
            yield whole
    yield rest


def _excel_cells(pieces: Iterator[bytes]) -> int:
    width = height = count = 0
    for piece in pieces:
        count += piece.count(b"</c>")
        if cells := _EXCEL_CELL.findall(piece):
            letters, rows = zip(*cells, strict=True)
            height = max(height, *map(int, set(rows)))
            width = max(width, *map(_column_number, set(letters)))
    return max(width * height, count)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(letters[:7].upper()[::-1]))


def _open_cells(pieces: Iterator[bytes]) -> int:
    """OpenDocument has one part for all sheets, and may repeat a row or a cell many times."""
    before = width = height = row = column = 0
    for kind, attributes in (tag for piece in pieces for tag in _OPEN_CELL.findall(piece)):
        repeats = int(found[1]) if (found := _REPEATS.search(attributes)) else 1
        if kind == b"table":
            before, width, height, row = before + width * height, 0, 0, 0
        elif kind == b"table-row":
            row, column = row + repeats, 0
        else:
            column += repeats
            if b"value" in attributes or b"formula" in attributes:
                width, height = max(width, column), row
    return before + width * height


def _named(name: str, titles: list[str], wanted: str) -> str:
    for key in (str, str.casefold):
        if found := [title for title in titles if key(title.strip()) == key(wanted.strip())]:
            return found[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(titles):
        return titles[int(wanted) - 1]
    raise InputError(f"{name} has no sheet {wanted!r}; choose from {', '.join(titles)[:200]}.")


def _only(name: str, book: Any, largest: bool) -> str:
    """Give the sheet that holds the data, or ask."""
    titles = book.sheet_names[:_MOST_SHEETS]
    if len(titles) == 1:
        return str(titles[0])
    sizes = {title: _rows_with_digits(book.get_sheet_by_name(title)) for title in titles}
    least = max(sizes.values()) / 10 if largest and max(sizes.values()) >= 100 else 0
    filled = [title for title, size in sizes.items() if size > least] or titles[:1]
    if len(filled) > 1:
        raise InputError(
            f"{name} has data in the sheets {', '.join(filled)[:200]}; "
            f"name one after the file, as in '{name}#{filled[0]}'."
        )
    return str(filled[0])


def _rows_with_digits(cells: Any) -> int:
    rows = islice(cells.iter_rows(), 1000) if cells.height else ()
    return sum(
        any(_text(cell)[:1].isdigit() or isinstance(cell, float) for cell in row) for row in rows
    )


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, datetime.date) and not isinstance(cell, datetime.datetime):
        return f"{cell} 00:00:00"
    return " ".join(str(cell).split())
