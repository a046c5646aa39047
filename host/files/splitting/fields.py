"""Find labels and their values in a line: 'ir=1', 'ECG: [1, 2]', 'S512', 'ECG,512' or JSON."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise

from .. import names
from ..cells import (
    LONG_LINE,
    TIME_OF_DAY,
    ClockReader,
    are_two_integers,
    is_clock,
    is_list_text,
    is_number,
    number,
    number_list,
    split_cells,
)
from .layout import Layout, has_decimal_comma
from .objects import Flattener
from .records import CLOCK, UNNAMED, Reader, Record

_NUMBER = r"(?>[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan\b|NaN\b|null\b|None\b)"
_VALUES = (
    rf"(?P<values>{_NUMBER}(?:[,;\s]++{_NUMBER}(?![\w:]))*+)(?: ?(?P<unit>[muμ]?s|[muμ]?V)\b)?"
)
_LABEL = r"(?<![\w.])(?P<label>[^\W\d][\w -]{0,30}?(?: ?[(\[][^\W\d]{1,5}[)\]])?)"
# After the label may come an index, as in ir[3]=, and before the value Teleplot's time.
_LABELLED = re.compile(
    rf"{_LABEL}(?:(?:\[\d+\])?[\"']? {{0,3}}[=:]\s*[\[(\"']*| ?\[)\s*"
    rf"(?:(?P<clock>{TIME_OF_DAY})|(?:(?P<time>\d{{3,}}):)?{_VALUES}(?![\d:]))"
)
_LETTERED = re.compile(rf"(?<![^\W\d])(?P<label>[A-Za-z]{{1,4}})(?P<values>{_NUMBER})[,;\s]*")
_TAGGED = re.compile(rf"(?<![\w.])(?!nan\b)(?P<label>[^\W\d][\w/]{{0,30}})\"?[,;\s]+\"?{_VALUES}")
_LEADING = re.compile(
    rf"[\s\[(]*+(?:(?P<clock>{TIME_OF_DAY}|\d+:\d\d\.\d+)|({_NUMBER}))[\])]?[\s,;:|>-]"
)
_NUMBERED = re.compile(r"(\D+?)[ _]?(\d+)")
_PAIR = re.compile(r"-?\d+,-?\d+")
_LINES_JUDGED = 400
_MOST_TAGS = 16


class _Labels:
    """Reads the fields that one pattern finds. Bare numbers before them are fields too."""

    def __init__(self, pattern: re.Pattern[str], lines: list[str]) -> None:
        self._pattern = pattern
        self._clocks: dict[str, ClockReader] = defaultdict(ClockReader)
        texts = [f["values"] or "" for line in lines for f in pattern.finditer(line[:LONG_LINE])]
        pairs = [text for text in texts if _PAIR.fullmatch(text)]
        self._decimal_comma = len(pairs) > 0.1 * len(texts) and not are_two_integers(pairs)
        self._grouped = self._decimal_comma and not has_decimal_comma(texts)
        self._flattener = Flattener()
        labels = {f["label"].strip() for line in lines for f in pattern.finditer(line[:1000])}
        stems = Counter(found[1] for label in labels if (found := _NUMBERED.fullmatch(label)))
        self._numbered = {stem for stem, n in stems.items() if n > max(len(lines) / 5, _MOST_TAGS)}

    def __call__(self, line: str) -> Iterable[Record]:
        if (start := line.find("{")) >= 0 and (value := _json(line[start:])) is not None:
            return self._flattener.records(value, self._leading(line[:start]))
        if len(line) > LONG_LINE:
            found = self._pattern.search(line[:200])
            values = number_list(line[found.start("values") :]) if found and found["values"] else ()
            return [[(found["label"], values)]] if found else []
        record: Record = []
        for found in self._pattern.finditer(line):
            if not record and found.start():
                record += self._leading(line[: found.start()])
            record += self._fields(found.groupdict())
        return [record]

    def _fields(self, parts: dict[str, str]) -> Record:
        label, text = parts["label"].strip(), parts["values"]
        if self._numbered and (found := _NUMBERED.fullmatch(label)) and found[1] in self._numbered:
            # In 'Sample 12: 512' the number counts the lines, and is no part of the name.
            stem = "value" if names.is_counter(found[1]) else found[1]
            return [("index", float(found[2])), *self._fields(parts | {"label": stem})]
        if text is None:
            return [(label + CLOCK, self._clocks[label](parts["clock"]))]
        if unit := parts.get("unit"):
            label = f"{label} ({unit})"
        timed: Record = [("time (ms)", float(parts["time"]))] if parts.get("time") else []
        try:
            return [*timed, (label, float(text))]
        except ValueError:
            if self._grouped:
                return [*timed, (label, number(text))]
            values = number_list(text, self._decimal_comma)
            return [*timed, (label, float(values[0]) if len(values) == 1 else values)]

    def _leading(self, text: str) -> Record:
        record: Record = []
        at = 0
        while len(record) < 4 and (found := _LEADING.match(text, at)):
            if found["clock"]:
                record.append((f"clock{CLOCK}", self._clocks[""](found["clock"])))
            else:
                record.append((f"{UNNAMED}lead bare{len(record)}", number(found[2])))
            at = found.end()
        return record


def labelled_reader(lines: list[str]) -> Reader | None:
    """Give a reader if most of the text with digits is JSON, or has labels with = or :."""
    judged = _spread(lines)
    labelled = [line for line in judged if _LABELLED.search(line[:1000]) or '{"' in line[:200]]
    if 2 * len(labelled) > len(judged) and (len(labelled) > 1 or len(judged[0]) > 100):
        return _Labels(_LABELLED, labelled)
    # A few long packets can stand among many short lines of other things.
    if (
        0.8 * sum(map(len, judged)) < sum(len(line) for line in labelled if len(line) > 100)
        and len(labelled) > 2
    ):
        return _Labels(_LABELLED, labelled)
    lettered = [line for line in judged if len(line) < 100 and not _LETTERED.sub("", line).strip()]
    return _Labels(_LETTERED, lettered) if len(lettered) > max(2, len(judged) / 2) else None


def tagged_reader(lines: list[str]) -> Reader | None:
    """Give a reader if a word before the numbers says what they are, as in 'ECG,512'."""
    judged = [line[:1000] for line in lines[-_LINES_JUDGED:]]
    tags = [tuple(found["label"] for found in _TAGGED.finditer(line)) for line in judged]
    if 2 * sum(map(bool, tags)) <= len(tags) or not _are_tags(
        [" ".join(each) for each in tags if each]
    ):
        return None
    return _Labels(_TAGGED, judged)


def cell_reader(layout: Layout, lines: list[str]) -> Reader | None:
    """Give a reader for a table whose cells hold lists, or in which a column names the sensor."""
    body = [line for line in lines[layout.first_line :] if len(line) <= LONG_LINE][:_LINES_JUDGED]
    rows = [split_cells(line, layout.separator) for line in body]
    width = len(layout.header)
    columns = list(zip(*(row for row in rows if len(row) == width), strict=True))
    tag_at = next(
        (
            i
            for i, cells in enumerate(columns)
            if i not in layout.titles
            and layout.has_header
            and len(set(cells)) > 1
            and _are_tags(cells)
        ),
        None,
    )
    tail_at = _interval_tail(layout, rows)
    if tag_at is None and tail_at is None and not layout.lists:
        return None
    keys = [title or f"{UNNAMED}{i}" for i, title in enumerate(layout.header)]
    flattener = Flattener(layout.decimal_comma)

    def read(line: str) -> Iterable[Record]:
        cells = split_cells(line, layout.separator) if len(line) <= 8 * LONG_LINE else []
        if not any(is_number(cell) or is_clock(cell) or is_list_text(cell) for cell in cells):
            return []
        if tail_at is not None:
            cells[tail_at:] = [f"[{' '.join(filter(is_number, cells[tail_at:]))}]"]
        for i in layout.lists.intersection(range(len(cells))):
            cells[i] = f"[{cells[i].strip('[]')}]" if " " in cells[i] else cells[i]
        tag = cells[tag_at] if tag_at is not None and tag_at < len(cells) else ""
        return flattener.records(dict(zip(keys, cells, strict=False)), [], tag)

    return read


def _interval_tail(layout: Layout, rows: list[list[str]]) -> int | None:
    """Give the column from which a row lists its packet's intervals, if some list several."""
    header = layout.header
    first = next((i for i, title in enumerate(header) if names.is_interval(title)), 0)
    stems = {names.words(title) for title in header[first:] if title}
    if not first or len(stems) > 1 or layout.decimal_comma or any(map(names.signal_of, header)):
        return None
    several = sum(sum(number(cell) > 0 for cell in row[first:]) > 1 for row in rows)
    return first if several > 2 else None


def _are_tags(cells: Iterable[str]) -> bool:
    """Tell names of sensors from a column of remarks or states, which change only now and then."""
    tags = list(cells)
    counts = Counter(tags)
    if (
        not tags
        or len(counts) > _MOST_TAGS
        or counts[""] > 0.1 * len(tags)
        or any(map(is_number, counts))
    ):
        return False
    named = any(
        names.signal_of(word) or names.is_interval(word)
        for tag in counts
        if counts[tag] > 0.05 * len(tags)
        for word in (tag, *tag.split())
    )
    changes = sum(a != b for a, b in pairwise(tags))
    return named or changes > 0.3 * len(tags)


def _spread(lines: list[str]) -> list[str]:
    return lines[:: len(lines) // _LINES_JUDGED | 1]


def _json(text: str) -> object:
    """Read an object as JSON, as Python prints it or as CSV quotes it; else give None."""
    for attempt in (text, text.replace("'", '"').replace("None", "null"), text.replace('""', '"')):
        try:
            return (
                json.JSONDecoder().raw_decode(attempt)[0]
                if text.count("[") + text.count("{") < 1_000_000
                else None
            )
        except (ValueError, RecursionError):
            continue
    return None
