"""The text of a WFDB header, which is read here without loading wfdb."""

import re
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from .limits import MAX_TABLE_BYTES
from .source import text_blocks


def header_text(header: Path) -> str:
    """Give a header's text, however an editor has saved it."""
    return "".join(text_blocks(header, MAX_TABLE_BYTES))


def names_listed_in(header: Path) -> list[str]:
    """Give the signal files or the segments that a header lists; none if it cannot be read."""
    with suppress(InputError, OSError):
        return re.findall(r"^[ \t]*(\w[\w.-]*)[ \t/]", header_text(header), re.MULTILINE)[1:]
    return []


def files_listed_in(path: Path) -> set[Path]:
    """Give the paths that a header may draw on, through its segments too; none for other files."""
    names = names_listed_in(path) if path.suffix == ".hea" else []
    segments = [path.with_name(f"{name}.hea") for name in names]
    signal_files = (name for segment in segments for name in names_listed_in(segment))
    return {*segments, *map(path.with_name, (*names, *signal_files))}
