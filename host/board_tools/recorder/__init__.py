"""Record a board into a capture, whichever of three formats it speaks."""

from .meter import Progress
from .run import record

__all__ = ["Progress", "record"]
