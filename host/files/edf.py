"""EDF, EDF+ and their 24-bit kin BDF, through edfio."""

import re
import warnings
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..recording import Channel, Recording
from .limits import check_rate, check_samples
from .names import signal_of
from .source import parsing
from .timing.grid import shortened

GAP, PADDING, BEAT = "Gap in ", "Padding in ", "Beat"
"""Annotations that stand in for what EDF lacks. The first two end in a signal's label."""

_HEADER_BYTES = 256
_LABEL_BYTES = 16
_PIECE_BYTES = 1 << 20
_BYTES_BEFORE_COUNTS = 216


def read_edf(path: Path, name: str) -> Recording:
    """Read the signals. Pauses in a discontinuous file become gaps."""
    with parsing(name, "EDF"), warnings.catch_warnings():
        # What edfio warns of, a wrong length, is refused or harmless.
        warnings.simplefilter("ignore")
        with path.open("rb") as stream:
            header = stream.read(_HEADER_BYTES)
        is_bdf = header[0] == 0xFF
        check_samples(name, path.stat().st_size / (3 if is_bdf else 2), int(header[252:]))
        edf, counts, marks = _read_in_pieces(path, name, header, is_bdf)
        onsets_s = _onsets_s(path, 3 if is_bdf else 2) if edf.reserved[3:5] == "+D" else None
        notes: list[str] = []
        channels = tuple(
            _channel(name, signal, _calibrated(signal, samples), onsets_s, marks, notes)
            for signal, samples in zip(edf.signals, counts, strict=True)
        )
        return Recording(name, channels, notes=tuple(notes[:1]))


def _read_in_pieces(
    path: Path, name: str, start: bytes, is_bdf: bool
) -> tuple[Any, list[Floats], list[Any]]:
    """Give the last piece, each signal's counts and the gaps. edfio holds several copies."""
    header, edges = _header_and_edges(path, 3 if is_bdf else 2)
    records = (path.stat().st_size - len(header)) // edges[-1]
    if records < max(1, declared := int(start[236:244])):
        raise InputError(
            f"{name} is truncated, with {records:,} of {declared:,} data records; copy it again."
        )
    read: Any = edfio.read_bdf if is_bdf else edfio.read_edf
    counts: list[Floats] = []
    marks, at_once = set(), max(_PIECE_BYTES // edges[-1], 1)
    with path.open("rb") as stream:
        # Annotations count from the first record, so each piece begins with it.
        opening = stream.read(len(header) + edges[-1])
        stream.seek(len(header))
        for first in range(0, records, at_once):
            data = stream.read(min(at_once, records - first) * edges[-1])
            edf = read(opening + data, header_encoding="latin-1")
            if not edf.signals:
                raise InputError(
                    f"{name} holds annotations but no signals; name the recording itself."
                )
            sizes = [signal.samples_per_data_record for signal in edf.signals]
            counts = counts or [np.empty(records * size) for size in sizes]
            for signal, samples, size in zip(edf.signals, counts, sizes, strict=True):
                part = signal.digital[size:]
                samples[first * size : first * size + len(part)] = part
            marks |= {mark for mark in edf.annotations if mark.text.startswith((GAP, PADDING))}
    return edf, counts, list(marks)


def _header_and_edges(path: Path, sample_bytes: int) -> tuple[bytes, list[int]]:
    """Give the header, and where in a data record each signal's bytes begin and end."""
    with path.open("rb") as stream:
        start = stream.read(_HEADER_BYTES)
        count = int(start[252:])
        fields = stream.read(_HEADER_BYTES * max(count, 0))
    sizes = np.frombuffer(fields, "S8", count, _BYTES_BEFORE_COUNTS * count).astype(np.uint32)
    return start + fields, [0, *(np.cumsum(sizes) * sample_bytes).tolist()]


def _channel(
    name: str,
    signal: Any,
    samples: Floats,
    onsets_s: Floats | None,
    marks: list[Any],
    notes: list[str],
) -> Channel:
    fs_hz, label = float(signal.sampling_frequency), signal.label.strip()
    check_rate(name, fs_hz)
    if onsets_s is not None:
        starts = np.round((onsets_s - onsets_s.min()) * fs_hz).astype(np.intp)
        records = samples.reshape(len(starts), -1)
        missing = np.maximum(np.diff(starts) - records.shape[1], 0)
        cut = missing - shortened(missing.astype(float), len(samples), 1, fs_hz, notes)
        starts[1:] -= np.cumsum(cut)
        check_samples(name, starts.max())
        samples = np.full(starts.max() + records.shape[1], np.nan)
        samples[starts[:, None] + np.arange(records.shape[1])] = records
    for mark in marks:
        start = max(0, round(mark.onset * fs_hz))
        if mark.text == GAP + label:
            samples[start : start + round((mark.duration or 0) * fs_hz)] = np.nan
        elif mark.text == PADDING + label:
            samples = samples[:start]
    return Channel(label, samples, fs_hz, signal.physical_dimension, signal_of(label))


def _calibrated(signal: Any, samples: Floats) -> Floats:
    """Scale in place, which edfio does not. A header with no range leaves the counts."""
    span, steps = signal.physical_max - signal.physical_min, signal.digital_max - signal.digital_min
    if span and steps:
        samples += signal.physical_max / (span / steps) - signal.digital_max
        samples *= span / steps
    return samples


def _onsets_s(path: Path, sample_bytes: int) -> Floats:
    """Read the time that opens each data record's annotations, which edfio keeps to itself."""
    header, edges = _header_and_edges(path, sample_bytes)
    lane = header[_HEADER_BYTES:].index(b"DF Annotations") // _LABEL_BYTES
    content = np.memmap(path, mode="r")[len(header) :]
    records = content[: len(content) // edges[-1] * edges[-1]].reshape(-1, edges[-1])
    notes = records[:, edges[lane] : edges[lane + 1]]
    return np.array([float(re.split(b"[\x14\x15]", note.tobytes())[0]) for note in notes])
