"""Small tables as people save them: norms, protocols and the like."""

import csv
import io
import math
import os
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from .footers import is_summary
from .limits import MAX_TABLE_BYTES
from .names import are_units
from .source import parsing, text_blocks
from .workbooks import find_sheet

SEPARATORS = "\t;|, "
"""In order of preference: a comma may be a decimal mark, and a space may be part of a name."""

MISSING = {"", "-", "nan", "na", "n/a", "#n/a", "null", "none"}
_NOT_A_NUMBER = {"nan", "na", "n/a", "#n/a", "null", "inf", "-inf"}
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ,.'’])\d{3}(\1\d{3})*(?!\1)([.,]\d+)?")
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_DECIMAL_COMMA = re.compile(r"[+-]?[\d.]*,\d+([eE][+-]?\d+)?")
_DECIMAL_POINT = re.compile(r"[+-]?[\d,]*\.\d+([eE][+-]?\d+)?")
_LEDGER_NEGATIVE = re.compile(r"\((\d[\d.,]*)\)|([\d.,]*\d)-")
_ALWAYS_FOOTERS = {"total", "totals", "grand total", "sum", "average", "mean"}
_REMARK_WORDS = 4


@dataclass(frozen=True)
class Table:
    """Trimmed cells. Every row is as wide as the header, whose names are empty if it is absent."""

    name: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    lines: tuple[int, ...]
    """Each row's line in the file, for messages."""

    def find(self, *names: str) -> int | None:
        """Give the column with one of these names, whatever its case, spaces and punctuation."""
        keys = [_key(title) for title in self.header]
        return next((keys.index(_key(name)) for name in names if _key(name) in keys), None)

    def column(self, *names: str) -> int:
        """Like `find`, for a column that must be there."""
        found = self.find(*names)
        if found is None:
            raise InputError(f"{self.name} has no column {names[0]!r}; name one so in its header.")
        return found

    def numbers(self, column: int) -> list[float]:
        """Give a column's values, NaN where a cell is empty or says so."""
        comma = uses_decimal_comma([cell for row in self.rows for cell in row])
        values = []
        for line, row in zip(self.lines, self.rows, strict=True):
            cell = row[column]
            value = parse_number(cell, comma) if cell.casefold() not in MISSING else math.nan
            if value is None:
                raise InputError(
                    f"Line {line} of {self.name} has {cell[:40]!r} where a number belongs; "
                    "write it like 1234.5."
                )
            values.append(value)
        return values


def read_table(path: str | os.PathLike[str]) -> Table:
    """Read a table in any encoding and with any separator, past titles, blanks and footers."""
    file = Path(path)
    sheet = find_sheet(file, largest=False)
    blocks = sheet.text_blocks(MAX_TABLE_BYTES) if sheet else text_blocks(file, MAX_TABLE_BYTES)
    text = "".join(blocks)
    with parsing(file.name, "CSV"):
        separator = max(SEPARATORS, key=lambda each: _fit(text[: 1 << 16], each))
        rows = _rows(text, separator)
    if not rows:
        raise InputError(f"{file.name} holds no rows; fill it in.")
    # A title is one cell, over a table of several.
    filled = [sum(map(bool, cells)) for cells in rows.values()]
    titles = next((i for i, count in enumerate(filled) if count > 1), 0)
    lines, body = list(rows)[titles:], list(rows.values())[titles:]
    start = _first_data_row(body)
    header = body[start - 1] if start else [""] * max(map(len, body))
    start += start < len(body) and _is_unit_row(body[start])
    while len(body) > start + 1 and _is_footer(body[-1], len(header)):
        del body[-1], lines[-1]
    for line, cells in zip(lines[start:], body[start:], strict=True):
        if len(cells) > len(header):
            raise InputError(
                f"Line {line} of {file.name} has more cells than the header; "
                "name every column, and quote cells that hold the separator."
            )
    padded = tuple((*cells, *[""] * (len(header) - len(cells))) for cells in body[start:])
    return Table(file.name, tuple(header), padded, tuple(lines[start:]))


def parse_number(cell: str, decimal_comma: bool | None = None) -> float | None:
    """Read a finite number, or give None. '1,234' needs `decimal_comma` to be settled."""
    text = cell.strip()
    if negative := _LEDGER_NEGATIVE.fullmatch(text):
        text = f"-{negative[1] or negative[2]}"
    if decimal_comma is None and _TWO_READINGS.fullmatch(text):
        return None
    grouped = _GROUPED.fullmatch(text)
    if grouped and (grouped[2] or grouped[3] or grouped[1] != ("," if decimal_comma else ".")):
        text = text.replace(grouped[1], "")
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) and "_" not in text else None


def uses_decimal_comma(cells: list[str]) -> bool | None:
    """Tell the decimal mark from the cells that can be read in one way only."""
    clear = [cell for cell in cells if not _TWO_READINGS.fullmatch(cell.replace(".", ","))]
    commas = sum(bool(_DECIMAL_COMMA.fullmatch(cell)) for cell in clear)
    points = sum(bool(_DECIMAL_POINT.fullmatch(cell)) for cell in clear)
    return None if commas == points else commas > points


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def _rows(text: str, separator: str) -> dict[int, list[str]]:
    """Map line numbers to cells, without blank rows, comments and empty outer columns."""
    if separator == " ":
        text = text.replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows = {}
    for row in reader:
        cells = [cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not cells[0].startswith(("# ", "sep=", "```")):
            rows[reader.line_num] = cells
    margin = min((next(i for i, c in enumerate(row) if c) for row in rows.values()), default=0)
    return {line: cells[margin:] for line, cells in rows.items()}


def _fit(text: str, separator: str) -> float:
    """Score a separator by the share of rows that it splits. One column scores as a tab's."""
    rows = list(_rows(text, separator).values())
    if not rows:
        return 0
    share = sum(len(cells) > 1 for cells in rows) / len(rows)
    if (
        separator in ", "
        and len(rows[0]) == 1
        and all(
            _DECIMAL_COMMA.fullmatch(separator.join(cells)) or len(cells) == 1 for cells in rows
        )
    ):
        return 0
    if separator == " ":
        width, count = Counter(map(len, rows)).most_common(1)[0]
        return 0.4 if width > 1 and count > 0.7 * len(rows) else 0
    return min(share, 0.5) if share > 0.3 else 0


def _is_unit_row(cells: list[str]) -> bool:
    return are_units(cells) and not re.search(r"\d", "".join(cells))


def _is_footer(cells: list[str], width: int) -> bool:
    """Tell a total or a remark. In a full row, a word such as Max may be a name."""
    filled = [cell for cell in cells if cell]
    if len(filled) >= width:
        return filled[0].casefold().rstrip(":") in _ALWAYS_FOOTERS
    return is_summary(filled[0]) or (len(filled) == 1 and len(filled[0].split()) >= _REMARK_WORDS)


def _first_data_row(rows: list[list[str]]) -> int:
    """The header is the widest row above the first that holds a number, or NaN for one."""
    numeric = (
        i
        for i, row in enumerate(rows)
        if any(parse_number(cell, True) is not None for cell in row)
        or (i and not _is_unit_row(row) and any(c.casefold() in _NOT_A_NUMBER for c in row))
    )
    above = rows[: next(numeric, 1)]
    if len(above) > 1 and _is_unit_row(above[-1]):
        above.pop()
    if not above:
        return 0
    width = max(map(len, above))
    return 1 + max(i for i, row in enumerate(above) if len(row) == width)
