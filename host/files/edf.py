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

GAP, PADDING, BEAT = "Gap in ", "Padding in ", "Beat"
"""Annotations that stand in for what EDF lacks. The first two end in a signal's label."""

_HEADER_BYTES = 256
_LABEL_BYTES = 16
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
        edf = (edfio.read_bdf if is_bdf else edfio.read_edf)(path, header_encoding="latin-1")
        if edf.num_data_records < max(1, declared := int(header[236:244])):
            raise InputError(
                f"{name} is truncated, with {edf.num_data_records:,} of {declared:,} data "
                "records; copy it again."
            )
        if not edf.signals:
            raise InputError(f"{name} holds annotations but no signals; name the recording itself.")
        onsets_s = _onsets_s(path, edf, 3 if is_bdf else 2) if edf.reserved[3:5] == "+D" else None
        marks = [mark for mark in edf.annotations if mark.text.startswith((GAP, PADDING))]
        return Recording(name, tuple(_channel(name, s, onsets_s, marks) for s in edf.signals))


def _channel(name: str, signal: Any, onsets_s: Floats | None, marks: list[Any]) -> Channel:
    fs_hz, label = float(signal.sampling_frequency), signal.label.strip()
    check_rate(name, fs_hz)
    samples = np.array(signal.data, dtype=np.float64)
    if signal.physical_max - signal.physical_min == signal.digital_max - signal.digital_min:
        samples = signal.digital + float(signal.physical_min - signal.digital_min)
    if onsets_s is not None:
        starts = np.round((onsets_s - onsets_s.min()) * fs_hz).astype(np.intp)
        records = samples.reshape(len(starts), -1)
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


def _onsets_s(path: Path, edf: Any, sample_bytes: int) -> Floats:
    """Read the time that opens each data record's annotations, which edfio keeps to itself."""
    content = np.memmap(path, mode="r")
    count = edf.bytes_in_header_record // _HEADER_BYTES - 1
    fields = content[_HEADER_BYTES : edf.bytes_in_header_record].tobytes()
    lane = fields.index(b"DF Annotations") // _LABEL_BYTES
    counts = np.frombuffer(fields, "S8", count, _BYTES_BEFORE_COUNTS * count).astype(int)
    edges = np.concatenate([[0], np.cumsum(counts)]) * sample_bytes
    records = content[edf.bytes_in_header_record :][: edf.num_data_records * edges[-1]]
    notes = records.reshape(-1, edges[-1])[:, edges[lane] : edges[lane + 1]]
    return np.array([float(re.split(b"[\x14\x15]", note.tobytes())[0]) for note in notes])
