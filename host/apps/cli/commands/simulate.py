"""`dicrotic simulate`."""

import math
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from ....errors import InputError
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
from ..program_options import (
    AckOption,
    IntPinOption,
    LibrariesOption,
    SendOption,
    program_arguments,
    warn_if_built,
)

# With no end given, faults without a start fall within this time.
_FAULT_SPAN_S = 60


@with_bench_options
def simulate(
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PROGRAM] [INPUT]",
            help="Your sketch or script, else our firmware; a recording, else a simulated subject.",
        ),
    ] = None,
    target: Annotated[
        str | None, typer.Option(help="micropython (the default), pico or avr.")
    ] = None,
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
    libraries: LibrariesOption = None,
    ack: AckOption = None,
    int_pin: IntPinOption = None,
    send: SendOption = None,
    as_json: JsonOption = False,
    bench: BenchOptions = NO_BENCH_OPTIONS,
) -> None:
    """Offer a virtual board, with our firmware or your own program, on a pty or a TCP port."""
    from ....hw_sim.targets.board import FirmwareCrashError, SimulatedBoard
    from ....programs import is_program, start_program
    from ....programs.running import program_subject
    from ....targets import simulation
    from ....verification import channel_fitting
    from ....verification.target_run import run_length_s
    from ....virtual import VirtualPort

    program, source = _program_and_input([*sources] if sources else [], is_program)
    own = program_arguments(libraries, ack, int_pin, send)
    if program and (target or board or firmware or image):
        raise InputError(
            "A program replaces our firmware; leave out --target, --board, --firmware and --image."
        )
    if own and not program:
        raise InputError("--libraries, --ack, --int-pin and --send need a PROGRAM; name one.")
    if program:
        warn_if_built(Path(program), libraries)
    recorded = {}
    if source:
        channels, notes = channel_fitting.read_board_channels(source, channel, signal, fs_hz)
        recorded = channel_fitting.by_signal(channels)
        for note in notes:
            warn(note)
    elif channel or signal or fs_hz:
        warn("--channel, --signal and --fs have no effect without INPUT.")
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
    simulated: SimulatedBoard
    try:
        if program:
            target, name = "program", Path(program).resolve().name
            subject = program_subject(recorded, bench.subject(), seed)
            simulated = start_program(
                program, subject, sensor=bench.sensor, faults=faults, seed=seed, **own
            )
        else:
            target = target or "micropython"
            profile = bench.fitted(simulation.board_for(target, board))
            name = profile.name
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
                print_json({"port": port.url, "target": target, "board": name})
            else:
                say(f"A virtual {name} waits on {port.url}; Ctrl-C stops it.")
            sys.stdout.flush()
            port.wait(length_s or math.inf)
    except FirmwareCrashError as crash:
        warn(f"The firmware stopped. {crash}")
        raise typer.Exit(1) from crash


def _program_and_input(
    paths: list[str], is_program: Callable[[str], bool]
) -> tuple[str | None, str | None]:
    program = paths.pop(0) if paths and is_program(paths[0]) else None
    if len(paths) > 1:
        raise InputError("Give at most a program and then one recording.")
    return program, paths[0] if paths else None
