"""`dicrotic convert`."""

from pathlib import Path
from typing import Annotated

import typer

from ....detection import channel_beats
from ....errors import InputError
from ..options import (
    ChannelOption,
    DetectorOption,
    ForceOption,
    InputArgument,
    JsonOption,
    RateOption,
    SignalOption,
)
from ..output import print_json, say, warn
from ..unused_flags import warn_unused

OutputOption = Annotated[
    Path,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Its suffix picks the format: .hea (WFDB), .edf, .bdf, .csv, .mat or .txt (RR list).",
    ),
]
BeatsOption = Annotated[
    bool, typer.Option("--beats/--no-beats", help="Detect beats and write them too.")
]


def convert(
    path: InputArgument,
    output: OutputOption,
    with_beats: BeatsOption = True,
    detector: DetectorOption = "default",
    channel: ChannelOption = None,
    signal: SignalOption = None,
    fs_hz: RateOption = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Write a recording in another format, with its beats and gaps."""
    from ....files import pick_channel, read
    from ....files.writing import check_output, write

    check_output(output, force)
    recording = read(path, fs_hz=fs_hz, channel=channel)
    flags: dict[str, object] = {"--detector": detector != "default", "--signal": signal}
    warn_unused(flags, not (with_beats and recording.channels), "where no beats are detected")
    chosen = found = None
    if with_beats and recording.channels:
        try:
            recording, chosen = pick_channel(recording, channel, signal)
            found = channel_beats(chosen, detector)
        except InputError as error:
            raise InputError(f"{str(error).rstrip('.')} (--no-beats skips the beats).") from error
    notes = (*recording.notes, *(() if found is None else found.notes))
    for note in notes:
        warn(note)
    written = write(output, recording, found, chosen, force=force)
    for note in written.notes:
        warn(note)
    beats = None if found is None else len(found)
    if as_json:
        channels = [each.name for each in recording.channels]
        notes += written.notes
        print_json({"files": written.files, "channels": channels, "beats": beats, "notes": notes})
    else:
        files = ", ".join(map(str, written.files))
        say(f"Wrote {files}{'' if beats is None else f', with {beats:,} beats'}.")
