"""Read the tables of a study: paired pulses, and recordings by posture."""

import os
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..files.tables import Table, read_table
from .averaging import Pulse
from .fitting import PulsePair
from .indices import MMHG

_UNEVEN_STEP = 0.3


def read_pulse_pairs(path: str | os.PathLike[str], fs_hz: float | None = None) -> list[PulsePair]:
    """Read a row a sample: subject, peripheral_mmhg, central_mmhg, and time_s unless `fs_hz`.

    A column named pulse tells a subject's pairs apart. The shorter pulse of a pair leaves its last
    cells empty.
    """
    table = read_table(path)
    sides = (
        _pressures(table, "peripheral", "radial", "brachial"),
        _pressures(table, "central", "aortic"),
    )
    times_s = np.empty(0) if fs_hz is not None else _times_s(table)
    pairs = []
    for (subject, _), rows in _grouped(table, table.find("pulse", "pair", "beat")).items():
        try:
            rate_hz = _rate_hz(times_s[rows]) if fs_hz is None else fs_hz
            peripheral, central = (_pulse(side[rows], rate_hz) for side in sides)
        except InputError as error:
            raise InputError(f"{table.name}, subject {subject}: {error}") from error
        pairs.append(PulsePair(subject, peripheral, central))
    return pairs


def read_posture_files(path: str | os.PathLike[str]) -> dict[str, dict[str, list[Path]]]:
    """Read the columns subject, posture and file, into files by posture and subject.

    A relative file is looked for beside the table.
    """
    table = read_table(path)
    files = table.column("file", "path", "recording")
    postures: dict[str, dict[str, list[Path]]] = {}
    for (subject, posture), rows in _grouped(table, table.column("posture", "position")).items():
        listed = [Path(path).parent / _filled(table, row, files).replace("\\", "/") for row in rows]
        postures.setdefault(posture, {})[subject] = listed
    if len(postures) != 2:
        names = ", ".join(map(repr, list(postures)[:5])) or "none"
        raise InputError(f"The postures in {table.name} are {names}; list exactly two.")
    return postures


def _grouped(table: Table, second: int | None) -> dict[tuple[str, str], list[int]]:
    """Give the rows of each subject and value of a second column, whatever their case."""
    subjects = table.column("subject", "patient", "id")
    groups: dict[tuple[str, str], list[int]] = {}
    for row in range(len(table.rows)):
        other = "" if second is None else _filled(table, row, second).casefold()
        groups.setdefault((_filled(table, row, subjects).casefold(), other), []).append(row)
    return groups


def _filled(table: Table, row: int, column: int) -> str:
    if not table.rows[row][column]:
        raise InputError(
            f"Line {table.lines[row]} of {table.name} has no {table.header[column]}; fill it in."
        )
    return table.rows[row][column]


def _pressures(table: Table, *names: str) -> Floats:
    return np.array(table.numbers(table.column(*(f"{name}_mmhg" for name in names), *names)))


def _times_s(table: Table) -> Floats:
    column = table.find("time_s", "time", "t")
    if column is None:
        raise InputError(f"{table.name} has no column time_s; add one, or give the rate with --fs.")
    return np.array(table.numbers(column))


def _rate_hz(times_s: Floats) -> float:
    if np.isnan(times_s).any():
        raise InputError("A row has no time; fill it in, or give --fs.")
    steps_s = np.diff(times_s)
    if (
        not len(steps_s)
        or not np.abs(steps_s - steps_s.mean()).max() < _UNEVEN_STEP * steps_s.mean()
    ):
        raise InputError(
            "The times do not rise in even steps; give --fs, or number several pairs in a "
            "column named pulse."
        )
    return float(1 / steps_s.mean())


def _pulse(cells: Floats, fs_hz: float) -> Pulse:
    return Pulse(cells[: np.flatnonzero(~np.isnan(cells)).max(initial=-1) + 1], fs_hz, MMHG)
