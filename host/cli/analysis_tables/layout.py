"""What the sections share."""

from collections.abc import Iterable, Sequence

from ...analysis import Analysis
from ..output import print_table, say

MISSING = "-"


def figure(value: float | None, decimals: int = 1) -> str:
    """Write a number, or a dash for none."""
    return MISSING if value is None else f"{value:.{decimals}f}"


def section(title: str, rows: Iterable[Sequence[object]], header: Sequence[str] = ()) -> None:
    """Print a table under a blank line and a title."""
    say("")
    print_table(rows, header, title)


def explain_absence(analysis: Analysis, part: str, title: str) -> None:
    """Say why a part is missing, unless it was not asked for."""
    if part in analysis.reasons:
        say("")
        say(title, "bold")
        say(f" {analysis.reasons[part]}")


def footnote(text: str) -> None:
    """Print settings or limits under a table."""
    say(f" {text}", "dim")
