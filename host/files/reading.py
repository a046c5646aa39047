"""The one way in: find a file's format, read it and pick a channel."""

import os
from dataclasses import replace
from pathlib import Path

from ..errors import InputError
from ..recording import Channel, Recording, Signal
from .limits import check_rate


def read(path: str | os.PathLike[str], *, fs_hz: float | None = None) -> Recording:
    """Read a recording. `fs_hz` gives the sample rate where the file does not."""
    if fs_hz is not None:
        check_rate("--fs", fs_hz)
    file = Path(path)
    header = file.with_suffix(".hea") if file.suffix in (".hea", ".dat") else Path(f"{file}.hea")
    if header.is_file():
        from .wfdb_records import read_wfdb

        return read_wfdb(header)
    from .text_logs import read_text

    return read_text(file, fs_hz)


def read_channel(
    path: str | os.PathLike[str],
    channel: str | None = None,
    signal: Signal | None = None,
    fs_hz: float | None = None,
) -> tuple[Recording, Channel]:
    """Read a recording and pick the channel to work on, whose `signal` is always set."""
    recording = read(path, fs_hz=fs_hz)
    if channel is not None and channel.isdecimal() and int(channel) < len(recording.channels):
        chosen = recording.channels[int(channel)]
    elif channel is None and len(recording.channels) == 1:
        chosen = recording.channels[0]
    else:
        chosen = recording.select(channel, signal)
    chosen = replace(chosen, signal=signal or chosen.signal)
    if chosen.signal is None:
        raise InputError(f"{chosen.name} could be an ECG or a PPG; add --signal ecg or ppg.")
    note = f"Using channel {chosen.name} as {chosen.signal.upper()} at {chosen.fs_hz:g} Hz."
    return replace(recording, notes=(*recording.notes, note)), chosen
