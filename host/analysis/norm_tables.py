"""Read a user's table of age and sex norms."""

import math
import os

from ..errors import InputError
from ..files.tables import Table, read_table
from ..hrv.measures import MEASURES
from ..hrv.norms import AGES_YEARS, Norm, Sex

_SEXES: dict[str, Sex | None] = {
    **dict.fromkeys(("m", "male", "man", "men"), "male"),
    **dict.fromkeys(("f", "female", "woman", "women"), "female"),
    **dict.fromkeys(("", "any", "all", "both"), None),
}
_UNITS = ("_ms2", "_ms", "_percent", "_bpm")


def read_norms(path: str | os.PathLike[str]) -> tuple[Norm, ...]:
    """Read the columns sex, age_min and age_max, and one for each measure, such as rmssd_ms."""
    table = read_table(path)
    youngest = table.numbers(table.column("age_min", "age_min_years", "min_age", "age_from"))
    oldest = table.numbers(table.column("age_max", "age_max_years", "max_age", "age_to"))
    columns = {name: table.find(name, _without_unit(name)) for name in MEASURES}
    means = {name: table.numbers(column) for name, column in columns.items() if column is not None}
    if not means:
        raise InputError(f"{table.name} has no column of means; add one such as rmssd_ms.")
    return tuple(
        Norm(
            _sex(table, row),
            AGES_YEARS[0] if math.isnan(youngest[row]) else youngest[row],
            AGES_YEARS[1] if math.isnan(oldest[row]) else oldest[row],
            {name: values[row] for name, values in means.items() if not math.isnan(values[row])},
        )
        for row in range(len(table.rows))
    )


def _without_unit(name: str) -> str:
    return name.rpartition("_")[0] if name.endswith(_UNITS) else name


def _sex(table: Table, row: int) -> Sex | None:
    column = table.find("sex", "gender")
    cell = "" if column is None else table.rows[row][column]
    if cell.casefold() not in _SEXES:
        raise InputError(
            f"Line {table.lines[row]} of {table.name} gives the sex as {cell[:40]!r}; "
            "write male, female or any."
        )
    return _SEXES[cell.casefold()]
