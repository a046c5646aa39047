"""Viper's pointer types by name, and the buffer that `ptr32` points into.

Inside viper code the compiler supplies the types. These stand-ins serve where the same code runs
as bytecode, and viper.pyi describes them to mypy.
"""

from array import array


def ptr32(buffer: object) -> object:
    """Stand in for a viper cast."""
    return buffer


ptr16 = ptr8 = ptr32


def words(count: int) -> "array[int]":
    """Make a zeroed buffer of signed 32-bit words."""
    # Making it from `bytes` would need the room twice.
    buffer = array("i", range(count))
    for i in range(count):
        buffer[i] = 0
    return buffer
