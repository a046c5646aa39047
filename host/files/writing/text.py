"""CSV tables and plain RR lists."""

import csv
import gzip
from pathlib import Path
from typing import TextIO

import numpy as np

from ...arrays import Floats
from ...recording import Channel
from ..formula_guard import spreadsheet_text
from .export import Export, pieces

_ROWS_AT_ONCE = 50_000


def write_intervals(path: Path, export: Export) -> list[str]:
    """Write one interval a line, in ms, and nan for a gap."""
    with _open(path) as stream:
        _write_rows(stream, [np.round(export.rr_s * 1000, 6)])
    is_timed = export.recording.channels or export.recording.rr_times_s is not None
    if is_timed and np.isnan(export.rr_s).any():
        return ["A plain list marks each gap with nan but loses its length; .csv keeps that."]
    return []


def write_csv(path: Path, export: Export) -> list[str]:
    """Write a table for each sample rate. Gaps are nan."""
    if not export.recording.channels:
        _write_interval_table(path, export)
        return []
    first, *others = export.by_rate()
    _write_channels(path, first, None if export.beats is None else export.beat_times_s)
    notes = []
    cut = path.name.lower().rindex(".csv")
    rates = [f"{group[0].fs_hz:.6g}" for group in others]
    for group, rate in zip(others, rates, strict=True):
        label = rate if rates.count(rate) == 1 else group[0].fs_hz
        name = f"{path.name[:cut]}_{label}Hz{path.name[cut:]}"
        _write_channels(path.with_name(name), group, None)
        notes.append(f"A table has one rate, so {name} holds {', '.join(c.name for c in group)}.")
    return notes


def _write_channels(path: Path, channels: list[Channel], beat_times_s: Floats | None) -> None:
    length, fs_hz = max(len(each.samples) for each in channels), channels[0].fs_hz
    titles = ["time_s", *(f"{c.name} ({c.unit})" if c.unit else c.name for c in channels)]
    marked = None
    if beat_times_s is not None:
        marked = np.clip(np.round(beat_times_s * fs_hz).astype(np.intp), 0, length - 1)
        titles.append("beat")
    parts = (pieces(each.samples, length, _ROWS_AT_ONCE) for each in channels)
    with _open(path) as stream:
        _write_titles(stream, titles)
        for i, together in enumerate(zip(*parts, strict=True)):
            rows = i * _ROWS_AT_ONCE + np.arange(len(together[0]))
            marks = [] if marked is None else [np.isin(rows, marked).astype(float)]
            _write_rows(stream, [np.round(rows / fs_hz, 9), *together, *marks])


def _write_interval_table(path: Path, export: Export) -> None:
    """Only times can say how long a hole is."""
    rr_ms, ends_s = np.round(export.rr_s * 1000, 6), export.recording.rr_times_s
    is_timed = ends_s is not None and bool(np.isnan(rr_ms).any())
    with _open(path) as stream:
        _write_titles(stream, ["time_s"] * is_timed + ["rr_ms"])
        times = [np.round(export.recording.interval_ends_s, 6)] * is_timed
        _write_rows(stream, [*times, rr_ms])


def _write_titles(stream: TextIO, titles: list[str]) -> None:
    csv.writer(stream, lineterminator="\n").writerow(map(spreadsheet_text, titles))


def _write_rows(stream: TextIO, columns: list[Floats]) -> None:
    """`repr` gives the shortest digits that read back as the same number."""
    for start in range(0, len(columns[0]), _ROWS_AT_ONCE):
        cells = (map(repr, column[start : start + _ROWS_AT_ONCE].tolist()) for column in columns)
        text = "\n".join(map(",".join, zip(*cells, strict=True))) + "\n"
        stream.write(text.replace(".0,", ",").replace(".0\n", "\n"))


def _open(path: Path) -> TextIO:
    if path.suffix.lower() == ".gz":
        return gzip.open(path, "wt", compresslevel=6, encoding="utf-8", newline="")
    return path.open("w", encoding="utf-8", newline="")
