"""Samples in a text file."""

from pathlib import Path

import numpy as np

from ..errors import InputError
from ..recording import Channel, Recording
from . import names
from .tables import read_table


def read_text(path: Path, fs_hz: float | None) -> Recording:
    """Read one column a channel, timed by `fs_hz` or by a column of seconds."""
    table = read_table(path)
    if len(table.rows) < 2:
        raise InputError(f"{path.name} holds no rows of numbers; check that it is a recording.")
    columns = {
        title or f"ch{i}": np.array(table.numbers(i)) for i, title in enumerate(table.header)
    }
    for title in filter(names.is_time, list(columns)):
        times = columns.pop(title) * (names.time_unit_s(title) or 1)
        fs_hz = fs_hz or round((len(times) - 1) / (times[-1] - times[0]), 2)
    if fs_hz is None:
        raise InputError(f"{path.name} does not give its sample rate; add --fs.")
    channels = (Channel(n, x, fs_hz, signal=names.signal_of(n)) for n, x in columns.items())
    return Recording(path.name, tuple(channels))
