"""Translate a viper kernel to C99, fitted to one stage's initial state."""

from .source import Kernel, read_kernel
from .writer import Translation, translate

__all__ = ["Kernel", "Translation", "read_kernel", "translate"]
