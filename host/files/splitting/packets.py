"""Tell several samples of a signal in one row from one sample each of several channels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

Values = Sequence[float] | np.ndarray

_MOST_AROUND = 4
_MOST_LANES = 3
_WIDE = 16
_VALUES_JUDGED = 2000


@dataclass(frozen=True)
class Packing:
    """A row is `lead` values such as a time, then samples of `lanes` channels in turn."""

    lead: int = 0
    lanes: int = 1
    trail: int = 0


def find_packing(rows: Sequence[Values]) -> Packing | None:
    """Samples run on from the end of each row to the start of the next; channels do not."""
    if len(rows) < 2 or np.median([len(row) for row in rows]) < 2:
        return None
    shortest = np.quantile([len(row) for row in rows], 0.2, method="lower")
    kept = [_ends(np.asarray(row, dtype=float)) for row in rows if len(row) >= max(2, shortest)]
    width = min(map(len, kept))
    heads = np.array([row[:width] for row in kept])
    tails = np.array([row[-width:] for row in kept])
    if len(kept) < 2 or np.isnan(heads).mean() > 0.5:
        return None
    least_lead, least_trail = count_bookkeeping(heads), count_bookkeeping(tails[:, ::-1])
    sizes = np.array([len(row) for row in rows])
    is_ragged = width >= 3 and np.mean(sizes == np.median(sizes)) < 0.3 and len(set(sizes)) > 4
    for lead in range(least_lead, _MOST_AROUND + 1):
        for trail in range(least_trail, _MOST_AROUND + 1):
            if width - lead - trail < 2:
                continue
            starts, ends = heads[:, lead : width - trail], tails[:, lead : width - trail]
            lanes = _lanes(starts)
            if _runs_on(starts, ends, lanes, is_ragged):
                return Packing(lead, lanes, trail)
    return Packing(least_lead, 1, least_trail) if is_ragged else None


def _ends(row: np.ndarray) -> np.ndarray:
    """Shorten a very long row by a whole number of turns of its lanes."""
    surplus = max(len(row) - _VALUES_JUDGED, 0) // 6 * 6
    return np.concatenate([row[: _VALUES_JUDGED // 2], row[_VALUES_JUDGED // 2 + surplus :]])


def count_bookkeeping(table: np.ndarray) -> int:
    """Count the first columns that are constant or only rise, as no sample does for long."""
    steps = np.diff(table[:, :_MOST_AROUND], axis=0)
    if len(steps) < 8:
        return 0
    return int(np.cumprod(np.mean(steps < 0, axis=0) < 0.05).sum())


def _apart(a: np.ndarray, b: np.ndarray) -> float:
    distances = np.abs(a - b)
    known = distances[~np.isnan(distances)]
    return float(known.mean()) if len(known) else np.inf


def _lanes(table: np.ndarray) -> int:
    own = _apart(table[:, 1:], table[:, :-1])
    for lanes in range(2, min(_MOST_LANES, table.shape[1] // 2) + 1):
        if 5 * _apart(table[:, lanes:], table[:, :-lanes]) < own:
            return lanes
    return 1


def _runs_on(starts: np.ndarray, ends: np.ndarray, lanes: int, is_ragged: bool) -> bool:
    width = starts.shape[1]
    across = _apart(starts[1:, :lanes], ends[:-1, -lanes:])
    down = _apart(starts[1:], starts[:-1])
    along = np.array([_apart(starts[:, i + lanes], starts[:, i]) for i in range(width - lanes)])
    last = _apart(ends[:, -lanes:], ends[:, -2 * lanes : -lanes])
    usual = float(np.mean(along))
    if not 0 < usual < np.inf:
        return False
    if width >= _WIDE or is_ragged:
        # Like channels differ by their noise alone, however far apart they stand.
        far = width // 2 // lanes * lanes
        if len(starts) > 100 and _apart(starts[:, far:], starts[:, :-far]) < 1.03 * usual:
            return False
        # There may be few rows, so that each place's mean step is only roughly known.
        ceiling = 3 * usual if len(starts) > 1000 else max(3 * usual, 1.5 * np.quantile(along, 0.9))
        return bool(max(across, along[0], last) <= ceiling and down > 0.7 * usual)
    steps = np.array([*along, across, last])
    if len(starts) < 20 or steps.max() > 2.5 * steps.min():
        return False
    # Mains hum can repeat from row to row, but then every step along the rows is the same.
    alike = (
        width >= 4 and steps.max() < 1.15 * steps.min() and np.ptp(np.nanmean(starts, 0)) < usual
    )
    smooth = usual < 0.8 * _apart(starts[7:], starts[:-7])
    return bool(max(across, usual) < 0.8 * down or (alike and smooth))
