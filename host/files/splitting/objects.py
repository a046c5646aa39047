"""Flatten JSON's nested objects and lists into records of labelled values."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from .. import names
from ..cells import ClockReader, is_clock, is_list_text, number, number_list
from .records import CLOCK, UNNAMED, Record, lane_label

_TAG_KEYS = {"type", "sensor", "name", "channel", "stream", "signal", "topic", "kind", "label"}
# An object with this many members is a collection under made-up keys, as databases export them.
_MANY_MEMBERS = 30
_DEEPEST = 12
_MOST_LANES = 16


class Flattener:
    """A list of objects gives a record for each, which keeps the time of the object around it."""

    def __init__(self, decimal_comma: bool = False) -> None:
        self._decimal_comma = decimal_comma
        self._clocks: dict[str, ClockReader] = defaultdict(ClockReader)

    def records(
        self, node: Any, inherited: Record, parent: str = "", depth: int = 0
    ) -> Iterator[Record]:
        """Yield the records in a JSON value. `parent` names values whose own keys do not."""
        fields: Record = []
        children: list[tuple[str, list[Any]]] = []
        self._gather("", node, parent, fields, children, depth)
        if not children:
            yield inherited + fields
            return
        times = [f for f in fields if isinstance(f[1], float) and names.is_time(f[0])]
        for label, items in children:
            for item in items:
                yield from self.records(item, inherited + times, label, depth + 1)

    def _gather(
        self, key: str, node: Any, parent: str, fields: Record, children: list[Any], depth: int
    ) -> None:
        label = _label(key, parent)
        if isinstance(node, dict) and len(node) >= _MANY_MEMBERS and _is_collection(node):
            if all(name.isdecimal() and len(name) >= 9 for name in node):
                node = [{"time": name, "value": each} for name, each in node.items()]
            else:
                node = list(node.values())
        if depth > _DEEPEST or isinstance(node, bool):
            return
        if isinstance(node, dict):
            tags = (each for name, each in node.items() if name.lower() in _TAG_KEYS)
            tag = next((each for each in tags if isinstance(each, str) and _says_kind(each)), label)
            for name, each in node.items():
                self._gather(name, each, tag, fields, children, depth + 1)
        elif isinstance(node, list):
            if any(isinstance(each, dict) for each in node[:3]):
                children.append((label, node))
            else:
                fields += self._of_list(label, node)
        elif isinstance(node, str) and node.startswith('{"'):
            # A broker or a database keeps the board's own JSON as text.
            with suppress(ValueError, RecursionError):
                self._gather(key, json.loads(node), parent, fields, children, depth + 1)
        elif isinstance(node, str):
            fields += self._of_text(label, node)
        else:
            fields.append((label, math.nan if node is None or abs(node) > 1e300 else float(node)))

    def _of_list(self, label: str, items: list[Any]) -> Record:
        if items and isinstance(items[0], str) and is_clock(items[0]):
            return [(label + CLOCK, np.array([self._clocks[label](str(each)) for each in items]))]
        try:
            values = np.array(items, dtype=np.float64)
        except (TypeError, ValueError, OverflowError):
            if not items or not isinstance(items[0], list):
                return []
            values = np.array(
                [
                    x
                    for row in items
                    if isinstance(row, list)
                    for x in row
                    if isinstance(x, int | float) and abs(x) < 1e300
                ],
                float,
            )
        if values.ndim == 2 and 1 < min(values.shape) <= _MOST_LANES:
            lanes = values.T if values.shape[0] >= values.shape[1] else values
            return [(lane_label(label, i), lane) for i, lane in enumerate(lanes)]
        return [(label, values.ravel())] if values.size else []

    def _of_text(self, label: str, text: str) -> Record:
        if len(text) < 80 and is_clock(text):
            return [(label + CLOCK, self._clocks[label](text))]
        if is_list_text(text):
            return [(label, number_list(text))]
        return [] if math.isnan(value := number(text, self._decimal_comma)) else [(label, value)]


def _is_collection(node: dict[str, Any]) -> bool:
    kinds = {type(each) for each in node.values()}
    return kinds == {dict} or all(name.isdecimal() for name in node)


@lru_cache(256)
def _says_kind(tag: str) -> bool:
    return names.is_known(tag) or names.is_other(tag)


@lru_cache(4096)
def _label(key: str, parent: str) -> str:
    """Give 'ecg' for the samples under ecg, 'ir' for its ir, and 'acc x' for the x under acc."""
    if names.is_time(key) or names.signal_of(key) or names.is_interval(key):
        return key
    if (
        not parent
        or UNNAMED in parent
        or (key and parent.casefold() in ("data", "body", "payload"))
    ):
        return key
    is_bare = names.is_generic(key) and not re.search(r"\d|^[xyz]$", key, re.IGNORECASE)
    if is_bare or (not key):
        return parent
    return key if names.is_counter(key) or names.is_generic(parent) else f"{parent} {key}"
