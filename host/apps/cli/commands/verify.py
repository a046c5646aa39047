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
from ..unused_flags import warn_unused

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
        typer.Option(
            help="micropython (the default), pico, avr, armv6m, armv7emsp, rv32imc, xtensawin, "
            "or a board's port or URL."
        ),
    ] = None,
    board: BoardOption = None,
    seconds: Annotated[
        float | None, typer.Option(help="The calm run's length: 30 by default, or all of INPUT.")
    ] = None,
    fault: FaultOption = None,
    firmware: FirmwareOption = None,
    image: ImageOption = None,
    seed: SeedOption = 0,
    stress: Annotated[
        bool | None,
        typer.Option(
            "--stress/--no-stress",
            help="Add stress vectors and driver exercises. On, except with an INPUT or a port.",
            show_default=False,
        ),
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Fail too if a channel lost samples or found no beats.")
    ] = False,
    channel: ChannelOption = None,
    signal: SignalOption = None,
    fs_hz: RateOption = None,
    html: HtmlOption = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
    bench: BenchOptions = NO_BENCH_OPTIONS,
) -> None:
    """Run the firmware and check that the host computes the same, bit for bit."""
    from .... import verification
    from ....targets.simulation import EMULATED, SIMULATED, board_for, check_image, parse_faults
    from ....verification.channel_fitting import read_board_channels
    from ....verification.target_run import run_length_s

    check_html(html, force)
    check_image(target, image)
    on_port = bool(target) and target not in (*SIMULATED, *EMULATED)
    if on_port:
        bench.refuse("A real board")
    elif target in EMULATED and board:
        profile = board_for(target, board)
        if (own := profile.facts.architecture or "avr") != target:
            warn(f"The {profile.name} is an {own}, so this checks its chains but not its code.")
    stress = not (source or on_port) if stress is None else stress
    choices = {"--channel": channel, "--signal": signal, "--fs": fs_hz}
    warn_unused(choices, not source, "without an INPUT")
    warn_unused({"--force": force}, not html, "without --html")
    warn_unused({"--seed": seed}, on_port and not stress, "on a port without --stress")
    result = None
    notes: tuple[str, ...] = ()
    if source and not (target or seconds or fault or firmware or bench.given or stress):
        result = _recorded_digests(Path(source), board)
        warn_unused(choices | {"--seed": seed}, result is not None, "on a capture's own digests")
    if result is None:
        channels, notes = (
            read_board_channels(source, channel, signal, fs_hz) if source else ([], ())
        )
        for note in notes:
            warn(note)
        recording_s = max((len(each.samples) / each.fs_hz for each in channels), default=None)
        if seconds and recording_s and seconds > recording_s:
            warn(f"The INPUT ends after {recording_s:.1f} s, before --seconds {seconds:g}.")
        with progress_bar("Verifying") as move:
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
                stress=stress,
                count_branches=True,
            )
    if edits := result.scope.unused_edits:
        warn(f"This target and profile did not run, and so did not check: {', '.join(edits)}.")
    if html:
        from ...reports.pages.verification import verification_page

        write_html(verification_page(result, Path(source or "").name, notes), html, force)
    if as_json:
        print_json(_as_json(result))
    else:
        _show(result)
    if not result.bit_exact or (strict and not result.healthy):
        if as_json:
            warn(result.problem or " ".join(result.findings))
        raise typer.Exit(1)


def _recorded_digests(path: Path, board: str | None) -> "Verification | None":
    """Check a capture's own digests. Give None if its samples must be run anew instead."""
    from ....link.capture import holds_digests
    from ....verification import verify_capture
    from ....verification.checker import OtherKernelsError

    try:
        return verify_capture(path, board, count_branches=True) if holds_digests(path) else None
    except OtherKernelsError:
        warn(
            "Another release's kernels, or a project's, made this capture, so its samples run "
            "through today's; a project needs --project."
        )
        return None


def _as_json(result: "Verification") -> dict[str, Any]:
    from ...reports.sections.verification import ARRIVAL_LANDMARK, few_beats, readings

    totals = ("bit_exact", "samples", "beats", "gaps", "heart_rate_bpm", "problem", "mismatch")
    setting = ("target", "board", "sensor", "seconds", "sensor_checked", "lost_frames")
    of_channel = ("fs_hz", "measured_fs_hz", "samples", "checked_samples", "stages", "gaps_s")
    measured = ("measurements", "readings", "healthy", "findings", "scope", "mirror_notes")
    cautions = [note for section in readings(result.readings) for note in section.notes]
    return {key: getattr(result, key) for key in (*totals, *setting, *measured)} | {
        "cautions": [*cautions, *few_beats(result)],
        "arrival_landmark": None if result.readings.arrival_ms is None else ARRIVAL_LANDMARK,
        "channels": {
            name: {key: getattr(report, key) for key in of_channel}
            | {
                "beats": len(report.beats),
                "heart_rate_bpm": report.heart_rate_bpm,
                "distance": report.distance,
                "lost_percent": result.lost_percent[name],
                "unusable": [stretch._asdict() for stretch in report.beats.unusable],
            }
            for name, report in result.channels.items()
        },
    }


def _show(result: "Verification") -> None:
    from ...reports.sections.verification import agreement, health, sections, setting

    say(f"{setting(result)}: {result.seconds:.0f} s\n")
    print_sections(sections(result))
    if result.bit_exact:
        say(f"\nBit-exact: {agreement(result)}", "bold green")
    else:
        say(f"\nNot bit-exact. {result.problem}", "bold red")
    if not result.healthy:
        say(health(result), "bold yellow")
