"""A saved capture in another format, as one file to download."""

import zipfile
from pathlib import Path

from ...detection import channel_beats
from ...errors import InputError
from ...files import pick_channel
from ...files.writing import write
from ...link.capture import read_capture
from .library import plain_name

FORMATS = {"csv": "CSV", "edf": "EDF+", "hea": "WFDB", "mat": "MATLAB", "txt": "RR list"}


def export(capture: Path, suffix: str, folder: Path) -> Path:
    """Write the samples and beats into `folder`, as `dicrotic convert` does."""
    if suffix not in FORMATS:
        raise InputError(f"There is no such format; choose from {', '.join(FORMATS)}.")
    recording, channel = pick_channel(read_capture(capture))
    target = folder / f"{plain_name(capture.stem)}.{suffix}"
    files = write(target, recording, channel_beats(channel), channel).files
    if len(files) == 1:
        return files[0]
    bundle = target.with_suffix(".zip")
    with zipfile.ZipFile(bundle, "x", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, file.name)
    return bundle
