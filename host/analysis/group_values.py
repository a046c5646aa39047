"""One measure for each member of a group, from its recordings or from a table."""

import difflib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..files import find_recordings
from ..files.tables import read_table
from ..recording import Recording
from .groups import FEWEST_IN_GROUP
from .options import Options
from .pipeline import analyze
from .serialization import COLUMNS, LATER_COLUMNS, as_json, lookup

# Parts that only a waveform gives, so that the list of keys cannot be read from an example.
_WAVEFORM_PARTS = ("agreement", "frequencies", "oximetry", "pat", "pressure", "pulse_wave")
_TEXT_COLUMNS = ("cleaning.method", "stress.band", "pss10.score")


@dataclass(frozen=True)
class Group:
    """The members that gave a value, and why each of the others did not."""

    name: str
    values: dict[str, float]
    left_out: dict[str, str]
    cautioned: int = 0
    """How many of the values carry a caution, such as an irregular rhythm."""

    @property
    def notes(self) -> list[str]:
        """What a reader of the comparison must know."""
        notes = [f"Left out {name}: {why}" for name, why in self.left_out.items()]
        if self.cautioned:
            notes.append(
                f"{self.cautioned} of the {len(self.values)} values of {self.name} carry a "
                "caution; dicrotic batch lists them."
            )
        return notes


def measure_key(measure: str) -> str:
    """Give the dotted key for a name such as rmssd_ms, before any recording is analysed."""
    example = analyze(Recording("", rr_s=0.8 + 0.04 * np.sin(0.5 * np.arange(120))))
    columns = [f"{part}.{name}" for part, names in COLUMNS.items() for name in names]
    columns += [name for name, kind in LATER_COLUMNS.items() if kind is float]
    columns = [name for name in columns if name not in _TEXT_COLUMNS]
    keys = list(dict.fromkeys([*columns, *_numeric_keys(as_json(example))]))
    wanted = measure.strip().lower()
    for key in keys:
        if wanted in (key, key.partition(".")[2]):
            return key
    if wanted.partition(".")[0] in _WAVEFORM_PARTS and "." in wanted:
        return wanted
    by_name = {key.partition(".")[2]: key for key in reversed(keys)} | {key: key for key in keys}
    near = difflib.get_close_matches(wanted, by_name, 1)
    example_key = by_name[near[0]] if near else "hrv.rmssd_ms"
    raise InputError(
        f"There is no measure {measure!r}; give a key of analyze --json, such as {example_key}."
    )


def check_distinct(first: Path, second: Path) -> None:
    """Refuse groups that would share members."""
    one, other = first.resolve(), second.resolve()
    nested = one.is_relative_to(other) or other.is_relative_to(one)
    if one == other or (nested and one.is_dir() and other.is_dir()):
        raise InputError("One group holds the other; give two separate folders or tables.")


def read_group(
    path: Path,
    key: str,
    options: Options,
    fs_hz: float | None,
    progress: Callable[[float, float], None],
) -> Group:
    """Analyse each recording in a folder, or read the measure's column of a table."""
    if path.is_dir():
        group = _analysed(path, key, options, fs_hz, progress)
    elif fs_hz is not None or options != Options():
        raise InputError(
            f"{path} is a table, analysed already; give the options to dicrotic batch."
        )
    else:
        group = _tabled(path, key)
    if len(group.values) < FEWEST_IN_GROUP:
        why = next((f" ({name}: {why.rstrip('.')})" for name, why in group.left_out.items()), "")
        raise InputError(
            f"{path} gives {len(group.values)} values of {key}{why}; "
            f"give a group of at least {FEWEST_IN_GROUP}."
        )
    return group


def _analysed(
    folder: Path,
    key: str,
    options: Options,
    fs_hz: float | None,
    progress: Callable[[float, float], None],
) -> Group:
    part = key.partition(".")[0]
    options = replace(options, frequencies=part == "frequencies")
    paths = list(find_recordings(folder))
    values, left_out, cautioned = {}, {}, 0
    for done, path in enumerate(paths):
        progress(done, len(paths))
        name = Path(path).relative_to(folder).as_posix()
        try:
            form = as_json(analyze(path, options, fs_hz=fs_hz))
        except InputError as error:
            left_out[name] = str(error)
            continue
        value = lookup(form, key)
        if isinstance(value, int | float):
            values[name] = float(value)
            cautioned += bool(lookup(form, f"{part}.caution"))
        else:
            own_reason = lookup(form, f"{part}.reasons.{key.rpartition('.')[2]}")
            left_out[name] = form["reasons"].get(part) or own_reason or f"{key} is not a number."
    return Group(folder.resolve().name, values, left_out, cautioned)


def _tabled(path: Path, key: str) -> Group:
    table = read_table(path)
    ends = (name for name in table.header if name.lower().endswith(f".{key.lower()}"))
    column = table.column(key, *ends, key.rpartition(".")[2])
    names = table.find("file", "name", "subject")
    values, left_out = {}, {}
    for line, row, value in zip(table.lines, table.rows, table.numbers(column), strict=True):
        name = row[names] if names is not None and row[names] else f"line {line}"
        if name in values:
            raise InputError(f"{table.name} has several rows for {name}; keep one for each member.")
        if math.isfinite(value):
            values[name] = float(value)
        else:
            left_out[name] = "The cell is empty."
    return Group(path.stem, values, left_out)


def _numeric_keys(form: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in form.items():
        if isinstance(value, dict):
            yield from _numeric_keys(value, f"{prefix}{name}.")
        elif prefix and isinstance(value, int | float):
            yield prefix + name
