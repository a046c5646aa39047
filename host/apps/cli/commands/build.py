"""`dicrotic build`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ....errors import InputError
from ..options import FirmwareOption, ForceOption, JsonOption
from ..output import print_json, print_table, say, warn
from ..unused_edits import warn_of_unused_edits
from ..unused_flags import warn_unused

if TYPE_CHECKING:
    from ....toolchain.building import Build


def build(
    board: Annotated[
        str, typer.Option("--board", help="A board's name, or a TOML profile of your own.")
    ],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", help="Write an ATmega's .hex, or a folder of MicroPython."),
    ] = None,
    library: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the kernels as a C library for Arduino."),
    ] = None,
    firmware: FirmwareOption = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Build a board's firmware, and check its size against the profile's budget."""
    from ....atomic import atomic_path
    from ....toolchain.avr.arduino import arduino_library
    from ....toolchain.building import SPARE_HEAP_SHARE, build_firmware
    from ....toolchain.pins import check_pins
    from ....toolchain.sources import firmware_folder, load_board

    profile, folder = load_board(board), firmware_folder(firmware)
    warn_unused({"--force": force}, not output and not library, "without -o or --library")
    check_pins(profile)
    if library:
        texts = arduino_library(profile, folder)
        _write_folder(library, {path: text.encode() for path, text in texts.items()}, force)
        warn(f"Wrote the C library to {library}.")
    result = build_firmware(profile, folder)
    if firmware:
        warn_of_unused_edits(profile, folder, firmware)
    if output and not result.problem:
        if isinstance(result.product, bytes):
            with atomic_path(output, force) as draft:
                draft.write_bytes(result.product)
        else:
            _write_folder(output, result.product, force)
        warn(f"Wrote {output}.")
    if as_json:
        shown = {
            name: value for name, value in vars(result).items() if name not in ("product", "remedy")
        }
        print_json(shown | {"within_budget": not result.problem, "problem": result.problem})
    else:
        _show(result)
    if result.problem:
        warn(result.problem)
        raise typer.Exit(1)
    spare = 1 - result.ram_bytes / profile.facts.ram_bytes
    if profile.family == "micropython" and spare < SPARE_HEAP_SHARE:
        warn(f"Only {spare:.0%} of the usual heap is spare; if it does not start, drop a feature.")


def _show(result: "Build") -> None:
    say(f"{result.board} ({result.chip})\n")
    rows = (
        ("flash", result.flash_bytes, result.flash_budget_bytes or "none"),
        ("RAM", result.ram_bytes, result.ram_budget_bytes or "none"),
    )
    print_table(rows, ("", "bytes", "budget"))
    if result.stack_bytes:
        say(f"\nThe RAM includes {result.stack_bytes} bytes for the deepest possible stack.")


def _write_folder(folder: Path, files: Mapping[str, bytes], force: bool) -> None:
    from ....atomic import atomic_path, check_writable

    try:
        for name in files:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            check_writable(folder / name, force)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written ({error.strerror}); choose another folder."
        ) from error
    for name, content in files.items():
        with atomic_path(folder / name, force) as draft:
            draft.write_bytes(content)
