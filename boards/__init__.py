"""Board profiles and their loader."""

from .loader import ProfileError, load, names
from .profile import Board

__all__ = ["Board", "ProfileError", "load", "names"]
