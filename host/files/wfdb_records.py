"""WFDB records and annotations, through the wfdb package."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import wfdb

from ..errors import InputError
from ..recording import Channel, Recording
from .annotations import BEAT_SYMBOLS, load_annotations
from .limits import MAX_TABLE_BYTES, check_rate, check_samples
from .names import ANNOTATORS, signal_of
from .source import check_file, parsing
from .wfdb_headers import plain_record

UNREADABLE = ("~", -1)
"""The symbol and subtype of the annotation that opens a stretch without a signal."""

_BYTES_PER_SAMPLE = {"8": 1, "80": 1, "212": 1.5, "310": 4 / 3, "311": 4 / 3, "24": 3, "32": 4}
_BYTES_PER_SAMPLE |= {"16": 2, "61": 2, "160": 2}
_PIECE = 1 << 19
_REMOTE_NAME = re.compile(r"((?:\w[\w.-]*/)+)(\w[\w-]*)(?:\.hea)?", re.ASCII)


def read_wfdb(header_path: Path) -> Recording:
    """Read a record by its header: its signals, or if it has none its annotations."""
    header = _checked_header(header_path)
    if not header.n_sig:
        return read_annotations(_annotation_file(header_path))
    for segment in getattr(header, "seg_name", ()):
        if segment != "~":
            _checked_header(header_path.with_name(f"{segment}.hea"))
    with parsing(header_path.name, "WFDB"), plain_record(header_path) as name:
        return Recording(header_path.stem, _channels(_read_signals(name, header)))


def read_physionet(name: str) -> Recording:
    """Download a record named like 'mitdb/100'."""
    found = _REMOTE_NAME.fullmatch(name)
    if not found:
        raise InputError(f"{name!r} names no PhysioNet record; write it like physionet:mitdb/100.")
    folder, record = found[1].rstrip("/"), found[2]
    try:
        header = wfdb.rdheader(record, pn_dir=folder)
        _check_size(name, header)
        if header.n_sig:
            signals = wfdb.rdrecord(record, pn_dir=folder, smooth_frames=False)
            return Recording(record, _channels(signals))
        return _intervals(record, _remote_annotations(record, folder))
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"PhysioNet did not deliver {name} ({type(error).__name__}); "
            "check the name and the network, or download the record."
        ) from error


def read_annotations(path: Path) -> Recording:
    """Read the beats of an annotation file as intervals."""
    return _intervals(path.name, load_annotations(path))


def _checked_header(path: Path) -> Any:
    check_file(path, MAX_TABLE_BYTES)
    with parsing(path.name, "WFDB"), plain_record(path) as name:
        header = wfdb.rdheader(name)
        _check_size(path.name, header)
        if header.n_sig and not hasattr(header, "seg_name"):
            _check_signal_files(path, header)
    return header


def _check_size(name: str, header: Any) -> None:
    check_rate(name, header.fs)
    per_frame = sum(getattr(header, "samps_per_frame", None) or [header.n_sig])
    frames = max(header.sig_len or 0, sum(getattr(header, "seg_len", ())))
    check_samples(name, frames * per_frame, header.n_sig)


def _check_signal_files(path: Path, header: Any) -> None:
    if len(header.file_name or ()) != header.n_sig:
        raise InputError(f"{path.name} does not list its {header.n_sig} signals; copy it again.")
    for name in set(header.file_name) - {"~"}:
        file = path.with_name(name)
        if not file.is_file():
            raise InputError(
                f"{path.name} needs the signal file {name}; put it in the same folder."
            )
        signals = [i for i, each in enumerate(header.file_name) if each == name]
        width = _BYTES_PER_SAMPLE.get(header.fmt[signals[0]], 0)
        size = file.stat().st_size - (header.byte_offset[signals[0]] or 0)
        needed = int(
            width * (header.sig_len or 0) * sum(header.samps_per_frame[i] for i in signals)
        )
        if size < needed:
            raise InputError(
                f"{name} is truncated, with {size:,} of the {needed:,} bytes that {path.name} "
                "declares; copy it again."
            )
        if width and not header.sig_len:
            check_samples(name, size / width)


def _read_signals(name: str, header: Any) -> Any:
    """Read a long record in pieces, as wfdb holds several copies of what it reads."""
    frames = header.sig_len or 0
    # Segments may differ in their signals, and format 8 holds differences from the start.
    if hasattr(header, "seg_name") or "8" in header.fmt or frames * header.n_sig <= _PIECE:
        return wfdb.rdrecord(name, smooth_frames=False)
    counts = header.samps_per_frame
    signals, at_once = [np.empty(frames * n) for n in counts], max(_PIECE // sum(counts), 1)
    for start in range(0, frames, at_once):
        record = wfdb.rdrecord(name, start, min(start + at_once, frames), smooth_frames=False)
        for signal, count, part in zip(signals, counts, record.e_p_signal, strict=True):
            signal[start * count : start * count + len(part)] = part
    record.e_p_signal = signals
    return record


def _channels(record: Any) -> tuple[Channel, ...]:
    return tuple(
        Channel(
            name or f"ch{i}",
            np.asarray(record.e_p_signal[i], dtype=np.float64),
            float(record.fs * record.samps_per_frame[i]),
            record.units[i] or "",
            signal_of(name or ""),
        )
        for i, name in enumerate(record.sig_name)
    )


def _annotation_file(header_path: Path) -> Path:
    for annotator in ANNOTATORS:
        if (path := header_path.with_suffix(f".{annotator}")).is_file():
            return path
    raise InputError(f"{header_path.name} lists no signals; name the record's annotation file.")


def _remote_annotations(record: str, folder: str) -> Any:
    for annotator in ANNOTATORS:
        try:
            return wfdb.rdann(record, annotator, pn_dir=folder)
        except OSError:
            continue
    raise FileNotFoundError(record)


def _intervals(name: str, marks: Any) -> Recording:
    symbols = np.array(marks.symbol, dtype=np.str_)
    beats = np.flatnonzero(np.isin(symbols, BEAT_SYMBOLS))
    if len(beats) < 2:
        raise InputError(f"{name} marks fewer than two beats; name another annotation file.")
    times_s, rr_s = marks.sample[beats] / marks.fs, np.diff(marks.sample[beats]) / marks.fs
    unreadable = np.cumsum((symbols == UNREADABLE[0]) & (marks.subtype == UNREADABLE[1]))
    rr_s[(np.diff(unreadable[beats]) > 0) | (rr_s <= 0)] = np.nan
    return Recording(
        name,
        rr_s=rr_s,
        notes=(f"Read {len(beats):,} annotated beats, timed at {marks.fs:g} Hz.",),
        rr_symbols=tuple(symbols[beats].tolist()),
        rr_start_s=float(marks.sample[beats[0]] / marks.fs),
        rr_times_s=np.maximum.accumulate(np.maximum(times_s[1:] - times_s[0], 0)),
    )
