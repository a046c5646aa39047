"""`dicrotic verify`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...recording import Channel, Signal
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
from ..output import print_json, print_table, progress_bar, say, warn

if TYPE_CHECKING:
    from ...verification import ChannelReport, Verification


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
    as_json: JsonOption = False,
) -> None:
    """Run the firmware and prove that the host computes the same, bit for bit."""
    from ... import verification
    from ...targets import parse_faults
    from ...verification.run import run_length_s

    result = None
    if source and not (target or seconds or fault or firmware):
        result = _recorded_proof(Path(source), board)
    if result is None:
        channels = _channels(source, channel, signal, fs_hz) if source else []
        recording_s = max((len(each.samples) / each.fs_hz for each in channels), default=None)
        with progress_bar("Streaming") as move:
            result = verification.verify(
                *channels,
                target=target or "micropython",
                board=board,
                seconds=seconds,
                faults=parse_faults(fault or (), run_length_s(seconds, recording_s), seed),
                seed=seed,
                firmware=firmware,
                image=image,
                progress=lambda done, total, beats: move(done, total, f"♥ {beats}"),
            )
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
    from ...capture import holds_digests
    from ...verification import verify_capture
    from ...verification.checker import OtherKernelsError

    try:
        return verify_capture(path, board) if holds_digests(path) else None
    except OtherKernelsError:
        warn("Another release's kernels made this capture, so its samples run through today's.")
        return None


def _channels(
    source: str, name: str | None, signal: Signal | None, fs_hz: float | None
) -> list[Channel]:
    """Read the chosen channel; with no choice made, an ECG and a PPG if the file has both."""
    from ...files import read_channel

    recording, first = read_channel(source, name, signal, fs_hz)
    for note in recording.notes:
        warn(note)
    chosen = [first]
    if not name and not signal and first.signal == "ecg":
        chosen += [each for each in recording.channels if each.signal == "ppg"][:1]
    return chosen


def _as_json(result: "Verification") -> dict[str, Any]:
    totals = ("bit_exact", "samples", "beats", "gaps", "heart_rate_bpm", "problem", "mismatch")
    setting = ("target", "board", "sensor", "seconds", "sensor_checked", "lost_frames")
    of_channel = ("fs_hz", "measured_fs_hz", "samples", "checked_samples", "stages", "gaps_s")
    return {key: getattr(result, key) for key in (*totals, *setting, "measurements")} | {
        "channels": {
            name: {key: getattr(report, key) for key in of_channel}
            | {
                "beats": len(report.beats),
                "heart_rate_bpm": report.heart_rate_bpm,
                "distance": report.distance,
            }
            for name, report in result.channels.items()
        }
    }


def _show(result: "Verification") -> None:
    sensor = f", {result.sensor}" if result.sensor else ""
    say(f"{result.board} on {result.target}{sensor}: {result.seconds:.0f} s\n")
    if result.channels:
        header = ("", "rate", "samples", "stages", "beats", "heart rate", "gaps")
        print_table([_row(*item) for item in result.channels.items()], header)
        say("")
    for name, report in result.channels.items():
        if report.distance:
            beats, stages = report.distance.beats, report.distance.stages
            say(
                f"{name.upper()} against float64: {beats.shared} beats shared, {beats.gained} "
                f"gained, {beats.lost} lost, moved {beats.largest_move_ms:.2f} ms at most; "
                f"lowest stage SNR {min(stage.snr_db for stage in stages):.0f} dB."
            )
        if report.checked_samples < report.samples and result.bit_exact:
            unchecked = report.samples - report.checked_samples
            say(f"{unchecked} {name.upper()} samples came after a lost frame and went unchecked.")
    for name, value in result.measurements.items():
        say(f"{name.replace('_', ' ')}: {value:.6g}")
    if result.bit_exact:
        origin = ", and every sample is the sensor's own" if result.sensor_checked else ""
        say(f"\nBit-exact: every stage equals the host's{origin}.", "bold green")
    else:
        say(f"\nNot bit-exact. {result.problem}", "bold red")


def _row(name: str, report: "ChannelReport") -> tuple[object, ...]:
    rate = "none" if report.heart_rate_bpm is None else f"{report.heart_rate_bpm:.1f} bpm"
    counts = (report.samples, len(report.stages), len(report.beats))
    return (name.upper(), f"{report.measured_fs_hz:.2f} Hz", *counts, rate, len(report.gaps_s))
