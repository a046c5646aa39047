"""Keep users' text as text in a spreadsheet."""

import re

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
# Where a spreadsheet that splits at semicolons or tabs would start another cell.
_AFTER_SEPARATOR = re.compile(r'(?<=[;\t\r\n])(?="*[=+\-@])')
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def spreadsheet_text(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    cell = _AFTER_SEPARATOR.sub("'", cell)
    return f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell
