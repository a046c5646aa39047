"""MATLAB version 5 files."""

import re
from pathlib import Path
from typing import Any

from .export import Export, ascii_text, distinct, gap_spans

_MAX_NAME = 31


def write_mat(path: Path, export: Export) -> list[str]:
    """Write a structure for each channel under `signal`, and the beats beside it."""
    from scipy.io import savemat

    channels = export.recording.channels
    words = (re.sub(r"\W+", "_", ascii_text(each.name)).strip("_") for each in channels)
    fields = distinct((word if word[:1].isalpha() else f"ch{word}" for word in words), _MAX_NAME)
    variables: dict[str, Any] = {}
    if channels:
        variables["signal"] = {
            field: {
                "y": each.samples,
                "fs_hz": float(each.fs_hz),
                "unit": each.unit,
                "gaps_s": gap_spans(each.samples) / each.fs_hz,
            }
            for field, each in zip(fields, channels, strict=True)
        }
    else:
        variables["rr_s"] = export.rr_s
    if export.beats is not None:
        variables |= {"beat_times_s": export.beats.times_s, "rr_s": export.beats.intervals_s}
    with path.open("wb") as stream:
        savemat(stream, variables, oned_as="column", do_compression=True)
    return []
