"""What every section is made of."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress

MISSING = "-"


@dataclass(frozen=True)
class Section:
    """A table or a sentence under a title. Rows without a header read as name, value and unit."""

    title: str
    rows: Sequence[Sequence[object]] = ()
    header: Sequence[str] = ()
    text: str = ""
    colour: str = ""
    """Of the text."""
    notes: Sequence[str] = ()
    """The settings and limits that must stand beside these figures."""

    def without_empty_columns(self) -> "Section":
        """Leave out each column in which no row has a value."""
        columns = zip(*self.rows, strict=True)
        shown = [any(cell not in (MISSING, "") for cell in column) for column in columns]
        rows = [list(compress(row, shown)) for row in self.rows]
        return replace(self, rows=rows, header=list(compress(self.header, shown)))


Sections = Iterator[Section]


def figure(value: float | None, decimals: int = 1) -> str:
    """Write a number, or a dash for none."""
    return MISSING if value is None or math.isnan(value) else f"{value:z.{decimals}f}"


def duration(seconds: float) -> str:
    """Write a length of time in the unit that suits it."""
    if seconds < 150:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def clock(seconds: float) -> str:
    """Write a moment in seconds, and past a minute as h:mm:ss too."""
    minutes, second = divmod(round(seconds), 60)
    return f"{seconds:.1f} s" + f" ({minutes // 60}:{minutes % 60:02}:{second:02})" * (minutes > 0)
