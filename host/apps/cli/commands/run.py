"""`dicrotic run`."""

from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ....errors import InputError
from ..bench_options import NO_BENCH_OPTIONS, BenchOptions, with_bench_options
from ..options import (
    ChannelOption,
    FaultOption,
    ForceOption,
    JsonOption,
    RateOption,
    SeedOption,
    SignalOption,
)
from ..output import print_json, printable, progress_bar, say, warn
from ..program_options import (
    AckOption,
    IntPinOption,
    LibrariesOption,
    SendOption,
    program_arguments,
    warn_if_built,
)
from ..reporting import HtmlOption, check_html, print_sections, write_html
from ..unused_flags import warn_unused

if TYPE_CHECKING:
    from ....programs import ProgramRun

_SHOWN_LINES = 2000


def _pattern(words: str) -> Any:
    return typer.Option(metavar="REGEX", help=words, rich_help_panel="Scoring")


def _limit(words: str) -> Any:
    return typer.Option(min=0, help=words, rich_help_panel="Limits: exit 1 unless all are met")


@with_bench_options
def run(
    program: Annotated[
        Path,
        typer.Argument(
            metavar="PROGRAM", help="A sketch, a .hex or .elf for an Uno or Nano, or a main.py."
        ),
    ],
    source: Annotated[
        str | None,
        typer.Argument(metavar="[INPUT]", help="A recording to play; else a simulated subject."),
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(help="How long to run: 30 by default, or all of INPUT.")
    ] = None,
    fault: FaultOption = None,
    seed: SeedOption = 0,
    patience: Annotated[
        float, typer.Option(help="Call it a hang after this many silent seconds.")
    ] = 10,
    libraries: LibrariesOption = None,
    ack: AckOption = None,
    int_pin: IntPinOption = None,
    send: SendOption = None,
    beat_pattern: Annotated[str | None, _pattern("Matches a line that reports a beat.")] = None,
    rate_pattern: Annotated[str | None, _pattern("Its first group is a rate in bpm.")] = None,
    spo2_pattern: Annotated[str | None, _pattern("Its first group is an SpO2 in %.")] = None,
    warm_up: Annotated[
        float | None,
        typer.Option(help="Seconds before scoring begins; 10.", rich_help_panel="Scoring"),
    ] = None,
    max_rate_error: Annotated[float | None, _limit("The mean absolute error, in bpm.")] = None,
    max_spo2_error: Annotated[float | None, _limit("The mean absolute error, in points.")] = None,
    min_beat_f1: Annotated[float | None, _limit("In %.")] = None,
    min_coverage: Annotated[float | None, _limit("The time with a rate, in %.")] = None,
    max_first_reading: Annotated[float | None, _limit("In seconds.")] = None,
    max_samples_lost: Annotated[int | None, _limit("To a full FIFO.")] = None,
    max_findings: Annotated[int | None, _limit("Of any kind.")] = None,
    channel: ChannelOption = None,
    signal: SignalOption = None,
    fs_hz: RateOption = None,
    trace: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the I2C traffic as JSON Lines.")
    ] = None,
    quiet: Annotated[bool, typer.Option("--quiet", help="Leave the program's output out.")] = False,
    html: HtmlOption = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
    bench: BenchOptions = NO_BENCH_OPTIONS,
) -> None:
    """Run your own sketch or script against the simulated sensor, and judge what it prints."""
    from ....atomic import atomic_path, check_writable
    from ....programs import run_program
    from ....verification.channel_fitting import read_board_channels

    check_html(html, force)
    if trace:
        check_writable(trace, force)
        if trace.resolve() in [Path(each).resolve() for each in (program, source, html) if each]:
            raise InputError(f"--trace would overwrite {trace}; choose another name.")
    channels, notes = read_board_channels(source, channel, signal, fs_hz) if source else ([], ())
    for note in notes:
        warn(note)
    warn_unused(
        {"--channel": channel, "--signal": signal, "--fs": fs_hz}, not source, "without INPUT"
    )
    warn_unused({"--force": force}, not (html or trace), "without --html or --trace")
    warn_if_built(program, libraries)
    with progress_bar("Running") as move:
        result = run_program(
            program,
            channels,
            subject=bench.subject(),
            sensor=bench.sensor,
            seconds=seconds,
            faults=fault or (),
            seed=seed,
            beat_pattern=beat_pattern,
            rate_pattern=rate_pattern,
            spo2_pattern=spo2_pattern,
            warm_up_s=warm_up,
            patience_s=patience,
            trace=trace is not None,
            labels=source,
            progress=move,
            **program_arguments(libraries, ack, int_pin, send),
        )
    failures = result.failures(
        max_rate_error_bpm=max_rate_error,
        max_spo2_error_percent=max_spo2_error,
        min_beat_f1_percent=min_beat_f1,
        min_coverage_percent=min_coverage,
        max_first_reading_s=max_first_reading,
        max_samples_lost=max_samples_lost,
        max_findings=max_findings,
    )
    if as_json:
        keys = [each.name for each in fields(result) if each.name not in ("rates", "trace")]
        print_json({key: getattr(result, key) for key in keys} | {"failures": failures})
    else:
        _show(result, quiet)
    if trace and result.trace:
        with atomic_path(trace, force) as draft:
            result.trace.save(draft)
        warn(f"Wrote {trace}.")
    if html:
        from ...reports.pages.program import program_page

        write_html(program_page(result, failures), html, force)
    for failure in failures:
        warn(failure)
    if failures:
        raise typer.Exit(1)


def _show(result: "ProgramRun", quiet: bool) -> None:
    from ...reports.sections.program import sections, setting

    lines = [] if quiet else [f"{line.time_s:8.3f}  {line.text}" for line in result.lines]
    if (hidden := len(lines) - _SHOWN_LINES) > 0:
        lines[_SHOWN_LINES // 2 : -_SHOWN_LINES // 2] = [f"({hidden:,} more lines; see --json)"]
    if lines:
        print(printable("\n".join(lines)), end="\n\n")
    say(f"{setting(result)}\n")
    print_sections(sections(result))
