"""A user's MicroPython script, run by CPython with stand-ins for the board's modules."""

from .board import ScriptBoard

__all__ = ["ScriptBoard"]
