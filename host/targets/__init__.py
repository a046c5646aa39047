"""Open a board by the name of its target: a simulated one, or a port."""

from .simulation import simulate

__all__ = ["simulate"]
