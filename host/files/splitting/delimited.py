"""Turn the lines of a table into rows of numbers, a block at a time."""

import math
from typing import Any

import numpy as np

from ...arrays import Floats
from ..cells import LONG_LINE, ClockReader, is_number, number, split_cells
from ..column import Column
from .layout import Layout
from .messages import Messages


class Delimited:
    """Cells between separators. Clean blocks go through NumPy's parser, the rest line by line."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.columns = [
            Column(title or "clock", unit_s=1.0) if i in layout.clocks else Column(title)
            for i, title in layout.titles.items()
        ]
        self._clocks: dict[Any, Any] = {i: ClockReader() for i in layout.clocks}
        self._messages = Messages()

    @property
    def skipped(self) -> int:
        return self._messages.count

    def parse(self, lines: list[str]) -> tuple[Floats, list[int] | slice]:
        try:
            return self._parse_clean(lines), slice(None)
        except ValueError:
            rows = {i: row for i, line in enumerate(lines) if (row := self._parse_line(line))}
            return np.array(list(rows.values())).reshape(-1, len(self.columns)), list(rows)

    def _parse_clean(self, lines: list[str]) -> Floats:
        layout, text = self._layout, "\n".join(lines)
        cells = text.count(layout.separator) + len(lines) if layout.separator else len(text.split())
        if (
            cells != layout.width * len(lines)
            or not all(lines)
            or len(text) > LONG_LINE * len(lines)
        ):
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
            converters=self._clocks,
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
        cells = split_cells(line, layout.separator) if len(line) <= LONG_LINE else ["!"]
        if not any(cells) and line != '""':
            return None
        row = [math.nan] * len(self.columns)
        if len(cells) >= layout.fewest_cells and not any(map(is_number, cells[layout.width :])):
            cells += [""] * (layout.width - len(cells))
            row = [
                self._clocks[i](cells[i])
                if i in self._clocks
                else number(cells[i], layout.decimal_comma)
                for i in layout.titles
            ]
        if not all(map(math.isnan, row)):
            self._messages.saw_sample()
        elif not self._messages.is_loss(line):
            return None
        return row
