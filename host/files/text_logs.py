"""Samples or intervals in a text file: CSV, TSV, serial logs and plain lists."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..recording import Recording
from .cells import clock_s, is_number, number, split_cells
from .columns import Column, Request, from_columns
from .footers import without_footer
from .intervals import could_be_intervals
from .layout import Layout, find_layout
from .limits import check_samples
from .names import is_time
from .rows import Delimited, Labelled, Parser
from .source import text_blocks

_MONITOR_PREFIX = re.compile(r"\s*\d\d:\d\d:\d\d[.,:]\d{3} ->")
_STATED_RATE = re.compile(
    r"\b(?:fs|sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?))[ _(\[]*(?:hz)?[)\]\"]*[\s:=,;]+"
    r"(\d+(?:[.,]\d+)?)(?![\d.,]*\s*khz)",
    re.IGNORECASE,
)
_STATED_INTERVAL = re.compile(r"sample interval.*\n'?(0\.\d*[1-9]\d*) sec", re.IGNORECASE)
_LAST_VALUE = re.compile(r"([-+.\d]*)[\s\]\"']*$")
_PRINTED = re.compile(r"^(?:b'|\[|\((?=.*[, ]))(-?\d[^()\[\]'\\]*)(?:\\[rn])*[')\]]$")
_HEXADECIMAL = re.compile(r"\s*(?:0x[\da-f].*|[\da-f]{2,8}\s*)", re.IGNORECASE)
_HIGH_COUNT = 10_000
_SHORT_BLOCK = 2000
_BANNER_LINES = 100
_MAX_MESSAGES_A_ROW = 3
_LINES_COMPARED = 50


def read_text(path: Path, request: Request) -> Recording:
    """Read a text file in blocks, so that memory goes to the samples alone."""
    notes: list[str] = []
    blocks = map(_unwrapped, _line_blocks(text_blocks(path), notes))
    first = next(blocks, [])
    stamped = _mostly(_MONITOR_PREFIX, first)
    lines = _without_prefix(first) if stamped else first
    parser: Parser | None = Labelled.recognise(lines)
    banner = lines[:_BANNER_LINES]
    if parser is None:
        _refuse_hexadecimal(path.name, lines)
        layout = find_layout(lines)
        if layout is None:
            raise InputError(f"{path.name} holds no rows of numbers; check that it is a recording.")
        banner, first = lines[: layout.first_line], first[layout.first_line :]
        notes += [
            f"Column {title} holds no plain numbers; it is left out." for title in layout.unread
        ]
        if layout.decimal_comma:
            notes.append("Commas are read as decimal marks.")
        if not stamped and _is_list(first, layout):
            values = _list_values(path.name, chain([first], blocks), layout)
            return from_columns(path.name, [Column(_list_title(banner), values)], request, notes)
        parser = Delimited(layout)
    columns = _columns(path.name, chain([first], blocks), parser, stamped)
    stated_hz = _stated_rate_hz("\n".join(banner))
    if parser.titles == [""] and _opens_with_date_and_rate(values := columns[0].values):
        notes.append("The first two lines are a date and a rate, as Empatica writes them.")
        stated_hz, columns = float(values[1]), [Column("", values[2:])]
    elif len(parser.titles) == 1 and not is_time(parser.titles[0]):
        _blank_cut_start(columns[0].values, notes)
    if parser.skipped > _MAX_MESSAGES_A_ROW * len(columns[0].values):
        raise InputError(
            f"{path.name} holds mostly words, not numbers; check that it is a recording."
        )
    if parser.skipped:
        notes.append(f"Lines of text skipped among the samples: {parser.skipped:,}.")
    return from_columns(path.name, columns, request, notes, stated_hz)


def _line_blocks(blocks: Iterator[str], notes: list[str]) -> Iterator[list[str]]:
    """Split into lines. A last line without a line end is kept only if it looks whole."""
    lines: list[str] = []
    for block in blocks:
        if block.endswith("\n"):
            following = block[:-1].split("\n")
            # The end of the file stays with the lines by which it is judged.
            if lines and len(block) > _SHORT_BLOCK:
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
        return len(re.findall(r"\d+(?:\.\d*)?", line)), len(ending[1].lstrip("-")) if ending else 0

    sizes = [size(line) for line in before if re.search(r"\d\W*$", line[-40:])]
    if len(sizes) < _LINES_COMPARED // 5 or not last.strip():
        return False
    values, digits = size(last)
    fewest_values, fewest_digits = map(min, zip(*sizes, strict=True))
    return digits < fewest_digits or values < fewest_values <= 3


def _mostly(pattern: re.Pattern[str], lines: list[str]) -> bool:
    judged = [line for line in lines[:: len(lines) // _LINES_COMPARED | 1] if line]
    return 2 * sum(bool(pattern.match(line)) for line in judged) > len(judged)


def _refuse_hexadecimal(name: str, lines: list[str]) -> None:
    """Some such counts read as decimal numbers, and the others would pass for gaps."""
    counts = [line for line in lines[:2000] if _HEXADECIMAL.fullmatch(line)]
    lettered = sum(bool(re.search("[a-dfx]", line, re.IGNORECASE)) for line in counts)
    if lettered > max(10, 0.1 * len(lines[:2000])):
        raise InputError(
            f"{name} holds hexadecimal counts; log or convert them as decimal numbers."
        )


def _unwrapped(lines: list[str]) -> list[str]:
    """Strip what Python prints around a tuple, a list or bytes."""
    return [_PRINTED.sub(r"\1", line) for line in lines] if _mostly(_PRINTED, lines) else lines


def _opens_with_date_and_rate(values: Floats) -> bool:
    if len(values) < _LINES_COMPARED or not (1e9 < values[0] < 4e9 and values[1] % 1 == 0):
        return False
    return bool(1 <= values[1] <= 1000 and np.abs(values[2:_LINES_COMPARED]).max() < 1e6)


def _blank_cut_start(values: Floats, notes: list[str]) -> None:
    """Logging that starts in the middle of a line leaves a count with digits missing."""
    following = values[1:_LINES_COMPARED]
    if len(following) and values[0] < 0.2 * following.min() and following.min() > _HIGH_COUNT:
        values[0] = np.nan
        notes.append("The first line is cut short and is a gap.")


def _without_prefix(lines: list[str]) -> list[str]:
    return [line.rpartition("->")[2].removeprefix(" ") for line in lines]


def _columns(name: str, blocks: Iterable[list[str]], parser: Parser, stamped: bool) -> list[Column]:
    parts, arrivals, count = [], [], 0
    for lines in blocks:
        rows, kept = parser.parse(_without_prefix(lines) if stamped else lines)
        parts.append(rows)
        count += len(rows)
        # One column may be time, which is not kept.
        check_samples(name, count * max(1, rows.shape[1] - 1), rows.shape[1])
        if stamped:
            stamps = (re.sub(r":(\d{3}) ", r".\1", line.partition("->")[0]) for line in lines)
            arrivals.append(np.fromiter(map(clock_s, stamps), float)[kept])
    columns = [
        Column(title, np.concatenate([rows[:, i] for rows in parts]))
        for i, title in enumerate(parser.titles)
    ]
    if stamped:
        columns.append(Column("serial monitor time (s)", np.concatenate(arrivals), arrival=True))
    return columns


def _is_list(lines: list[str], layout: Layout) -> bool:
    """Tell values that run along the lines, not down columns."""
    if layout.clocks:
        return False
    rows = [cells for line in lines[:1000] if any(cells := split_cells(line, layout.separator))]
    if len(rows) == 1:
        return layout.width > 1 and not any(layout.titles.values())
    if max(map(len, rows)) < 3 or (layout.width > 1 and all(layout.titles.values())):
        return False
    table = [[number(cell, layout.decimal_comma) for cell in row if cell] for row in rows]
    values = np.array(list(chain.from_iterable(table)))
    alike = np.abs(values / np.nanmedian(np.abs(values) + 1e-12) - 1) < 0.5
    return alike.mean() > 0.9 and could_be_intervals(np.array([row[0] for row in table]))


def _list_title(banner: list[str]) -> str:
    return next((line.strip() for line in reversed(banner) if line.strip()), "")[:40]


def _list_values(name: str, blocks: Iterable[list[str]], layout: Layout) -> Floats:
    parts, count = [], 0
    for lines in blocks:
        cells = (cell for line in lines for cell in split_cells(line, layout.separator))
        kept = (cell for cell in cells if is_number(cell) or cell.casefold() == "nan")
        parts.append(np.array([number(cell, layout.decimal_comma) for cell in kept]))
        count += len(parts[-1])
        check_samples(name, count)
    return np.concatenate(parts)


def _stated_rate_hz(banner: str) -> float | None:
    if found := _STATED_INTERVAL.search(banner):
        return round(1 / float(found[1]), 1)
    found = _STATED_RATE.search(banner)
    return float(found[1].replace(",", ".")) if found else None
