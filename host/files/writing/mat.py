"""MATLAB version 5 files."""

import os
import re
import struct
import tempfile
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np

from .export import PIECE, Export, ascii_text, distinct, gap_spans

_MAX_NAME = 31
_HEADER_BYTES = 128
_TAG = struct.Struct("=II")
_COMPRESSED = 15


class _Uncopied(np.ndarray):
    """SciPy writes `tobytes()`, which would copy all the samples."""

    def tobytes(self, order: Any = "C") -> Any:
        return np.ravel(self, order).data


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
                "y": np.ascontiguousarray(each.samples).view(_Uncopied),
                "fs_hz": float(each.fs_hz),
                "unit": each.unit,
                "gaps_s": gap_spans(each.samples) / each.fs_hz,
            }
            for field, each in zip(fields, channels, strict=True)
        }
    else:
        variables["rr_s"] = export.rr_s
        if export.recording.rr_times_s is not None:
            variables["time_s"] = export.recording.rr_times_s
    if export.beats is not None:
        variables |= {"beat_times_s": export.beats.times_s, "rr_s": export.beats.intervals_s}
    with tempfile.TemporaryFile(dir=path.parent) as plain, path.open("wb") as packed:
        savemat(plain, variables, oned_as="column")
        plain.seek(0)
        _compress(plain, packed)
    return []


def _compress(plain: IO[bytes], packed: IO[bytes]) -> None:
    """Pack each variable a piece at a time. SciPy would hold three copies of it."""
    packed.write(plain.read(_HEADER_BYTES))
    while tag := plain.read(_TAG.size):
        left, start, packer = _TAG.unpack(tag)[1], packed.tell(), zlib.compressobj()
        packed.write(tag + packer.compress(tag))
        while left and (piece := plain.read(min(left, PIECE))):
            packed.write(packer.compress(piece))
            left -= len(piece)
        packed.write(packer.flush())
        size = packed.tell() - start - _TAG.size
        packed.seek(start)
        packed.write(_TAG.pack(_COMPRESSED, size))
        packed.seek(size, os.SEEK_CUR)
