"""One cell of a text log: a number, a clock time or neither."""

import csv
import math
import re

from .tables import parse_number

_DATE = r"(?:\d{1,4}[-/. ](?:\d\d?|[a-z]{3,9})[-/. ]\d{1,4}|[a-z]{3,9} \d\d?,? \d{4})"
_CLOCK = re.compile(
    rf"\[?(?:{_DATE}[T ]+)?(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)"
    rf"(?: ?[AP]M)?(?: ?(?:Z|UTC|[+-]\d\d:?\d\d))?(?: {_DATE})?\]?",
    re.IGNORECASE,
)
_UNIT_AFTER_NUMBER = re.compile(r"(?<=\d) ?[muμ]?[sV]$")
_WRAPPING = " \t'\""


def split_cells(line: str, separator: str | None) -> list[str]:
    """Split at `separator`, or at white space for None, and drop quotes and padding."""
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
    value = parse_number(_UNIT_AFTER_NUMBER.sub("", cell), decimal_comma)
    return math.nan if value is None else value


def is_number(cell: str) -> bool:
    """Tell a finite number, with either decimal mark."""
    return not cell.endswith(",") and not math.isnan(number(cell, decimal_comma=True))


def clock_s(cell: str) -> float:
    """Give a clock time in seconds, or NaN. Dates are ignored: midnight is found as a wrap."""
    found = _CLOCK.fullmatch(cell.strip(_WRAPPING))
    if not found:
        return math.nan
    hours, minutes, seconds = found.groups("0")
    return 3600 * float(hours) + 60 * float(minutes) + float(seconds.replace(",", "."))


def is_clock(cell: str) -> bool:
    """Tell a clock time, with or without a date."""
    return not math.isnan(clock_s(cell))
