"""Recordings in and out: one reader for every format."""

from .reading import read, read_channel

__all__ = ["read", "read_channel"]
