"""`dicrotic monitor`."""

import signal as signals
import socket
import sys
import threading
import webbrowser
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ..bench_options import NO_BENCH_OPTIONS, BenchOptions, with_bench_options
from ..options import (
    BoardOption,
    ChannelOption,
    FirmwareOption,
    ImageOption,
    JsonOption,
    RateOption,
    SeedOption,
    SignalOption,
)
from ..output import print_json, say, warn
from ..program_options import (
    AckOption,
    IntPinOption,
    LibrariesOption,
    SendOption,
    program_arguments,
)

if TYPE_CHECKING:
    from ...monitor.server import Server


@with_bench_options
def monitor(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="[PORT|URL|FILE|PROGRAM]",
            help="A port, a pyserial URL, a recording, a target, or your own sketch or script; "
            "else the simulated board.",
        ),
    ] = None,
    played: Annotated[
        str | None,
        typer.Argument(metavar="[INPUT]", help="A recording to play to PROGRAM's sensor."),
    ] = None,
    folder: Annotated[
        Path,
        typer.Option(metavar="DIR", help="Where recordings, measurements and snapshots are kept."),
    ] = Path("recordings"),
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any but loopback needs a token.")
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The page's TCP port; 0 picks a free one.")
    ] = 8642,
    token: Annotated[bool, typer.Option("--token", help="Need a token on loopback too.")] = False,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
    speed: Annotated[
        float, typer.Option(help="Run a simulation or a file at this multiple of real time.")
    ] = 1,
    norms: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your table of means by age and sex.")
    ] = None,
    spo2_calibration: Annotated[
        str | None, typer.Option(metavar="A,B,C", help="The curve SpO2 = A + B*R + C*R*R.")
    ] = None,
    board: BoardOption = None,
    firmware: FirmwareOption = None,
    image: ImageOption = None,
    seed: SeedOption = 0,
    speaks: Annotated[
        Literal["auto", "frames", "legacy", "text"],
        typer.Option("--format", help="What a port speaks, as for record."),
    ] = "auto",
    baud: Annotated[
        int | None, typer.Option(min=300, help="A port's speed, as for record.")
    ] = None,
    columns: Annotated[str | None, typer.Option(help="A sketch's numbers, as for record.")] = None,
    channel: ChannelOption = None,
    signal: SignalOption = None,
    fs_hz: RateOption = None,
    libraries: LibrariesOption = None,
    ack: AckOption = None,
    int_pin: IntPinOption = None,
    send: SendOption = None,
    as_json: JsonOption = False,
    bench: BenchOptions = NO_BENCH_OPTIONS,
) -> None:
    """Watch a board live in a local web page, until Ctrl-C."""
    from ....analysis import read_norms
    from ....oximetry.calibration import checked_terms
    from ....toolchain.sources import load_board
    from ...monitor.board_thread import BoardThread
    from ...monitor.choices import GIVEN, SIMULATOR
    from ...monitor.server import Server
    from ...monitor.settings import Settings

    settings = Settings(
        folder=folder,
        source=source,
        board=load_board(board) if board else None,
        firmware=firmware,
        image=image,
        seed=seed,
        sensor=bench.sensor,
        subject=bench.subject(),
        speed=speed,
        norms=read_norms(norms) if norms else (),
        spo2_calibration=None if spo2_calibration is None else checked_terms(spo2_calibration),
        speaks=speaks,
        baud=baud,
        columns=columns,
        channel=channel,
        signal=signal,
        fs_hz=fs_hz,
        played=played,
        program_arguments=program_arguments(libraries, ack, int_pin, send),
    )
    with (
        closing(BoardThread(settings)) as board_thread,
        Server(board_thread, host, port, token) as server,
    ):
        for note in board_thread.connect(GIVEN if source else SIMULATOR):
            warn(note)
        signals.signal(signals.SIGTERM, signals.default_int_handler)
        with suppress(KeyboardInterrupt):
            _announce(server, host, board_thread.library.folder, as_json)
            if browser:
                # A browser that lives in the terminal would not return.
                threading.Thread(target=webbrowser.open, args=[server.url()], daemon=True).start()
            server.serve_forever()


def _announce(server: "Server", host: str, folder: Path, as_json: bool) -> None:
    from ...monitor.guards import is_loopback

    url = server.url(socket.gethostname())
    if not is_loopback(host):
        warn(
            "The page is open to the network, unencrypted, for anyone who has its token. If a "
            "phone cannot find the name in the address, put this computer's IP address there."
        )
    if as_json:
        print_json({"url": url, "folder": folder})
    else:
        say(f"The monitor is at {url} and saves in {folder}. Ctrl-C ends it.")
    sys.stdout.flush()
