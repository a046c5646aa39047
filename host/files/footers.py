"""Totals and remarks under a table, which are not its data."""

import re

_SUMMARY = re.compile(
    r"(?:^|[,;|\t])[ \"'(]{0,9}(?:"
    r"(?:(?:grand |sub-?)?totals?|sum|count|average|avg|mean|median|min(?:imum)?|max(?:imum)?"
    r"|sd|std|stdev|sdnn|rmssd|summe|gesamt|mittelwert|\d+ rows?|page"
    r"|generated|exported|printed|end of)\b"
    r"|(?:notes?|source)\s*:)",
    re.IGNORECASE,
)
_MOST_LINES = 20


def is_summary(line: str) -> bool:
    """Tell a line in which a cell opens with a word such as Total or Mean."""
    return bool(_SUMMARY.search(line[:1000]))


def without_footer(lines: list[str], notes: list[str]) -> list[str]:
    """Drop the summaries at the end, unless the lines above them have such words too."""
    filled = [i for i, line in enumerate(lines) if re.search(r"\w", line[:1000])][
        -2 * _MOST_LINES :
    ]
    count = next((n for n, i in enumerate(reversed(filled)) if not is_summary(lines[i])), 0)
    above = filled[:-count]
    if not 0 < count <= _MOST_LINES or sum(is_summary(lines[i]) for i in above) > 1:
        return lines
    notes.append(f"Totals or remarks left out at the end: {count}.")
    return lines[: filled[-count]]
