"""`dicrotic verify`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..bench_options import NO_BENCH_OPTIONS, BenchOptions, with_bench_options
from ..options import (
    BoardOption,
    ChannelOption,
    FaultOption,
    FirmwareOption,
    ForceOption,
    ImageOption,
    JsonOption,
    RateOption,
    SeedOption,
    SignalOption,
)
from ..output import print_json, progress_bar, say, warn
from ..reporting import HtmlOption, check_html, print_sections, write_html

if TYPE_CHECKING:
    from ....verification import Verification


@with_bench_options
def verify(
    source: Annotated[
        str | None,
        typer.Argument(metavar="[INPUT]", help="A recording or capture; else a simulated subject."),
    ] = None,
    target: Annotated[
        str | None,
        typer.Option(help="micropython (the default), pico, avr, or a board's port or URL."),
    ] = None,
    board: BoardOption = None,
    seconds: Annotated[
        float | None, typer.Option(help="How long to run: 30 by default, or all of INPUT.")
    ] = None,
    fault: FaultOption = None,
    firmware: FirmwareOption = None,
    image: ImageOption = None,
    seed: SeedOption = 0,
    channel: ChannelOption = None,
    signal: SignalOption = None,
    fs_hz: RateOption = None,
    html: HtmlOption = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
    bench: BenchOptions = NO_BENCH_OPTIONS,
) -> None:
    """Run the firmware and prove that the host computes the same, bit for bit."""
    from .... import verification
    from ....targets.simulation import SIMULATED, board_for, parse_faults
    from ....verification.channel_fitting import read_board_channels
    from ....verification.target_run import run_length_s

    check_html(html, force)
    if target and target not in SIMULATED:
        bench.refuse("A real board")
    result = None
    notes: tuple[str, ...] = ()
    if source and not (target or seconds or fault or firmware or bench.given):
        result = _recorded_proof(Path(source), board)
    if result is None:
        channels, notes = (
            read_board_channels(source, channel, signal, fs_hz) if source else ([], ())
        )
        for note in notes:
            warn(note)
        recording_s = max((len(each.samples) / each.fs_hz for each in channels), default=None)
        with progress_bar("Streaming") as move:
            result = verification.verify(
                *channels,
                target=target or "micropython",
                board=bench.fitted(board_for(target or "", board)) if bench.sensor else board,
                seconds=seconds,
                faults=parse_faults(fault or (), run_length_s(seconds, recording_s), seed),
                seed=seed,
                subject=bench.subject() if bench.given else None,
                firmware=firmware,
                image=image,
                progress=lambda done, total, beats: move(done, total, f"♥ {beats}"),
            )
    if html:
        from ...reports.pages.verification import verification_page

        write_html(verification_page(result, Path(source or "").name, notes), html, force)
    if as_json:
        print_json(_as_json(result))
    else:
        _show(result)
    if not result.bit_exact:
        if as_json:
            warn(str(result.problem))
        raise typer.Exit(1)


def _recorded_proof(path: Path, board: str | None) -> "Verification | None":
    """Check a capture's own digests. Give None if its samples must be run anew instead."""
    from ....link.capture import holds_digests
    from ....verification import verify_capture
    from ....verification.checker import OtherKernelsError

    try:
        return verify_capture(path, board) if holds_digests(path) else None
    except OtherKernelsError:
        warn("Another release's kernels made this capture, so its samples run through today's.")
        return None


def _as_json(result: "Verification") -> dict[str, Any]:
    from ...reports.sections.verification import readings

    totals = ("bit_exact", "samples", "beats", "gaps", "heart_rate_bpm", "problem", "mismatch")
    setting = ("target", "board", "sensor", "seconds", "sensor_checked", "lost_frames")
    of_channel = ("fs_hz", "measured_fs_hz", "samples", "checked_samples", "stages", "gaps_s")
    measured = ("measurements", "readings")
    return {key: getattr(result, key) for key in (*totals, *setting, *measured)} | {
        "cautions": [note for section in readings(result.readings) for note in section.notes],
        "channels": {
            name: {key: getattr(report, key) for key in of_channel}
            | {
                "beats": len(report.beats),
                "heart_rate_bpm": report.heart_rate_bpm,
                "distance": report.distance,
            }
            for name, report in result.channels.items()
        },
    }


def _show(result: "Verification") -> None:
    from ...reports.sections.verification import proof, sections, setting

    say(f"{setting(result)}: {result.seconds:.0f} s\n")
    print_sections(sections(result))
    if result.bit_exact:
        say(f"\nBit-exact: {proof(result)}", "bold green")
    else:
        say(f"\nNot bit-exact. {result.problem}", "bold red")
