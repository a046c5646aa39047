"""A file that is one JSON value: named arrays, or a collection of records or packets."""

import json
import re
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..recording import Recording
from .assembly import from_columns
from .column import Request
from .containers import arrays_in
from .headers import stated_rate_hz
from .limits import MAX_JSON_PARTS, MAX_TABLE_BYTES
from .matrices import from_arrays
from .source import text_blocks
from .splitting.objects import Flattener
from .splitting.records import Records
from .text_logs import read_columns

_START = re.compile(r"\s*+(?:\{\s*+\"|\[\s*+[\[{\"\d-])")
_SECOND_VALUE = re.compile(r"[}\]][ \t]*+\n\s*+[{\[]")
_INDENTED = re.compile(r"\s*+\{ *+\n")
_BETWEEN_OBJECTS = re.compile(r"(?<=\})(?:\s*+|,\n)(?=\{)")
_RECORDS_AT_ONCE = 5000
_ENDS = 4000


def read_json(path: Path, request: Request) -> Recording | None:
    """Give None for other text, such as JSON lines, or a document that is cut short."""
    start = next(text_blocks(path), "")
    first_line = start[: start.find("\n", 0, 300)].strip()
    opens_a_log = re.match(r"\[[^\[{]*\]\s*[^\s,]", first_line)
    a_value_a_line = _SECOND_VALUE.search(start) and not _INDENTED.match(start)
    if not _START.match(start) or a_value_a_line or opens_a_log:
        return None
    text = "".join(text_blocks(path, MAX_TABLE_BYTES))
    if text.count("{") + text.count("[") > MAX_JSON_PARTS:
        raise InputError(
            f"{path.name} holds over {MAX_JSON_PARTS:,} objects and lists, which is the limit; "
            "save it with one record a line."
        )
    notes: list[str] = []
    content = _loaded(text, notes)
    if content is None:
        return None
    stated_hz = stated_rate_hz(f"{text[:_ENDS]}\n{text[-_ENDS:]}")
    del text, start
    if not notes and _is_plain(content):
        arrays = arrays_in(path.name, _with_arrays(content))
        if any(array.size > 1 for array in arrays.values()):
            return from_arrays(path.name, arrays, request)
    judged = islice(Flattener().records(content, []), _RECORDS_AT_ONCE)
    parser = Records.learn(lambda record: [record], judged, request.channel)
    if parser is None:
        raise InputError(f"{path.name} holds no series of numbers; check that it is a recording.")
    records = Flattener().records(content, [])
    blocks = iter(lambda: list(islice(records, _RECORDS_AT_ONCE)), [])
    columns, _ = read_columns(path.name, ((block, []) for block in blocks), parser, [])
    return from_columns(path.name, columns, request, notes + parser.notes, stated_hz)


def _loaded(text: str, notes: list[str]) -> Any:
    """A logger that was switched off leaves its list open; close it after the last record."""
    with suppress(ValueError, RecursionError):
        return _titled(json.loads(text))
    if len(values := _in_a_row(text, notes)) > 1:
        return values
    for end in (text.rfind("}") + 1, text.rfind("},") + 1):
        for closing in ("]", "]}") if end else ():
            with suppress(ValueError, RecursionError):
                content = json.loads(text[:end] + closing)
                notes.append("The file is cut short; its whole records are read.")
                return content
    return None


def _in_a_row(text: str, notes: list[str]) -> list[Any]:
    """Give objects that follow one another with no list around them, less the damaged ones."""
    if not text[:_ENDS].lstrip().startswith("{"):
        return []
    values, parts = [], _BETWEEN_OBJECTS.split(text)
    for part in parts:
        with suppress(ValueError, RecursionError):
            values.append(json.loads(part))
    if 1 < len(values) < len(parts):
        notes.append(f"Damaged records left out: {len(parts) - len(values):,}.")
    return values


def _titled(content: Any) -> Any:
    """Turn rows beside a list of titles, as pandas and databases write them, into columns."""
    parts = list(content.values()) if isinstance(content, dict) else []
    if isinstance(content, list) and len(content) > 1:
        parts = [content[0], content[1:]]
    lists = [part for part in parts if isinstance(part, list) and part]
    titles = next((part for part in lists if all(isinstance(each, str) for each in part)), [])
    for rows in lists if titles else ():
        if all(isinstance(row, list) and len(row) == len(titles) for row in rows):
            facts = content.items() if isinstance(content, dict) else ()
            scalars = {key: value for key, value in facts if isinstance(value, int | float)}
            return scalars | {title: [row[i] for row in rows] for i, title in enumerate(titles)}
    return content


def _is_plain(node: Any, depth: int = 0) -> bool:
    """Tell lists of numbers under names from anything that holds records or clock times."""
    if isinstance(node, dict):
        return depth < 12 and len(node) < 30 and all(_is_plain(v, depth + 1) for v in node.values())
    if not isinstance(node, list):
        return True
    is_numbers = len(node) > 0 and not isinstance(node[0], dict | str)
    return _as_array(node[:1000]) is not None if is_numbers else len(node) < 10


def _as_array(items: list[Any]) -> Any:
    with suppress(ValueError, TypeError, OverflowError):
        return np.array(items, dtype=np.float64)
    return None


def _with_arrays(node: Any) -> Any:
    if isinstance(node, dict):
        return {key: _with_arrays(value) for key, value in node.items()}
    return _as_array(node) if isinstance(node, list) else node
