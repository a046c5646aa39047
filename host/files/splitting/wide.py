"""Bare numbers that run along the lines: packets, lists of intervals, or a channel a line."""

import re
from collections.abc import Callable, Iterable
from itertools import count

import numpy as np

from ...arrays import Floats
from .. import names
from ..cells import ClockReader, is_clock, is_number, number, number_list, split_cells
from ..intervals import could_be_intervals
from .layout import Layout
from .packets import Packing, find_packing
from .records import CLOCK, UNNAMED, Record, Records, unpack

_MOST_ROW_CHANNELS = 16
_LONG_ROW = 100


def long_lines(lines: list[str]) -> Records | None:
    """Read lines that are too long to be the rows of a table."""
    first = lines[-1][:4000]
    decimal_comma = (
        "," in first and "." not in first and bool(re.search(r"\d[;\t ]-?\d+,\d", first))
    )

    parsed: dict[str, Floats] = {}

    def values_of(line: str) -> Floats:
        if line in parsed:
            return parsed[line]
        return number_list(line, decimal_comma) if re.search(r"\d", line[:200]) else np.empty(0)

    longest = max(map(len, lines))
    judged = [line for line in lines if len(line) > longest / 100]
    rows = [values_of(line) for line in judged]
    parsed.update(zip(judged, rows, strict=True))
    if all(np.isnan(row[:1000]).mean() > 0.5 for row in rows if len(row)):
        return None
    if _are_channels(rows):
        return _by_row(values_of, len(rows), min(map(len, rows)))
    return _of_packets(values_of, find_packing(rows) or Packing(), [], "", set())


def along_lines(lines: list[str], layout: Layout, banner: list[str]) -> Records | None:
    """Give a parser if the lines hold several samples each, or None for a plain table."""
    stems = [re.sub(r"[\s_]*\[?\d+\]?$", "", title) for title in layout.header]
    stems = [
        "value" if stem == "s" != own else stem
        for stem, own in zip(stems, layout.header, strict=True)
    ]
    if layout.width < 2 and max(map(len, lines), default=0) < 12:
        return None
    clocks = {i: ClockReader() for i in layout.clocks}

    def values_of(line: str) -> Floats:
        cells = split_cells(line, layout.separator)
        if not any(is_number(cell) or is_clock(cell) for cell in cells[:8]):
            return np.empty(0)
        while not cells[-1]:
            cells.pop()
        return np.array(
            [
                clocks[i](cell) if i in clocks else number(cell, layout.decimal_comma)
                for i, cell in enumerate(cells)
                if i in layout.titles or i >= layout.width
            ]
        )

    rows = [row for line in lines[:1000] if len(row := values_of(line))]
    titles = [stems[i] for i in layout.titles] + stems[layout.width :]
    if not rows or max(map(len, rows)) < 2:
        return None
    if (
        len(titles) > 1
        and all(titles)
        and len(set(titles)) == len(titles) >= np.median(list(map(len, rows)))
    ):
        return None
    if len(rows) == 1 or _are_intervals(rows, layout):
        title = next((line.strip() for line in reversed(banner) if line.strip()), "")[:40]
        return _of_packets(values_of, Packing(), [], title if names.is_known(title) else "", set())
    if _are_channels(rows):
        return _by_row(values_of, len(rows), min(map(len, rows)))
    packing = find_packing(rows)
    if packing is None:
        return None
    named = [title for title in titles[packing.lead : len(titles) - packing.trail] if title]
    if len(set(named)) > packing.lanes:
        return None
    clock_places = {place for place, i in enumerate(layout.titles) if i in clocks}
    return _of_packets(values_of, packing, titles, next(iter(named), ""), clock_places)


def _of_packets(
    values_of: Callable[[str], Floats],
    packing: Packing,
    titles: list[str],
    title: str,
    clocks: set[int],
) -> Records:
    labels = [label for label, _ in unpack(title, np.zeros(64), packing)]
    around = packing.lead + packing.trail
    for i, own in enumerate(titles[: packing.lead]):
        labels[i] = own + labels[i] + CLOCK * (i in clocks)
    lanes = titles[packing.lead : packing.lead + packing.lanes]
    if len(set(filter(None, lanes))) == packing.lanes:
        labels[around:] = lanes

    def read(line: str) -> Iterable[Record]:
        values = values_of(line)
        if len(values) <= around or (
            len(values) < 8 and np.isnan(values).any() and re.search("[a-z]{4}", line)
        ):
            return []
        return [
            [(label, v) for label, (_, v) in zip(labels, unpack("", values, packing), strict=False)]
        ]

    records = Records(read, labels, set(labels[:around]))
    records.notes.append("The values run along the lines, several to each.")
    return records


def _by_row(values_of: Callable[[str], Floats], channels: int, length: int) -> Records:
    numbers = count()

    def read(line: str) -> Iterable[Record]:
        values = values_of(line)
        return [[(f"{UNNAMED}{next(numbers) % channels}", values)]] if len(values) >= length else []

    records = Records(read, [f"{UNNAMED}{i}" for i in range(channels)], set())
    records.notes.append("Each line is read as a channel.")
    return records


def _are_channels(rows: list[Floats]) -> bool:
    """Tell a few long rows of one length that move together, or do not join end to end."""
    if not 1 < len(rows) <= _MOST_ROW_CHANNELS or len({len(row) for row in rows}) > 1:
        return False
    if len(rows[0]) < _LONG_ROW:
        return False
    steps = np.nan_to_num([np.diff(row[:20_000]) for row in rows])
    scaled = steps / (np.linalg.norm(steps, axis=1, keepdims=True) + 1e-300)
    together = (
        len(rows[0]) > 1000 and np.median(np.abs(np.sum(scaled[1:] * scaled[:-1], axis=1))) > 0.5
    )
    return bool(together or (steps >= 0).all(axis=1).any() or find_packing(rows) is None)


def _are_intervals(rows: list[Floats], layout: Layout) -> bool:
    if (
        layout.clocks
        or max(map(len, rows)) < 3
        or (layout.width > 1 and all(layout.titles.values()))
    ):
        return False
    values = np.concatenate(rows)
    alike = np.abs(values / np.nanmedian(np.abs(values) + 1e-12) - 1) < 0.5
    return alike.mean() > 0.9 and could_be_intervals(np.array([row[0] for row in rows]))
