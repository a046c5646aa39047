"""The one table of a run, as CSV or Parquet, with the same cells in both."""

import csv
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...atomic import atomic_path, check_writable
from ...errors import InputError, import_extra
from ...files.formula_guard import spreadsheet_text
from ...files.source import text_blocks
from .outcome import Columns, Row

LEADING_COLUMNS: Columns = {"file": str, "status": str, "reason": str}
_HEADER = re.compile(r"\W*" + r"\W+".join(LEADING_COLUMNS) + r"\W+channel\b")


def check_output(path: Path, force: bool) -> None:
    """Refuse, before any work, a table that could not be written."""
    check_writable(path, force)
    if path.suffix.lower() not in (".csv", ".parquet"):
        raise InputError(f"{path.name} names no kind of table; end it in .csv or .parquet.")
    if path.suffix.lower() == ".parquet":
        import_extra("pyarrow", "parquet")


def is_table(path: Path) -> bool:
    """Tell the CSV of an earlier run by its header, even once a spreadsheet has saved it."""
    with suppress(InputError, OSError):
        return ".csv" in path.name.lower() and bool(_HEADER.match(next(text_blocks(path), "")))
    return False


def write_table(path: Path, columns: Columns, rows: Iterable[Row], force: bool) -> None:
    """Write rows, of which a missing cell is empty. The file appears only when complete."""
    cells = ([_harmless(row.get(name)) for name in columns] for row in rows)
    write = _write_parquet if path.suffix.lower() == ".parquet" else _write_csv
    with atomic_path(path, force) as draft:
        write(draft, columns, cells)


def _harmless(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    # A file's name can hold bytes that are not UTF-8.
    return spreadsheet_text(cell.encode(errors="backslashreplace").decode())


def _write_csv(path: Path, columns: Columns, cells: Iterable[list[Any]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(columns)
        writer.writerows(cells)


def _write_parquet(path: Path, columns: Columns, cells: Iterable[list[Any]]) -> None:
    arrow = import_extra("pyarrow", "parquet")
    types = {str: arrow.string(), int: arrow.int64(), float: arrow.float64(), bool: arrow.bool_()}
    schema = arrow.schema({name: types[kind] for name, kind in columns.items()})
    table = arrow.table(list(zip(*cells, strict=True)), schema=schema)
    with path.open("wb") as stream:
        import_extra("pyarrow.parquet", "parquet").write_table(table, stream)
