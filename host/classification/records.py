"""Read annotated WFDB records to train on, and de Chazal's split of the MIT-BIH patients."""

from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError
from ..files import find_recordings, pick_channel, read
from ..scoring import read_labels
from .examples import AnnotatedEcg

# fmt: off
DS1 = (
    "101", "106", "108", "109", "112", "114", "115", "116", "118", "119", "122",
    "124", "201", "203", "205", "207", "208", "209", "215", "220", "223", "230",
)
DS2 = (
    "100", "103", "105", "111", "113", "117", "121", "123", "200", "202", "210",
    "212", "213", "214", "219", "221", "222", "228", "231", "232", "233", "234",
)
# fmt: on


def find_headers(paths: Sequence[Path], only_ds1: bool = False) -> list[Path]:
    """List the WFDB records that the paths name, or hold if they are folders."""
    headers: dict[Path, Path] = {}
    for path in paths:
        named = find_recordings(path) if path.is_dir() else [Path(f"{path}.hea"), _header(path)]
        found = [each for each in named if each.suffix.lower() == ".hea" and each.is_file()]
        if not found:
            raise InputError(f"There is no WFDB record at {path}; give .hea files or their folder.")
        headers.update({header.resolve(): header for header in found})
    if not only_ds1:
        return list(headers.values())
    by_name = {header.stem: header for header in headers.values()}
    if missing := [name for name in DS1 if name not in by_name]:
        raise InputError(
            f"DS1 lacks {', '.join(missing)}; give the folder of the MIT-BIH Arrhythmia Database."
        )
    return [by_name[name] for name in DS1]


def read_annotated(
    header: Path, channel: str | None = None, annotator: str | None = None
) -> AnnotatedEcg:
    """Read one channel, or every ECG lead at the rate of the first, with the record's labels."""
    recording, first = pick_channel(read(header), channel, "ecg")
    others = [
        each.samples
        for each in recording.channels
        if each.signal == "ecg" and each.fs_hz == first.fs_hz and each.name != first.name
    ]
    leads = (first.samples,) if channel else (first.samples, *others)
    labels = read_labels(header, lead=first.name, annotator=annotator)
    return AnnotatedEcg(header.stem, leads, first.fs_hz, labels)


def _header(path: Path) -> Path:
    return path if path.suffix.lower() == ".hea" else path.with_suffix(".hea")
