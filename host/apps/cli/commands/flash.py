"""`dicrotic flash`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..options import FirmwareOption, JsonOption
from ..output import print_json, progress_bar, say, warn
from ..unused_edits import warn_of_unused_edits

if TYPE_CHECKING:
    from ....board_tools.flashing.trial_stream import TrialStream


def flash(
    board: Annotated[
        str | None,
        typer.Option(help="A board's name, or a TOML profile of your own; else the one found."),
    ] = None,
    port: Annotated[
        str | None, typer.Option(help="The board's port or URL; else the one port that fits.")
    ] = None,
    firmware: FirmwareOption = None,
    backups: Annotated[
        Path, typer.Option(metavar="DIR", help="Where to keep what flashing replaces.")
    ] = Path("dicrotic-backups"),
    as_json: JsonOption = False,
) -> None:
    """Install the firmware on a board, test it there, and stream from its sensors."""
    from ....board_tools.flashing import flash as flashing
    from ....toolchain.sources import firmware_folder, load_board

    profile, folder = None if board is None else load_board(board), firmware_folder(firmware)
    with progress_bar("Flashing") as move:
        result = flashing.flash(profile, folder, port, backups, move, warn)
    if firmware:
        warn_of_unused_edits(profile or load_board(result.board), folder, firmware)
    if as_json:
        print_json(result)
    elif result.flash_bytes:
        for path in result.backups:
            say(f"Kept a copy of what was there: {path}")
        done = "now holds" if result.written else "already held"
        say(f"{result.port} {done} the {result.board} firmware ({result.flash_bytes} bytes).")
        if result.bit_exact:
            say(f"Self-test passed: {result.samples} stress samples, bit-exact.", "bold green")
        if result.stream and result.stream.samples:
            _show_stream(result.stream)
    if result.stream and result.stream.sensor_trouble:
        warn(result.stream.sensor_trouble)
    if result.problem:
        warn(result.problem if result.bit_exact else f"The self-test failed. {result.problem}")
        raise typer.Exit(1)


def _show_stream(stream: "TrialStream") -> None:
    counts = " and ".join(f"{count} {name.upper()}" for name, count in stream.samples.items())
    sensor = f" The pulse sensor is a {stream.sensor}." if stream.sensor else ""
    lost = "" if stream.problem else ", and lost none"
    say(f"Streamed {counts} samples in {stream.seconds:g} s{lost}.{sensor}")
