"""Turn lines of text into rows of numbers, a block at a time."""

import math
import re
from collections import Counter
from typing import Protocol

import numpy as np

from ..arrays import Floats
from .cells import clock_s, is_number, number, split_cells
from .layout import Layout, has_decimal_comma
from .limits import MAX_CHANNELS

_WORD = re.compile(r"(?<![^\W\d_])(?!(?:nan|null|none|inf|ovf)\b)[^\W\d_]{3}", re.IGNORECASE)
_FIELD = re.compile(
    r"(?<![\w.])([^\W\d][\w ]{0,30}?)\"? ?[=:\[]\s*"
    r"([-+]?\d+(?:\.\d+|,\d+(?![\d.]))?(?:[eE][-+]?\d+)?|nan)(?![\d:])(?:[mu]?s\b)?"
)
_LEADING_TIME = re.compile(r"\s*\[?(\d[\d:.]*\d|\d)\]?[\s,;:]")


class Parser(Protocol):
    """Reads one style of line."""

    titles: list[str]
    skipped: int

    def parse(self, lines: list[str]) -> tuple[Floats, list[int] | slice]:
        """Give the rows, with NaN for what is unreadable, and the line of each."""


class Delimited:
    """Cells between separators. Clean blocks go through NumPy's parser, the rest line by line."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.titles = [
            f"{title.partition('(')[0]} clock (s)" if i in layout.clocks else title
            for i, title in layout.titles.items()
        ]
        self.skipped = 0

    def parse(self, lines: list[str]) -> tuple[Floats, list[int] | slice]:
        try:
            return self._parse_clean(lines), slice(None)
        except ValueError:
            rows = {i: row for i, line in enumerate(lines) if (row := self._parse_line(line))}
            return np.array(list(rows.values())).reshape(-1, len(self.titles)), list(rows)

    def _parse_clean(self, lines: list[str]) -> Floats:
        layout, text = self._layout, "\n".join(lines)
        cells = text.count(layout.separator) + len(lines) if layout.separator else len(text.split())
        if cells != layout.width * len(lines) or not all(lines):
            raise ValueError("ragged lines")
        if layout.decimal_comma:
            if "." in text and not layout.clocks:
                raise ValueError("grouped digits")
            lines = text.replace(",", ".").split("\n")
        # Integers parse several times faster.
        whole = not (layout.clocks or layout.decimal_comma or any(c in text for c in ".eEnN"))
        rows = np.loadtxt(
            lines,
            np.int64 if whole else np.float64,
            delimiter=layout.separator,
            usecols=list(layout.titles),
            converters=dict.fromkeys(layout.clocks, clock_s),
            comments=None,
            quotechar='"',
            ndmin=2,
        )
        if len(rows) != len(lines):
            raise ValueError("blank lines")
        return rows.astype(np.float64, copy=False)

    def _parse_line(self, line: str) -> list[float] | None:
        """A damaged line is a lost sample; a blank line or a message is none."""
        layout = self._layout
        cells = split_cells(line, layout.separator)
        if not any(cells) and line != '""':
            return None
        row = [math.nan] * len(self.titles)
        if len(cells) > max(layout.titles) and not any(map(is_number, cells[layout.width :])):
            row = [
                clock_s(cells[i]) if i in layout.clocks else number(cells[i], layout.decimal_comma)
                for i in layout.titles
            ]
        if all(map(math.isnan, row)) and (
            _WORD.search(line) or line.startswith(("# ", "--", "==", "```"))
        ):
            self.skipped += 1
            return None
        return row


class Labelled:
    """Fields like 'red=1, ir=2', 'IR:2' or 'IR[2]', on one line or on a line each."""

    def __init__(self, titles: list[str], decimal_comma: bool, one_a_line: bool) -> None:
        self.titles = titles
        self.skipped = 0
        self._columns = {title.casefold(): i for i, title in enumerate(titles)}
        self._decimal_comma = decimal_comma
        self._one_a_line = one_a_line
        self._open_row: list[float] | None = None

    @classmethod
    def recognise(cls, lines: list[str]) -> "Labelled | None":
        """Give a parser if most lines with digits are labelled. Rare labels are messages."""
        found = [_fields(line) for line in lines[:2000] if re.search(r"\d", line)]
        labelled = [fields for fields in found if fields]
        counts = Counter(key.strip() for fields in labelled for key, _ in fields)
        if 2 * len(labelled) <= len(found) or max(counts.values()) < 2:
            return None
        titles = [key for key, count in counts.items() if 2 * count > max(counts.values())]
        values = [value for fields in labelled for _, value in fields]
        one_a_line = len(titles) > 1 and len(values) < 1.2 * len(labelled)
        return cls(titles[: MAX_CHANNELS + 1], has_decimal_comma(values), one_a_line)

    def parse(self, lines: list[str]) -> tuple[Floats, list[int] | slice]:
        rows = {i: row for i, line in enumerate(lines) if (row := self._parse_line(line))}
        return np.array(list(rows.values())).reshape(-1, len(self.titles)), list(rows)

    def _parse_line(self, line: str) -> list[float] | None:
        fields = {
            column: number(value, self._decimal_comma)
            for key, value in _fields(line)
            if (column := self._columns.get(key.strip().casefold())) is not None
        }
        if not fields:
            self.skipped += bool(line.strip())
            return None
        if self._one_a_line:
            return self._gather(fields)
        return [fields.get(column, math.nan) for column in range(len(self.titles))]

    def _gather(self, fields: dict[int, float]) -> list[float] | None:
        """Give a row once its last label has come."""
        row = self._open_row or [math.nan] * len(self.titles)
        for column, value in fields.items():
            row[column] = value
        complete = len(row) - 1 in fields
        self._open_row = None if complete else row
        return row if complete else None


def _fields(line: str) -> list[tuple[str, str]]:
    """Give labels and values. A bare number or clock before them is the time."""
    fields = _FIELD.findall(line)
    if fields and (lead := _LEADING_TIME.match(line)):
        stamp = ("clock (s)", str(clock_s(lead[1]))) if ":" in lead[1] else ("time", lead[1])
        return [stamp, *fields]
    return fields
