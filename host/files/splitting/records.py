"""Make rows of labelled values, whether a record holds one sample, a part of one, or a packet."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Floats
from .. import names
from ..column import Column
from ..limits import MAX_CHANNELS
from .messages import Messages
from .packets import Packing, Values, count_bookkeeping, find_packing

Field = tuple[str, float | Values]
Record = list[Field]
Reader = Callable[[Any], Iterable[Record]]
"""Gives the records in a line."""

UNNAMED = "\0"
"""What follows this in a label only keeps it apart from others."""
CLOCK = "\0clock"
"""Ends the label of a value that was written as a clock time."""

_SURELY_SAMPLES = 8
_VALUES_JUDGED = 2_000_000


@dataclass
class _Survey:
    """How often a label occurs, with how many values, and on how many of the main one's lines."""

    records: int = 0
    values: int = 0
    beside_main: int = 0
    alone: int = 0


class Records:
    """A parser for labelled lines. A row ends when it is full, or when a label comes again."""

    def __init__(self, read: Reader, labels: list[str], per_packet: set[str]) -> None:
        self._read = read
        self._places = {label.casefold(): i for i, label in enumerate(labels)}
        self._timing = {
            i for i, label in enumerate(labels) if label in per_packet or _is_timing(label)
        }
        self.columns = [
            Column(
                _title(label),
                unit_s=1.0 if CLOCK in label else None,
                per_packet=label in per_packet,
            )
            for label in labels
        ]
        self.notes: list[str] = []
        self._messages = Messages()
        self._open: dict[int, Any] = {}
        self._packet_size = 1

    @property
    def skipped(self) -> int:
        return self._messages.count

    @classmethod
    def learn(cls, read: Reader, lines: Iterable[Any], wanted: str | None) -> "Records | None":
        """Keep the signal that these lines mostly hold, and the labels in step with it."""
        records = _sample(read, lines)
        packings = _packings(records)
        if packings:
            read = _unpacking(read, packings)
            records = [_unpacked(record, packings) for record in records]
        surveys: dict[str, _Survey] = defaultdict(_Survey)
        # The first line may have lost its start, and so does not give the labels' order.
        surveys.update((label, _Survey()) for label, _ in max(records[:2], key=len, default=[]))
        for record in records:
            for label, value in record:
                surveys[label].records += 1
                surveys[label].values += _size(value)
        main = _main_label(surveys, wanted)
        if main is None:
            return None
        for record in records:
            labels = [label for label, _ in record]
            for label in labels:
                surveys[label].beside_main += main in labels
                surveys[label].alone += all(map(_is_timing, labels))
        kept, per_packet = _in_step(surveys, surveys[main])
        parser = cls(read, kept[: MAX_CHANNELS + 1], per_packet)
        size = surveys[main].values / surveys[main].records
        if size > 1:
            parser.notes.append(f"The values come several at a time, about {size:,.0f} a packet.")
        others = [
            _title(label) for label in surveys if label not in kept and surveys[label].values > 10
        ]
        if listed := ", ".join(title for title in others if title and not _is_timing(title))[:200]:
            parser.notes.append(
                f"Left out, as they come at other rates: {listed}; --channel picks one."
            )
        return parser

    def parse(self, lines: list[Any]) -> tuple[Floats, list[int] | slice]:
        rows: list[dict[int, Any]] = []
        origins: list[int] = []
        for at, line in enumerate(lines):
            count, found = len(rows), False
            for record in self._read(line):
                found |= bool(record)
                self._take(record, rows)
            if found:
                self._messages.saw_sample()
            elif isinstance(line, str) and line.strip() and self._messages.is_loss(line):
                self._close(rows)
                lost = math.nan if self._packet_size == 1 else np.full(self._packet_size, np.nan)
                rows.append({i: lost for i in range(len(self.columns)) if i not in self._timing})
            origins += [at] * (len(rows) - count)
        return self._table(rows, origins)

    def _take(self, record: Record, rows: list[dict[int, Any]]) -> None:
        own = {i: v for label, v in record if (i := self._places.get(label.casefold())) is not None}
        samples = own.keys() - self._timing
        # The time on another sensor's line is not this one's.
        if not samples and len(own) < len(record):
            return
        if not self._open.keys().isdisjoint(samples or own):
            self._close(rows)
        self._open |= own
        if len(self._open) == len(self.columns) or (
            samples
            and own.keys() & self._timing
            and len(self._open.keys() | self._timing) == len(self.columns)
        ):
            self._close(rows)

    def _close(self, rows: list[dict[int, Any]]) -> None:
        if self._open.keys() - self._timing:
            rows.append(self._open)
            self._packet_size = max(map(_size, self._open.values()))
        self._open = {}

    def _table(self, rows: list[dict[int, Any]], origins: list[int]) -> tuple[Floats, list[int]]:
        width = len(self.columns)
        if all(type(value) is float for row in rows for value in row.values()):
            table = np.array([[row.get(i, math.nan) for i in range(width)] for row in rows])
            return table.reshape(-1, width), origins
        sizes = [max(_size(v) for i, v in row.items() if i not in self._timing) for row in rows]
        table, start = np.full((sum(sizes), width), np.nan), 0
        for row, size in zip(rows, sizes, strict=True):
            for i, value in row.items():
                count = size if i in self._timing and _size(value) == 1 else min(size, _size(value))
                table[start : start + count, i] = value if type(value) is float else value[:size]
            start += size
        return table, np.repeat(origins, sizes)  # type: ignore[return-value]


def _size(value: float | Values) -> int:
    return 1 if isinstance(value, float) else len(value)


def _title(label: str) -> str:
    return label.partition(UNNAMED)[0]


def _is_timing(label: str) -> bool:
    title = _title(label)
    counts = names.is_counter(title) and "sample" not in title.casefold()
    return CLOCK in label or counts or names.is_time(title) or label.startswith(f"{UNNAMED}lead")


def _sample(read: Reader, lines: Iterable[Any]) -> list[Record]:
    records: list[Record] = []
    values = 0
    for record in (record for line in lines for record in read(line) if record):
        records.append(record)
        values += sum(_size(value) for _, value in record)
        if values > _VALUES_JUDGED:
            break
    return records


def _packings(records: list[Record]) -> dict[str, Packing | list[str]]:
    """Say of each label with lists how they are packed, or which channels they hold."""
    lists: dict[str, list[Values]] = defaultdict(list)
    for record in records:
        for label, value in record:
            lists[label].append([value] if isinstance(value, float) else value)
    packings: dict[str, Packing | list[str]] = {}
    for label, rows in lists.items():
        size, count = Counter(map(len, rows)).most_common(1)[0]
        if (size == 1 and count > 0.9 * len(rows)) or names.is_interval(label) or _is_timing(label):
            continue
        packing = find_packing(rows)
        if packing is None and size < _SURELY_SAMPLES and count > 0.9 * len(rows):
            lead = count_bookkeeping(np.array([row for row in rows if len(row) == size]))
            packings[label] = [
                f"{UNNAMED}lead {label}{i}" if i < lead else lane_label(label, i - lead)
                for i in range(size)
            ]
        elif packing not in (None, Packing()):
            packings[label] = packing
    return packings


def _unpacking(read: Reader, packings: dict[str, Packing | list[str]]) -> Reader:
    return lambda line: (_unpacked(record, packings) for record in read(line))


def _unpacked(record: Record, packings: dict[str, Packing | list[str]]) -> Record:
    fields: Record = []
    for label, value in record:
        packing = packings.get(label)
        values = [value] if isinstance(value, float) else value
        if packing is None:
            fields.append((label, value))
        elif isinstance(packing, Packing):
            fields += unpack(label, values, packing)
        else:
            whole = values if len(values) == len(packing) else [math.nan] * len(packing)
            fields += zip(packing, map(float, whole), strict=True)
    return fields


def unpack(label: str, values: Values, packing: Packing) -> Record:
    """Part a row into the values around its samples, and the samples of each channel."""
    end = max(len(values) - packing.trail, packing.lead)
    around = [*values[: packing.lead], *values[end:]]
    fields: Record = [(f"{UNNAMED}lead{i}", float(each)) for i, each in enumerate(around)]
    if packing.lanes == 1:
        return [*fields, (label, values[packing.lead : end])]
    lanes = (values[packing.lead + i : end : packing.lanes] for i in range(packing.lanes))
    return fields + [(lane_label(label, i), lane) for i, lane in enumerate(lanes)]


def lane_label(label: str, lane: int) -> str:
    """Name one of the channels under a label."""
    return f"{UNNAMED}{label}{lane}" if names.is_generic(label) else f"{label}{lane}"


def _main_label(surveys: dict[str, _Survey], wanted: str | None) -> str | None:
    counts = {label: each.values for label, each in surveys.items() if not _is_timing(label)}
    most = max(counts.values(), default=0)
    wanted = (wanted or UNNAMED).casefold()

    def merit(label: str) -> tuple[bool, int, int]:
        title, often = _title(label), counts[label] > 0.05 * most
        asked = title.casefold() == wanted or (wanted == "rr" and names.is_interval(title))
        is_signal, is_interval = bool(names.signal_of(title)), names.is_interval(title)
        kind = 3 if is_signal else 2 if names.is_generic(title) else 1 if is_interval else 0
        return asked, kind * often, counts[label]

    return max(counts, key=merit) if most >= 2 else None


def _in_step(surveys: dict[str, _Survey], main: _Survey) -> tuple[list[str], set[str]]:
    """Give the labels to keep, and those among them that come once a packet."""
    kept, per_packet = [], set()
    packets = main.values > main.records
    for label, each in surveys.items():
        beside = 2 * each.beside_main > main.records
        if packets and each.values == each.records and each is not main:
            if beside or each.alone > 1:
                kept.append(label)
                per_packet.add(label)
        elif 0.9 < each.values / main.values < 1.1 and 0.7 < each.records / main.records < 1.4:
            kept.append(label)
        elif not packets and each.values == each.records:
            sparse_clock = _is_timing(label) and each.alone + each.beside_main > 3
            kept += [label] * (beside or sparse_clock)
    return kept, per_packet
