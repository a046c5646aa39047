"""Samples or intervals in text: CSV, serial logs, JSON lines, plain lists and workbooks.

Each decision has one home, and they are taken in this order:

1. decode: bytes to lines, in `source` and `workbooks`;
2. strip: a terminal's or a logger's prefix, in `prefixes`;
3. split: lines to columns of numbers, in `splitting`;
4. name: what each column is, in `headers` and `names`;
5. time: the clock, the rate and the gaps, in `timing`.
"""

import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..recording import Recording
from . import headers, names
from .assembly import from_columns
from .column import Column, Request
from .footers import without_footer
from .limits import check_samples
from .prefixes import Prefixes
from .splitting import Parser, choose_parser

_LAST_VALUE = re.compile(r"([-+.\d]*)[\s\]\"']*$")
_HIGH_COUNT = 10_000
_LEVELS_APART = 10
_SHORT_BLOCK = 2000
_MAX_MESSAGES_A_ROW = 3
_LINES_COMPARED = 50
_MOST_CHARACTERS_JUDGED = 48 << 20

_Stripped = tuple[list[Any], list[Floats]]
"""Lines or JSON records, and the times that their prefixes gave."""


def read_text(name: str, text: Iterator[str], request: Request, notes: list[str]) -> Recording:
    """Read blocks of decoded text one at a time, so that memory goes to the samples alone."""
    blocks = _line_blocks(text, notes)
    first, opening_hz = headers.without_start_time(next(blocks, []), request.fs_hz, notes)

    prefixes = Prefixes(first)
    lines, stamps = prefixes.strip(first)

    splitting = choose_parser(name, lines, request.channel)
    if splitting is None:
        raise InputError(f"{name} holds no rows of numbers; check that it is a recording.")
    notes += splitting.notes
    start, parser = splitting.first_line, splitting.parser
    body = chain([(lines[start:], [each[start:] for each in stamps])], map(prefixes.strip, blocks))
    del first, lines
    columns, clocks = read_columns(name, body, parser, prefixes.clocks)
    if parser.skipped > _MAX_MESSAGES_A_ROW * len(columns[0].values):
        raise InputError(f"{name} holds mostly words, not numbers; check that it is a recording.")
    if parser.skipped:
        notes.append(f"Lines of text skipped among the samples: {parser.skipped:,}.")

    columns = headers.named(columns, splitting.banner, prefixes.tag)
    if len(columns) == 1 and not names.is_time(columns[0].title):
        _blank_cut_start(columns[0].values, notes)
    if len(columns) == 1 and names.is_generic(columns[0].title) and _take_turns(columns[0].values):
        end = len(columns[0].values) // 2 * 2
        columns = [Column("", columns[0].values[turn:end:2].copy()) for turn in (0, 1)]
        clocks = [replace(each, values=each.values[:end:2].copy()) for each in clocks]
        notes.append("The lines take turns between two channels; a rate is that of each channel.")
    stated_hz = opening_hz or headers.stated_rate_hz("\n".join(splitting.banner))

    while clocks:
        columns.append(clocks.pop(0))
    return from_columns(name, columns, request, notes, stated_hz)


def read_columns(
    name: str, blocks: Iterable[_Stripped], parser: Parser, clocks: list[Column]
) -> tuple[list[Column], list[Column]]:
    """Fill the parser's columns, and those of the prefixes' clocks."""
    # These grow in place, where joining parts at the end would take twice the memory.
    stores = [array("d") for _ in (*parser.columns, *clocks)]
    for lines, stamps in blocks:
        rows, origins = parser.parse(lines)
        # One column may be time, which is not kept.
        check_samples(name, (len(stores[0]) + len(rows)) * max(1, rows.shape[1] - 1), rows.shape[1])
        for store, values in zip(
            stores, (*rows.T, *(each[origins] for each in stamps)), strict=True
        ):
            store.frombytes(values.tobytes())
    filled = [
        replace(column, values=np.frombuffer(store))
        for column, store in zip((*parser.columns, *clocks), stores, strict=True)
    ]
    return filled[: len(parser.columns)], filled[len(parser.columns) :]


def _line_blocks(blocks: Iterator[str], notes: list[str]) -> Iterator[list[str]]:
    """Split into lines. A last line without a line end is kept only if it looks whole."""
    lines: list[str] = []
    for block in blocks:
        if block.endswith("\n"):
            following = block[:-1].split("\n")
            # The end of the file stays with the lines by which it is judged.
            if len(block) > _SHORT_BLOCK and _are_enough(lines):
                yield lines
                lines = []
            lines += following
        elif _is_cut(block, lines[-_LINES_COMPARED:]):
            notes.append("The last line is cut short and is left out.")
        else:
            lines.append(block)
    if lines:
        yield without_footer(lines, notes)


def _is_cut(last: str, before: list[str]) -> bool:
    """Tell a line with fewer values, or a shorter last value, than every line before it."""

    def size(line: str) -> tuple[int, int]:
        ending = _LAST_VALUE.search(line[-40:])
        return len(re.findall(r"\d+(?:\.\d*)?", line[:200])), len(
            ending[1].lstrip("-")
        ) if ending else 0

    sizes = [size(line) for line in before if re.search(r"\d\W*$", line[-40:])]
    if len(sizes) < _LINES_COMPARED // 5 or not last.strip():
        return False
    values, digits = size(last)
    fewest_values, fewest_digits = map(min, zip(*sizes, strict=True))
    return digits < fewest_digits or values < fewest_values <= 3


def _are_enough(lines: list[str]) -> bool:
    """Say whether these lines can show the layout, as a few long ones or a banner cannot."""
    numeric = (line for line in reversed(lines) if re.search(r"\d", line[:200]))
    enough = len(list(islice(numeric, _LINES_COMPARED))) == _LINES_COMPARED
    return enough or len(lines) > 100_000 or sum(map(len, lines)) > _MOST_CHARACTERS_JUDGED


def _take_turns(values: Floats) -> bool:
    """Tell two channels that a sketch prints on alternate lines, all the way through."""
    if len(values) < 400:
        return False
    for part in np.array_split(values, 4):
        part = np.nan_to_num(part[:20_000])
        to_next, to_own = (np.median(np.abs(part[lag:] - part[:-lag])) for lag in (1, 2))
        if not to_next > _LEVELS_APART * max(to_own, np.ptp(part) / 1000):
            return False
    rises = values[1::2] > values[:-1:2]
    return bool(abs(rises.mean() - 0.5) > 0.4)


def _blank_cut_start(values: Floats, notes: list[str]) -> None:
    """Logging that starts in the middle of a line leaves a count with digits missing."""
    following = values[1:_LINES_COMPARED]
    if len(following) and values[0] < 0.2 * following.min() and following.min() > _HIGH_COUNT:
        values[0] = np.nan
        notes.append("The first line is cut short and is a gap.")
