"""The `avr` target: a real avr-gcc binary under yasimavr, on a bench."""

from .board import EMULATED_AS, AvrBoard

__all__ = ["EMULATED_AS", "AvrBoard"]
