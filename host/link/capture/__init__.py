"""Captures: a versioned header, then a board's frames as they were received."""

from .format import SUFFIX, is_capture
from .reader import CaptureReader, holds_digests, read_capture
from .writer import CaptureWriter

__all__ = [
    "SUFFIX",
    "CaptureReader",
    "CaptureWriter",
    "holds_digests",
    "is_capture",
    "read_capture",
]
