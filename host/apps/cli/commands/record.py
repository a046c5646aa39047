"""`dicrotic record`."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from rich.console import Console
from rich.live import Live
from rich.text import Text

from ....errors import InputError
from ..options import BoardOption, ForceOption, JsonOption, RateOption, SignalOption
from ..output import print_json, say, warn
from ..unused_flags import warn_unused

if TYPE_CHECKING:
    from ....board_tools.recorder import Progress
    from ....link.ports import Port


def record(
    port: Annotated[
        str, typer.Argument(metavar="PORT_OR_URL", help="A port, a pyserial URL or a target.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The capture to write (.dcap).")],
    seconds: Annotated[float | None, typer.Option(help="Stop then; else at Ctrl-C.")] = None,
    speaks: Annotated[
        Literal["auto", "frames", "legacy", "text"],
        typer.Option("--format", help="Our frames, the original recorder's, or lines of numbers."),
    ] = "auto",
    baud: Annotated[
        int | None, typer.Option(min=300, help="The port's speed; else the board's, or 115200.")
    ] = None,
    board: BoardOption = None,
    columns: Annotated[
        str | None, typer.Option(help="What a sketch's numbers are, such as time,red,ir.")
    ] = None,
    signal: SignalOption = None,
    fs_hz: RateOption = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Record a board into a capture that survives a crash or a pulled cable."""
    from ....board_tools import recorder

    with (
        closing(_open(port, board, baud, seconds)) as opened,
        Live(Text("Waiting for the board"), console=Console(stderr=True), transient=True) as live,
    ):
        result = recorder.record(
            opened,
            output,
            seconds=seconds,
            speaks=speaks,
            fs_hz=fs_hz,
            columns=columns,
            signal=signal,
            force=force,
            source_name=port,
            show=lambda progress: live.update(Text(_describe(progress, "Recorded"))),
        )
    for note in result.notes:
        warn(note)
    if as_json:
        keys = ("seconds", "samples", "gaps", "channels", "trouble", "complete", "notes")
        print_json({"file": output} | {key: getattr(result, key) for key in keys})
    else:
        say(_describe(result, f"{output} holds"))
    if not result.complete:
        warn("Samples are missing; check the cable, then the board with dicrotic doctor.")
        raise typer.Exit(1)


def _open(port: str, board: str | None, baud: int | None, seconds: float | None) -> "Port":
    from ....targets import simulate
    from ....targets.serial_board import open_serial
    from ....targets.simulation import SIMULATED
    from ....toolchain.sources import load_board

    if port not in SIMULATED:
        return open_serial(port, load_board(board) if board else None, baud)
    warn_unused({"--baud": baud}, True, "on a simulated board")
    if seconds is None:
        raise InputError("A simulated board runs as fast as it can; give --seconds.")
    return simulate(port, board)


def _describe(progress: "Progress", lead: str) -> str:
    lines = [f"{lead} {progress.seconds:.0f} s"]
    for name, channel in progress.channels.items():
        rate = ""
        if channel.heart_rate_bpm:
            rate = f"about {channel.heart_rate_bpm:.0f} bpm from {channel.intervals} intervals, "
        lines.append(
            f"{name.upper()}: {channel.measured_fs_hz:.2f} Hz ({channel.fs_hz:g} nominal), "
            f"{rate}{channel.quality}; gaps: {channel.gaps}, lost: {channel.lost_percent:.1f} %"
        )
    return "\n".join([*lines, *filter(None, [progress.trouble])])
