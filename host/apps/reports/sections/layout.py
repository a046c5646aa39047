"""What every section is made of."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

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


Sections = Iterator[Section]


def absence(reasons: Mapping[str, str], part: str, title: str) -> Sections:
    """Say why a part is missing, unless it was not asked for."""
    if part in reasons:
        yield Section(title, text=reasons[part])


def figure(value: float | None, decimals: int = 1) -> str:
    """Write a number, or a dash for none."""
    return MISSING if value is None or math.isnan(value) else f"{value:z.{decimals}f}"


def duration(seconds: float) -> str:
    """Write a length of time in the unit that suits it."""
    if seconds < 150:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
