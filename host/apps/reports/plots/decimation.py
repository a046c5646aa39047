"""Fewer points for the same picture: each column of a plot keeps its least and greatest value."""

from typing import NamedTuple

import numpy as np

from ....arrays import Floats

COLUMNS = 1000


class Envelope(NamedTuple):
    """The columns that hold a value."""

    times_s: Floats
    low: Floats
    high: Floats
    width_s: float


def signal_envelope(samples: Floats, fs_hz: float, start_s: float = 0.0) -> Envelope:
    """Reduce even samples, without copying them. NaN is passed over."""
    step = max(-(-len(samples) // COLUMNS), 1)
    firsts = np.arange(0, len(samples), step)
    return _reduce(samples, firsts, start_s + (firsts + step / 2) / fs_hz, step / fs_hz)


def series_envelope(times_s: Floats, values: Floats, span_s: tuple[float, float]) -> Envelope:
    """Reduce values at rising times. NaN is passed over."""
    width_s = (span_s[1] - span_s[0]) / COLUMNS
    columns, firsts = np.unique((times_s - span_s[0]) // width_s, return_index=True)
    return _reduce(values, firsts, span_s[0] + (columns + 0.5) * width_s, width_s)


def occupied_cells(x: Floats, y: Floats, cell: float) -> tuple[Floats, Floats, Floats]:
    """Keep one point for each square cell that holds any, and count the points in it."""
    cells = np.rint(x / cell) + 1j * np.rint(y / cell)
    _, firsts, counts = np.unique(cells, return_index=True, return_counts=True)
    return x[firsts], y[firsts], counts.astype(np.float64)


def _reduce(values: Floats, firsts: np.ndarray, times_s: Floats, width_s: float) -> Envelope:
    low, high = np.fmin.reduceat(values, firsts), np.fmax.reduceat(values, firsts)
    known = np.isfinite(low) & np.isfinite(high)
    return Envelope(times_s[known], low[known], high[known], width_s)
