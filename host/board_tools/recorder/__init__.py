"""Record a board into a capture, whichever of three formats it speaks."""

from .loop import record
from .meter import Progress

__all__ = ["Progress", "record"]
