"""The one way in: tell a file's format by its content and hand it to that reader."""

import os
import re
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..link.capture import is_capture, read_capture
from ..recording import Channel, Recording, Signal
from . import containers
from .assembly import agreeing_with
from .choosing import describe, pick_channel
from .column import Request
from .json_documents import read_json
from .limits import check_rate
from .matrices import from_arrays
from .names import ANNOTATORS
from .polar import is_polar, read_polar
from .source import byte_blocks, head, is_gzipped, text_blocks
from .text_logs import read_text
from .wfdb_headers import files_listed_in, names_listed_in
from .workbooks import WORKBOOK_SUFFIXES, find_sheet

_PHYSIONET = "physionet:"
_EDF_START = re.compile(rb"(0 {7}|\xffBIOSEMI)[^\n]{160}\d\d\D\d\d\D", re.DOTALL)
_ARRAY_LOADERS = {
    b"MATLAB 7.3": containers.load_mat73,
    b"\x89HDF": containers.load_mat73,
    b"MATLAB 5.0": containers.load_mat5,
    b"\x93NUMPY": containers.load_npy,
    b"PK\x03\x04": containers.load_npz,
}
_DOCUMENTS = {"readme", "license", "licence", "sha256sums"}
_BINARY_SUFFIXES = {".edf", ".bdf", ".mat", ".npy", ".npz", ".dcap"}
_SUFFIXES = {*_BINARY_SUFFIXES, ".hea", ".csv", ".tsv", ".txt", ".log", ".rr", ".ibi", ".hrm"}
_SUFFIXES |= {*WORKBOOK_SUFFIXES, ".jsonl", ".ndjson"}


def read(
    path: str | os.PathLike[str], *, fs_hz: float | None = None, channel: str | None = None
) -> Recording:
    """Read a recording or a list of beat intervals; its `notes` say what was inferred.

    `fs_hz` gives the sample rate where the file does not. `channel="rr"` says that a doubtful
    list holds intervals; every channel is returned, whatever else it names.
    """
    if fs_hz is not None:
        check_rate("--fs", fs_hz)
    request = Request(None if fs_hz is None else float(fs_hz), channel)
    if found := _read_wfdb(os.fspath(path)):
        return describe(agreeing_with(found, request))
    # A damaged file can hold numbers that overflow the statistics by which it is judged.
    with np.errstate(all="ignore"):
        return describe(_read_file(Path(path), request))


def read_channel(
    path: str | os.PathLike[str],
    channel: str | None = None,
    signal: Signal | None = None,
    fs_hz: float | None = None,
) -> tuple[Recording, Channel]:
    """Read a recording and pick the channel to work on, whose `signal` is always set."""
    return pick_channel(read(path, fs_hz=fs_hz, channel=channel), channel, signal)


def find_recordings(folder: str | os.PathLike[str]) -> list[Path]:
    """List the recordings under a folder by suffix, a WFDB record once, by its main header."""
    root = Path(folder)
    files = [
        path
        for path in sorted(root.rglob("*"))
        if Path(path.name.lower().removesuffix(".gz")).suffix in _SUFFIXES
        and not any(part.startswith((".", "~$")) for part in path.relative_to(root).parts)
        and path.stem.lower() not in _DOCUMENTS
        and path.is_file()
    ]
    parts = {part for path in files for part in files_listed_in(path) if part != path}
    return [path for path in files if path not in parts]


def _read_wfdb(source: str) -> Recording | None:
    """Read what is a WFDB record or annotation file. Only then is wfdb, which is slow, loaded."""
    if source.lower().startswith(_PHYSIONET):
        from .wfdb_records import read_physionet

        return read_physionet(source[len(_PHYSIONET) :])
    path = Path(source)
    if not path.name:
        return None
    header = path.with_suffix(".hea") if path.is_file() else Path(f"{path}.hea")
    if path.suffix == ".hea" or (
        header.is_file() and (not path.is_file() or path.name in names_listed_in(header))
    ):
        from .wfdb_records import read_wfdb

        return read_wfdb(path if path.suffix == ".hea" else header)
    suffix = path.suffix.lower()
    is_annotation = suffix[1:] in ANNOTATORS or (header.is_file() and suffix not in _SUFFIXES)
    if is_annotation and suffix not in ("", ".gz") and b"\0" in head(path):
        from .wfdb_records import read_annotations

        return read_annotations(path)
    return None


def _read_file(path: Path, request: Request) -> Recording:
    if sheet := find_sheet(path, largest=True):
        notes = [f"Read the sheet {sheet.title!r}; {path.name}#NAME reads another."] * sheet.chosen
        return read_text(path.name, sheet.text_blocks(), request, notes)
    start = head(path)
    if not (is_capture(start) or _EDF_START.match(start) or start.startswith((*_ARRAY_LOADERS,))):
        if path.suffix.lower() in _BINARY_SUFFIXES:
            raise InputError(
                f"{path.name} does not begin as a {path.suffix} file must; copy it again, or "
                "rename it if it is text."
            )
        if is_polar(path):
            return read_polar(path)
        return read_json(path, request) or read_text(path.name, text_blocks(path), request, [])
    if not is_gzipped(path):
        return _read_binary(path, path.name, start, request)
    with tempfile.TemporaryDirectory() as folder:
        unpacked = Path(folder, path.name)
        with unpacked.open("wb") as stream:
            stream.writelines(byte_blocks(path))
        return _read_binary(unpacked, path.name, start, request)


def _read_binary(path: Path, name: str, start: bytes, request: Request) -> Recording:
    if is_capture(start):
        return agreeing_with(replace(read_capture(path), name=name), request)
    for magic, load in _ARRAY_LOADERS.items():
        if start.startswith(magic):
            return from_arrays(name, load(path, name), request)
    from .edf import read_edf

    return agreeing_with(read_edf(path, name), request)
