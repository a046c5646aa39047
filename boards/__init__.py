"""Board profiles, their loader and the table of chips."""

from ..type_checks import explain_wrong_types
from .chips import CHIPS, Chip
from .loader import ProfileError, load, names
from .profile import Board

__all__ = ["CHIPS", "Board", "Chip", "ProfileError", "load", "names"]

explain_wrong_types(__name__)
