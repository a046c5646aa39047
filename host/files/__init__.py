"""Recordings in and out: one reader for every format."""

from ..type_checks import explain_wrong_types
from .choosing import pick_channel
from .reading import find_recordings, read, read_channel

__all__ = ["find_recordings", "pick_channel", "read", "read_channel"]

explain_wrong_types(__name__)
