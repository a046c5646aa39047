"""Read the lines that a sketch prints, and work out what each number is."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...errors import InputError

ROLES = ("ir", "red", "ppg", "ecg", "time", "-")
_LONGEST_LINE = 256
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FIELD = re.compile(rf"[\s,;|>]*(?:([A-Za-z_]\w*)\s*[=:\[]\s*)?({_NUMBER})\]?(?![\w.+-])")
_ALIASES = {"r": "red", "infrared": "ir", "pleth": "ppg", "pulse": "ppg", "ekg": "ecg"} | (
    dict.fromkeys(("t", "ms", "us", "millis", "micros", "timestamp"), "time")
)


@dataclass(frozen=True)
class Line:
    """The numbers of a line with their labels, or none if it holds anything else."""

    text: str
    labels: tuple[str, ...] = ()
    values: tuple[float, ...] = ()


class LineSplitter:
    """Gives whole lines from bytes in any pieces."""

    def __init__(self) -> None:
        self._rest = b""

    def feed(self, data: bytes) -> list[Line]:
        """Take bytes; a line that never ends is cut short rather than kept growing."""
        *whole, rest = re.split(rb"[\r\n]", self._rest + data)
        self._rest = rest[: _LONGEST_LINE + 1]
        return [_parse(raw.decode("latin-1").strip()) for raw in whole if raw.strip()]


def _parse(text: str) -> Line:
    labels, values, at = [], [], 0
    while len(text) <= _LONGEST_LINE and (field := _FIELD.match(text, at)):
        labels.append((field[1] or "").lower())
        values.append(float(field[2]))
        at = field.end()
    return Line(text) if text[at:].strip(" ,;") else Line(text, tuple(labels), tuple(values))


def usual_labels(lines: list[Line]) -> tuple[str, ...]:
    """Give the labels of the commonest kind of line, with "" for a bare number."""
    return Counter(line.labels for line in lines if line.values).most_common(1)[0][0]


def column_roles(lines: list[Line], columns: str | None, signal: str | None) -> tuple[str, ...]:
    """Say what each number of a line is: as told, by its label, by a header, or by its shape."""
    labels = usual_labels(lines)
    example = next(line.text for line in reversed(lines) if line.labels == labels)
    if columns:
        roles = tuple(name.strip().lower() for name in columns.split(","))
    else:
        roles = tuple(map(_role, labels if all(labels) else _header(lines, len(labels))))
        if not set(roles) - {"-", "time"}:
            roles = _by_shape([line.values for line in lines if line.labels == labels], signal)
    kept = ["ir" if role == "ppg" else role for role in roles if role != "-"]
    usable = len(roles) == len(labels) and set(roles) <= set(ROLES) and len(set(kept)) == len(kept)
    if not usable or not set(kept) - {"time"}:
        raise InputError(
            f"The board prints lines like {example[:60]!r}; name each number once with --columns, "
            f"choosing from {', '.join(ROLES)} (which skips one)."
        )
    return roles


def _header(lines: list[Line], count: int) -> list[str]:
    headers = (re.split(r"[\s,;]+", line.text.lower()) for line in lines if not line.values)
    return next((names for names in headers if len(names) == count), [])


def _role(label: str) -> str:
    word = re.split(r"_|value|val", label)[0]
    return word if word in ROLES else _ALIASES.get(word, "-")


def _by_shape(rows: list[tuple[float, ...]], signal: str | None) -> tuple[str, ...]:
    table = np.array(rows[1:])
    timed = table.shape[1] > 1 and bool(np.all(np.diff(table[:, 0]) > 0))
    return (*(("time",) if timed else ()), signal or "-")
