"""Open a board by the name of its target: a simulated one, or a port."""

from ..type_checks import explain_wrong_types
from .simulation import simulate

__all__ = ["simulate"]

explain_wrong_types(__name__)
