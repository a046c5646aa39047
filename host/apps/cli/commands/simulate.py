"""`dicrotic simulate`."""

import math
import sys
from contextlib import suppress
from typing import Annotated

import typer

from ..bench_options import NO_BENCH_OPTIONS, BenchOptions, with_bench_options
from ..options import (
    BoardOption,
    ChannelOption,
    FaultOption,
    FirmwareOption,
    ImageOption,
    JsonOption,
    RateOption,
    SeedOption,
    SignalOption,
)
from ..output import print_json, say, warn

# With no end given, faults without a start fall within this time.
_FAULT_SPAN_S = 60


@with_bench_options
def simulate(
    source: Annotated[
        str | None,
        typer.Argument(metavar="[INPUT]", help="A recording to play; else a simulated subject."),
    ] = None,
    target: Annotated[str, typer.Option(help="micropython, pico or avr.")] = "micropython",
    board: BoardOption = None,
    tcp: Annotated[
        int | None,
        typer.Option(metavar="PORT", help="Listen on this loopback port (0: any), not on a pty."),
    ] = None,
    speed: Annotated[float, typer.Option(help="How many times faster than real time.")] = 1,
    seconds: Annotated[
        float | None, typer.Option(help="Stop at this simulated time; else with INPUT or Ctrl-C.")
    ] = None,
    fault: FaultOption = None,
    firmware: FirmwareOption = None,
    image: ImageOption = None,
    seed: SeedOption = 0,
    channel: ChannelOption = None,
    signal: SignalOption = None,
    fs_hz: RateOption = None,
    as_json: JsonOption = False,
    bench: BenchOptions = NO_BENCH_OPTIONS,
) -> None:
    """Offer a virtual board on a pty or a TCP port, to any serial program."""
    from ....hw_sim.targets.board import FirmwareCrashError
    from ....targets import simulation
    from ....verification import channel_fitting
    from ....verification.target_run import run_length_s
    from ....virtual import VirtualPort

    recorded = {}
    if source:
        channels, notes = channel_fitting.read_board_channels(source, channel, signal, fs_hz)
        recorded = channel_fitting.by_signal(channels)
        for note in notes:
            warn(note)
    length_s = channel_fitting.duration_s(recorded) if recorded else None
    if seconds is not None:
        length_s = run_length_s(seconds, length_s)
    faults = [
        each
        for text in fault or ()
        for each in simulation.parse_faults(
            [text], length_s or (math.inf if "@" in text else _FAULT_SPAN_S), seed
        )
    ]
    profile = bench.fitted(simulation.board_for(target, board))
    try:
        simulated = simulation.simulate(
            target,
            channel_fitting.fitted_board(profile, recorded) if recorded else profile,
            channel_fitting.subject_for(recorded, bench.subject(), seed),
            faults=faults,
            seed=seed,
            firmware=firmware,
            image=image,
        )
        with VirtualPort(simulated, speed=speed, tcp_port=tcp) as port, suppress(KeyboardInterrupt):
            if as_json:
                print_json({"port": port.url, "target": target, "board": profile.name})
            else:
                say(f"A virtual {profile.name} waits on {port.url}; Ctrl-C stops it.")
            sys.stdout.flush()
            port.wait(length_s or math.inf)
    except FirmwareCrashError as crash:
        warn(f"The firmware stopped. {crash}")
        raise typer.Exit(1) from crash
