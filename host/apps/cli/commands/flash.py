"""`dicrotic flash`."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import FirmwareOption, JsonOption
from ..output import print_json, progress_bar, say, warn


def flash(
    board: Annotated[str, typer.Option(help="A board's name, or a TOML profile of your own.")],
    port: Annotated[
        str | None, typer.Option(help="The board's port or URL; else the one port that fits.")
    ] = None,
    firmware: FirmwareOption = None,
    backups: Annotated[
        Path, typer.Option(metavar="DIR", help="Where to keep what flashing replaces.")
    ] = Path("dicrotic-backups"),
    as_json: JsonOption = False,
) -> None:
    """Install the firmware on a board, and test it there with golden vectors."""
    from ....board_tools.flashing import flash as flashing
    from ....toolchain.sources import firmware_folder, load_board

    profile, folder = load_board(board), firmware_folder(firmware)
    with progress_bar("Flashing") as move:
        result = flashing.flash(profile, folder, port, backups, move)
    if as_json:
        print_json(result)
    else:
        for path in result.backups:
            say(f"Kept a copy of what was there: {path}")
        done = "now holds" if result.written else "already held"
        say(f"{result.port} {done} the {result.board} firmware ({result.flash_bytes} bytes).")
        if result.bit_exact:
            say(f"Self-test passed: {result.samples} golden samples, bit-exact.", "bold green")
    if not result.bit_exact:
        warn(f"The self-test failed. {result.problem}")
        raise typer.Exit(1)
