"""Results to stdout; warnings and progress to stderr. Users' text is never read as markup."""

import codecs
import dataclasses
import io
import json
import math
import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from rich import box
from rich.console import Console
from rich.markup import escape
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_ASCII_SPELLINGS = {
    "±": "+-", "×": "x", "−": "-", "–": "-", "—": "-", "≤": "<=", "≥": ">=", "→": "->",
    "µ": "u", "°": "deg", "·": ".", "♥": "*", "’": "'",
}  # fmt: skip
_SUPERSCRIPTS = re.compile("[⁰¹²³⁴-⁹]+")


def survive_any_encoding() -> None:
    """Spell out what the console's encoding lacks, as Windows's code pages lack Greek."""
    codecs.register_error("dicrotic", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="dicrotic")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text, start = error.object, error.start
    if power := _SUPERSCRIPTS.match(text, start):
        caret = "" if start and _SUPERSCRIPTS.match(text, start - 1) else "^"
        return caret + unicodedata.normalize("NFKD", power[0]), power.end()
    character = text[start]
    name = unicodedata.name(character, "").split()
    if name[:1] == ["GREEK"]:
        letter = name[-1].replace("LAMDA", "LAMBDA")
        return letter.title() if character.isupper() else letter.lower(), start + 1
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    escaped = character.encode("ascii", "backslashreplace").decode()
    return _ASCII_SPELLINGS.get(character) or bare or escaped, start + 1


def printable(text: object) -> str:
    """Defuse terminal escapes in names that came from a file."""
    return _CONTROL_CHARACTERS.sub("?", str(text))


def plain(value: Any) -> Any:
    """Turn dataclasses and arrays into JSON's types; NaN and infinity become null."""
    if dataclasses.is_dataclass(value):
        return {f.name: plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, Path) else value


def print_json(result: Any) -> None:
    """Print the one object of `--json`."""
    print(json.dumps(plain(result), allow_nan=False))


def say(text: str, style: str = "") -> None:
    """Print a line of the result."""
    Console().print(Text(printable(text), style), soft_wrap=True)


def warn(text: str) -> None:
    """Print a note, a warning or an error."""
    print(printable(text), file=sys.stderr)


def print_table(
    rows: Iterable[Sequence[object]], header: Sequence[str] = (), title: str | None = None
) -> None:
    """Print rows; without a header they read as name and value."""
    if title:
        say(title, "bold")
    table = Table(box=box.SIMPLE_HEAD if header else None, show_header=bool(header))
    table.show_edge = False
    for name in header:
        table.add_column(Text(printable(name)), overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console = Console()
    if not console.is_terminal:
        console.width = 200
    console.print(table)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[..., None]]:
    """Yield a function of (done, total, note="") that moves a bar, shown only on a terminal."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task(escape(printable(title)), total=None)

        def move(done: float, total: float, note: str = "") -> None:
            words = escape(printable(f"{title} {note}".strip()))
            progress.update(task, completed=done, total=total, description=words)

        yield move
