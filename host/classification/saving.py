"""Write labelled beats as WFDB annotations or as a table."""

import csv
from pathlib import Path
from typing import TextIO

import numpy as np

from ..atomic import atomic_path, check_writable
from ..errors import InputError
from .labelling import Classification

_END_OF_ANNOTATIONS = b"\0\0"
_RECORD_SUFFIXES = ("", ".hea", ".dat")


def check_annotation_path(path: Path, force: bool) -> None:
    """Refuse a name under which WFDB would not find annotations."""
    check_writable(path, force)
    if path.suffix.lower() in _RECORD_SUFFIXES:
        raise InputError(
            f"{path} is no name for annotations; add an extension of their own, as in 100.cls."
        )


def write_annotations(result: Classification, fs_hz: float, path: Path, force: bool) -> None:
    """Write each label at its beat's nearest sample. The letters are WFDB beat codes too."""
    import wfdb

    with atomic_path(path, force) as draft:
        if not len(result.labels):
            draft.write_bytes(_END_OF_ANNOTATIONS)
            return
        # wfdb takes few characters in a name, so the file gets its own afterwards.
        samples = np.rint(result.times_s * fs_hz).astype(np.int64)
        symbols = result.labels.tolist()
        wfdb.wrann("beats", "cls", samples, symbols, fs=fs_hz, write_dir=str(draft.parent))
        draft.with_name("beats.cls").replace(draft)


def write_table(result: Classification, stream: TextIO) -> None:
    """Write a CSV row for each beat, with empty cells for absent waves."""
    durations_ms = result.waves.durations_ms
    rows = zip(
        result.times_s, result.labels, result.beats.good, *durations_ms.values(), strict=True
    )
    table = csv.writer(stream, lineterminator="\n")
    table.writerow(["time_s", "label", "good", *(f"{name}_ms" for name in durations_ms)])
    for time_s, label, good, *values in rows:
        cells = ("" if np.isnan(value) else f"{value:.1f}" for value in values)
        table.writerow([f"{time_s:.4f}", label, int(good), *cells])
