"""Board profiles, their loader and the table of chips."""

from .chips import CHIPS, Chip
from .loader import ProfileError, load, names
from .profile import Board

__all__ = ["CHIPS", "Board", "Chip", "ProfileError", "load", "names"]
