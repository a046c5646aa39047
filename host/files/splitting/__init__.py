"""Split bare lines into numbers. The first lines choose the parser, which then reads them all."""

import re
from dataclasses import dataclass, field
from typing import Protocol

from ...arrays import Floats
from ...errors import InputError
from ..cells import LONG_LINE
from ..column import Column
from . import fields, wide
from .delimited import Delimited
from .layout import find_layout
from .records import Records

_LINES_JUDGED = 2000
_BANNER_LINES = 100
_HEXADECIMAL = re.compile(r"\s*(?:0x[\da-f].*|[\da-f]{2,8}\s*)", re.IGNORECASE)


class Parser(Protocol):
    """Reads one style of line."""

    columns: list[Column]
    """Without values."""

    @property
    def skipped(self) -> int:
        """Count the lines that were messages."""

    def parse(self, lines: list[str]) -> tuple[Floats, list[int] | slice]:
        """Give the rows, with NaN for what is unreadable, and the line of each."""


@dataclass(frozen=True)
class Splitting:
    """How some lines are read."""

    parser: Parser
    first_line: int
    banner: list[str]
    """The lines that may state names or a rate."""
    notes: list[str] = field(default_factory=list)


def choose_parser(name: str, lines: list[str], wanted: str | None = None) -> Splitting | None:
    """Try JSON and labels, then a table. `wanted` is the user's channel. None without numbers."""
    numeric = [line for line in lines if re.search(r"\d", line[:LONG_LINE])]
    judged = numeric[:_LINES_JUDGED]
    _refuse_hexadecimal(name, judged)
    banner = [line[:LONG_LINE] for line in lines[:_BANNER_LINES]]
    if read := fields.labelled_reader(judged):
        return _of_records(Records.learn(read, judged, wanted), 0, banner)
    if 2 * sum(len(line) for line in judged if len(line) > LONG_LINE) > sum(map(len, judged)):
        return _of_records(wide.long_lines(judged), 0, banner)
    layout = find_layout([line if len(line) <= LONG_LINE else "!" for line in lines])
    if layout is None:
        read = fields.tagged_reader(judged)
        return _of_records(Records.learn(read, judged, wanted), 0, banner) if read else None
    first, banner = layout.first_line, banner[: layout.first_line]
    body = [line for line in lines[first:] if len(line) <= LONG_LINE][:_LINES_JUDGED]
    if read := fields.cell_reader(layout, lines):
        return _of_records(Records.learn(read, body, wanted), 0, banner)
    if not layout.has_header and (read := fields.tagged_reader(judged)):
        return _of_records(Records.learn(read, judged, wanted), 0, banner)
    notes = [f"Column {title} holds no plain numbers; it is left out." for title in layout.unread]
    if layout.decimal_comma:
        notes.append("Commas are read as decimal marks.")
    if records := wide.along_lines(body, layout, banner):
        return Splitting(records, first, banner, notes + records.notes)
    return Splitting(Delimited(layout), first, banner, notes)


def _of_records(records: Records | None, first_line: int, banner: list[str]) -> Splitting | None:
    return Splitting(records, first_line, banner, records.notes) if records else None


def _refuse_hexadecimal(name: str, lines: list[str]) -> None:
    """Some such counts read as decimal numbers, and the others would pass for gaps."""
    counts = [line for line in lines if len(line) < 200 and _HEXADECIMAL.fullmatch(line)]
    # A letter in front alone is a label, as in A512.
    lettered = sum(bool(re.search(r"\w[a-dfx]", line, re.IGNORECASE)) for line in counts)
    if lettered > max(10, 0.1 * len(lines)):
        raise InputError(
            f"{name} holds hexadecimal counts; log or convert them as decimal numbers."
        )
