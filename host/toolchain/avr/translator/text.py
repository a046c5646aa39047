"""Spell names, numbers and comments in C."""

import textwrap

from .spans import AVR_INT, single

INDENT = "    "
_LINE_WIDTH = 100
# C's words and C++'s, since a sketch includes the state's header, and those that we use.
_RESERVED = """
    asm auto bool case catch char const default delete do double enum explicit extern false float
    friend goto inline int linux long mutable namespace new operator private protected public
    register restrict short signed sizeof static struct switch template this throw true typedef
    typeof union unix unsigned using virtual void volatile floor_div floor_mod memset NULL
"""


def c_name(name: str) -> str:
    """Drop the leading underscore, which C reserves, and step around keywords."""
    name = name.lstrip("_")
    if not name[:1].isalpha():
        return f"n{name}"
    return f"{name}_" if name in _RESERVED.split() else name


def c_number(value: int) -> str:
    """Spell a value. Past 16 bits it is long, so that an AVR never takes it as unsigned."""
    is_mask = value >= 0xFF and (value.bit_count() == 1 or (value + 1).bit_count() == 1)
    digits = f"0x{value:X}" if is_mask and value != 256 else str(value)
    return digits if single(abs(value)).within(AVR_INT) else f"{digits}L"


def c_comment(text: str) -> list[str]:
    """Make the lines of a comment."""
    lines = text.replace("*/", "* /").replace("/*", "/ *").splitlines()
    if len(lines) == 1:
        return [f"/* {lines[0]} */"]
    return ["/*", *(f" * {line}".rstrip() for line in lines), " */"]


def indented(lines: list[str]) -> list[str]:
    """Move lines one level in."""
    return [line and INDENT + line for line in lines]


def c_list(values: tuple[int, ...]) -> list[str]:
    """Make the lines of an array's initialiser."""
    return indented(textwrap.wrap(", ".join(map(c_number, values)), _LINE_WIDTH - len(INDENT)))
