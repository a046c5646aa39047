"""Polar's .hrm exercise files."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..recording import Recording
from .cells import number
from .intervals import from_values
from .limits import MAX_TABLE_BYTES
from .source import text_blocks

_BEAT_BY_BEAT = "238"
_PARAMS = re.compile(r"^\s*\[params\]", re.IGNORECASE | re.MULTILINE)


def is_polar(path: Path) -> bool:
    """Tell by the section that opens the file."""
    return bool(_PARAMS.search(next(text_blocks(path), "")[:1000]))


def read_polar(path: Path) -> Recording:
    """Read the intervals of a file recorded in R-R mode."""
    text = "".join(text_blocks(path, MAX_TABLE_BYTES)).casefold()
    mode = re.search(r"^[ \t]*interval\s*=\s*(\d+)", text, re.MULTILINE)
    if not mode or mode[1] != _BEAT_BY_BEAT:
        raise InputError(
            f"{path.name} holds averaged heart rates, not beat intervals; record in R-R mode."
        )
    lines = text.partition("[hrdata]")[2].partition("[")[0].splitlines()
    values = np.array([number(cells[0]) for line in lines if (cells := line.split())])
    if len(values) < 2:
        raise InputError(f"{path.name} has no intervals under [HRData]; export it again.")
    found = from_values(path.name, "ms", values)
    return replace(found, notes=(f"Read {len(values):,} Polar intervals in ms.", *found.notes[1:]))
