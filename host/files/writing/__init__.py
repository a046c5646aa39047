"""Write a recording with its beats and gaps. The suffix picks the format."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ...atomic import atomic_path, check_writable
from ...beats import Beats
from ...errors import InputError
from ...recording import Channel, Recording
from .edf import write_edf
from .export import Export
from .mat import write_mat
from .text import write_csv, write_intervals
from .wfdb_records import write_wfdb

_WRITERS: dict[str, Callable[[Path, Export], list[str]]] = {
    ".hea": write_wfdb,
    ".edf": write_edf,
    ".bdf": write_edf,
    ".csv": write_csv,
    ".csv.gz": write_csv,
    ".mat": write_mat,
    ".txt": write_intervals,
    ".rr": write_intervals,
}


@dataclass(frozen=True)
class Written:
    """The files that were made, and whatever the format could not keep as it was."""

    files: tuple[Path, ...]
    notes: tuple[str, ...]


def check_output(path: Path, force: bool = False) -> None:
    """Refuse an unknown suffix or a taken name."""
    _writer(path)
    check_writable(path, force)


def write(
    path: str | os.PathLike[str],
    recording: Recording,
    beats: Beats | None = None,
    channel: Channel | None = None,
    *,
    force: bool = False,
) -> Written:
    """Write every channel, and the `beats` found in `channel`. Nothing is left on failure."""
    target = Path(path)
    writer = _writer(target)
    export = Export(recording, beats, channel or next(iter(recording.channels), None))
    with atomic_path(target, force) as draft:
        notes = writer(draft, export)
        files = sorted(target.with_name(each.name) for each in draft.parent.iterdir())
    if recording.rr_symbols and writer is not write_wfdb:
        notes.append("The beats' labels are left out; WFDB (.hea) keeps them.")
    return Written(tuple(files), tuple(notes))


def _writer(path: Path) -> Callable[[Path, Export], list[str]]:
    for suffix, writer in _WRITERS.items():
        if path.name.lower().endswith(suffix):
            return writer
    raise InputError(
        f"{path.name} names no output format; end it in one of {', '.join(_WRITERS)} "
        "(.hea is WFDB; .txt and .rr are RR lists)."
    )
