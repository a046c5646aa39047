"""Read the intervals of a user's protocol."""

import math
import os
import re

from ..arrival import Interval
from ..errors import InputError
from ..files.tables import Table, read_table

_CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")


def read_intervals(path: str | os.PathLike[str]) -> tuple[Interval, ...]:
    """Read the columns name, start_s and end_s. A time is in seconds, or m:ss, or h:mm:ss."""
    table = read_table(path)
    names = table.column("name", "interval", "label", "phase")
    starts_s = _times_s(table, table.column("start_s", "start", "from", "begin"))
    ends_s = _times_s(table, table.column("end_s", "end", "to", "stop"))
    if not table.rows:
        raise InputError(f"{table.name} lists no interval; add a row for each.")
    intervals = []
    for line, row, start_s, end_s in zip(table.lines, table.rows, starts_s, ends_s, strict=True):
        if not row[names] or math.isnan(start_s + end_s):
            raise InputError(f"Line {line} of {table.name} lacks a name or a time; fill it in.")
        intervals.append(Interval(" ".join(row[names].split()), start_s, end_s))
    return tuple(intervals)


def _times_s(table: Table, column: int) -> list[float]:
    rows = [list(row) for row in table.rows]
    clocks = [_CLOCK.fullmatch(row[column]) for row in rows]
    for row, clock in zip(rows, clocks, strict=True):
        if clock:
            row[column] = ""
    numbers = Table(table.name, table.header, tuple(map(tuple, rows)), table.lines).numbers(column)
    return [
        3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
        if clock
        else number
        for clock, number in zip(clocks, numbers, strict=True)
    ]
