"""The options for a user's own sketch or script, which several commands share."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from ...errors import InputError
from .unused_flags import warn_unused

_PANEL = "Your own program"
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t", "\\": "\\"}

LibrariesOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--libraries",
        metavar="DIR",
        help="A library, or a folder of libraries or modules. May be repeated.",
        rich_help_panel=_PANEL,
    ),
]
AckOption = Annotated[
    list[str] | None,
    typer.Option(
        "--ack",
        metavar="ADDRESS",
        help="Let another I2C part answer, such as a display at 0x3C. May be repeated.",
        rich_help_panel=_PANEL,
    ),
]
IntPinOption = Annotated[
    int | None,
    typer.Option(
        "--int-pin", min=0, help="The pin that the sensor's INT is on.", rich_help_panel=_PANEL
    ),
]
SendOption = Annotated[
    list[str] | None,
    typer.Option(
        "--send",
        metavar="SECONDS:TEXT",
        help=r"Serial input at a time; \n is a new line. May be repeated.",
        rich_help_panel=_PANEL,
    ),
]


def program_arguments(
    libraries: list[Path] | None, ack: list[str] | None, int_pin: int | None, send: list[str] | None
) -> dict[str, Any]:
    """Give those of the flags that were used, as arguments of `run_program` and `start_program`."""
    arguments: dict[str, Any] = {
        "libraries": libraries,
        "ack": ack and [_address(text) for text in ack],
        "int_pin": int_pin,
        "send": send and [_timed_text(text) for text in send],
    }
    return {name: value for name, value in arguments.items() if value not in (None, [])}


def warn_if_built(program: Path, libraries: list[Path] | None) -> None:
    """Say so where libraries come too late."""
    is_built = program.suffix.lower() in (".hex", ".elf")
    warn_unused({"--libraries": libraries}, is_built, "on a program that is already built")


def _address(text: str) -> int:
    try:
        return int(text, 10 if text.strip().isdecimal() else 16)
    except ValueError:
        raise InputError(f"--ack takes an address such as 0x3C, not {text!r}.") from None


def _timed_text(argument: str) -> tuple[float, str]:
    if not (found := re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*s?:(.+)", argument, re.DOTALL)):
        raise InputError(
            f"--send takes a time in seconds and a text, such as 1:x, not {argument!r}."
        )
    return float(found[1]), re.sub(r"\\([nrt\\])", lambda escape: _ESCAPES[escape[1]], found[2])
