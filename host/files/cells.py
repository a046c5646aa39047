"""One cell of a text log: a number, a list of numbers, a clock time or none of them."""

import csv
import math
import re
from contextlib import suppress
from datetime import date

import numpy as np

from ..arrays import Floats
from .tables import parse_number

LONG_LINE = 16_384
"""A longer line can only be a list of numbers, and is never searched as a whole."""

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? )?"
_DATE = (
    r"\d{1,4}[-/. ](?:\d\d?|[a-z]{3,9})[-/. ]\d{1,4}|[a-z]{3,9} {1,2}\d\d?(?:,? \d{4})?"
    r"|\d\d[-/]\d\d|20\d{6}"
)
_AFTER_TIME = (
    r"(?: ?([AP])\.?M\b\.?)?(?: ?(?:Z|UTC|GMT)\b)?(?: ?([+-][01]\d:?[0134][05])(?![\d,]))?"
)
_CLOCK = re.compile(
    rf"\[?{_WEEKDAY}(?:({_DATE})[T _,]{{1,3}}|(\d{{1,3}}) )?(?:(\d+):)?(\d+):(\d\d?)"
    rf"(?:[.,:](\d+)(?:,(\d{{3}}))?)?{_AFTER_TIME}(?: ({_DATE}|\d{{4}}))?\]?",
    re.IGNORECASE,
)
TIME_OF_DAY = (
    rf"(?i:{_WEEKDAY}(?:(?:{_DATE})[T _]{{1,3}})?\d{{1,3}}:\d\d?:\d\d?(?:[.:]\d+|,\d{{3}}(?= ))?"
    rf"{_AFTER_TIME.replace('([', '(?:[')})"
)
"""A pattern for a clock time that other text may follow."""

_WITHOUT_COLONS = re.compile(
    r"(20[1-4]\d)[-_.]?(0\d|1[0-2])[-_.]?([0-3]\d)[-_T ]?"
    r"([0-2]\d)[-_.]?([0-5]\d)[-_.]?([0-5]\d)(?:[-_.]?(\d{3,6}))?"
)
_UNIT_AFTER_NUMBER = re.compile(r"(?<=\d) ?[muμ]?[sV]$")
_WRAPPING = " \t'\""
_NOT_NUMBERS = str.maketrans(dict.fromkeys(",;|[](){}\"'", " "))
_BRACKETED = re.compile(r'(?<!["\[])\[[^\[\]"]*\]')
_LIST_TEXT = re.compile(
    r"[\[({]? *[-+\d.][-+\d.eE]*+(?:[,;| ]++[-+\d.][-+\d.eE]*+)*+[,;| ]*[\])}]?"
)
_PIECE = 1 << 16


def split_cells(line: str, separator: str | None) -> list[str]:
    """Split at `separator`, or at white space for None, and drop quotes and padding."""
    if separator == "," and "[" in line:
        line = _BRACKETED.sub(lambda found: found[0].replace(",", " "), line)
    if separator and '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip(_WRAPPING) for cell in cells]


def number(cell: str, decimal_comma: bool = False) -> float:
    """Give a cell's value, or NaN."""
    if not decimal_comma:
        try:
            return float(cell)
        except ValueError:
            pass
    if len(cell) > 400:
        return math.nan
    value = parse_number(_UNIT_AFTER_NUMBER.sub("", cell), decimal_comma)
    return math.nan if value is None else value


def is_number(cell: str) -> bool:
    """Tell a finite number, with either decimal mark."""
    return not cell.endswith(",") and not math.isnan(number(cell, decimal_comma=True))


def number_list(text: str, decimal_comma: bool = False) -> Floats:
    """Give the values of a list such as '1, 2, 3' or '[1 2 3]', with NaN for other words."""
    if decimal_comma:
        text = text.replace(", ", " ").replace(",", ".")
    text, parts, start = text.translate(_NOT_NUMBERS), [np.empty(0)], 0
    while start < len(text):
        end = max(text.rfind(space, start, start + _PIECE) for space in " \t")
        end = end + 1 if end >= 0 and start + _PIECE < len(text) else start + _PIECE
        parts.append(_spaced_numbers(text[start:end]))
        start = end
    return np.concatenate(parts)


def _spaced_numbers(text: str) -> Floats:
    if len(text) > LONG_LINE and not text.isspace():
        # NumPy's parser is faster on long text, and more so on integers.
        kind = np.float64 if "." in text else np.int64
        with suppress(ValueError):
            return np.loadtxt([text], kind, comments=None, ndmin=1).astype(np.float64)
    cells = text.split()
    try:
        return np.array(list(map(float, cells)))
    except ValueError:
        known = {cell: number(cell) for cell in set(cells)}
        return np.array([known[cell] for cell in cells])


def is_list_text(cell: str) -> bool:
    """Tell a cell such as '[1, 2]' or '1 2 3'."""
    is_long = max(cell.count(","), cell.count(" ")) >= 3
    return bool(_LIST_TEXT.fullmatch(cell)) and (is_long or not is_number(cell))


def are_two_integers(pairs: list[str]) -> bool:
    """Settle texts like '512,498', which are two integers or one decimal."""
    halves = [pair.split(",") for pair in pairs]
    if any(whole == "-0" or re.match(r"0\d", fraction) for whole, fraction in halves):
        return False
    if any(fraction.startswith(("-", " ")) for _, fraction in halves):
        return True
    return max(len(whole.lstrip("-")) for whole, _ in halves) > 1


def is_clock(cell: str) -> bool:
    """Tell a clock time, with or without a date."""
    cell = _with_colons(cell)
    return ":" in cell and bool(_CLOCK.fullmatch(cell))


def _with_colons(cell: str) -> str:
    """Respell a time that is written as in a file's name, such as 20240301_100005.250."""
    cell = cell.strip(_WRAPPING)
    if len(cell) < 14 or not (found := _WITHOUT_COLONS.fullmatch(cell)):
        return cell
    return "{}-{}-{} {}:{}:{}.{}".format(*found.groups("0"))


class ClockReader:
    """Gives clock times in seconds from the midnight before the first, or NaN."""

    def __init__(self) -> None:
        self._days: dict[str, int] = {}
        self._latest = ""
        self._last = "", math.nan

    def __call__(self, cell: str) -> float:
        if cell != self._last[0]:
            self._last = cell, self._read(cell)
        return self._last[1]

    def _read(self, cell: str) -> float:
        found = _CLOCK.fullmatch(_with_colons(cell)) if len(cell) < 80 else None
        if not found:
            return math.nan
        day, days, hours, minutes, whole, fraction, finer, half, zone, day_after = found.groups("")
        hour = int(hours or 0) % 12 + 12 * (half in "Pp") if half else int(hours or 0)
        seconds = 3600 * hour + 60 * int(minutes) + float(f"{whole}.{fraction}{finer}")
        if zone:
            seconds -= int(f"{zone[0]}1") * (3600 * int(zone[1:3]) + 60 * int(zone[-2:]))
        if written := f"{day} {day_after}".strip():
            return seconds + 86_400 * self._day(written)
        return seconds + 86_400 * int(days or 0)

    def _day(self, written: str) -> int:
        """Only the days between dates matter, so 01/02 is read as whatever lies nearer."""
        if written not in self._days:
            before, now = _readings(self._latest), _readings(written)
            apart = [now[order] - before[order] for order in now if order in before]
            nearest = min(apart, key=lambda days: (days < 0, abs(days)), default=0)
            self._days[written] = self._days.get(self._latest, 0) + nearest
            self._latest = written if now else self._latest
        return self._days[written]


def _readings(written: str) -> dict[str, int]:
    """Give the number of a day for each order of year, month and day that makes it a date."""
    parts = re.findall(
        r"\d+|[a-z]+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", written.lower())
    )
    parts = [str(_MONTHS.index(p[:3]) + 1) if p[:3] in _MONTHS else p for p in parts] + ["2024"]
    readings = {}
    for order in ("ymd",) if len(parts[0]) == 4 else ("dmy", "mdy", "ymd"):
        with suppress(ValueError, KeyError):
            named = dict(zip(order, map(int, parts), strict=False))
            year = named["y"] + 2000 * (named["y"] < 100)
            readings[order] = date(year, named["m"], named["d"]).toordinal()
    return readings
