"""WFDB records, with beats as `.qrs` annotations and gaps as WFDB's invalid sample."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats
from ...errors import InputError
from ...recording import Channel
from .export import (
    PIECE,
    Export,
    ascii_text,
    distinct,
    exact_gain,
    peak,
    pieces,
    rate_notes,
    rounding_error,
    rounding_notes,
)

_ANNOTATOR = "qrs"
_INTERVAL_CLOCK_HZ = 1000
_GAP_STAND_IN_S = 2.0
_MAX_PER_FRAME = 50
_MAX_NAME = 60


def write_wfdb(path: Path, export: Export) -> list[str]:
    """Write one record, or one for each rate if the rates share no frame rate."""
    if not re.fullmatch(r"[\w-]+\.hea", path.name, re.ASCII):
        raise InputError(
            f"WFDB cannot name a record {path.name}; use letters, digits, - and _, then .hea."
        )
    if export.channel is None:
        return _write_intervals(path, export)
    channels, slack = list(export.recording.channels), export.rate_slack
    together = _frame_hz([each.fs_hz for each in channels], slack)
    first, *others = [channels] if together else export.by_rate()
    notes = _write_signals(path, first, slack)
    for i, group in enumerate(others, start=2):
        other = path.with_stem(f"{path.stem}_{i}")
        held = ", ".join(each.name for each in group)
        notes.append(f"The rates share no frame rate, so {other.name} holds {held}.")
        notes += _write_signals(other, group, slack)
    if export.beats is not None:
        fs_hz = export.channel.fs_hz
        samples = np.round(export.beat_times_s * fs_hz).astype(np.int64)
        _write_annotations(path, samples, ["N"] * len(samples), [0] * len(samples), fs_hz)
    return notes


def _frame_hz(rates_hz: list[float], slack: float) -> float | None:
    """Give a frame rate of which every rate is a multiple, if there is one."""
    for count in range(1, _MAX_PER_FRAME + 1):
        frame_hz = max(rates_hz) / count
        ratios = np.array(rates_hz) / frame_hz
        if (np.abs(np.round(ratios) / ratios - 1) <= slack).all():
            return frame_hz
    return None


def _write_signals(path: Path, channels: list[Channel], slack: float) -> list[str]:
    import wfdb

    rates_hz = [each.fs_hz for each in channels]
    frame_hz = _frame_hz(rates_hz, slack) or rates_hz[0]
    per_frame = [round(each.fs_hz / frame_hz) for each in channels]
    frames = max(math.ceil(len(c.samples) / n) for c, n in zip(channels, per_frame, strict=True))
    gains, notes = [_gain(each.samples) for each in channels], []
    for each, gain, count in zip(channels, gains, per_frame, strict=True):
        notes += rounding_notes(each.name, each.samples, rounding_error(each.samples, gain))
        notes += rate_notes(each, frame_hz * count)
    largest = max(round(peak(c.samples) * gain) for c, gain in zip(channels, gains, strict=True))
    bits = 16 if largest < 2**15 else 32
    data_path, count = path.with_suffix(".dat"), len(channels)
    firsts: list[int] = []
    sums = np.zeros(count, np.int64)
    # wfdb's own writer holds ten copies of the samples, so it writes only the header.
    with data_path.open("wb") as stream:
        for words in _frames(channels, gains, per_frame, frames, bits):
            firsts = firsts or [int(each[0, 0]) for each in words]
            sums += [each.sum(dtype=np.int64) for each in words]
            stream.write(np.hstack(words).tobytes())
    multi_rate = max(per_frame) > 1
    wfdb.Record(
        record_name=path.stem,
        n_sig=count,
        fs=frame_hz,
        sig_len=frames,
        file_name=[data_path.name] * count,
        fmt=[str(bits)] * count,
        samps_per_frame=per_frame if multi_rate else None,
        adc_gain=gains,
        baseline=[0] * count,
        units=[re.sub(r"[^\w/%^-]", "", ascii_text(each.unit)) or "NU" for each in channels],
        sig_name=distinct((ascii_text(each.name) for each in channels), _MAX_NAME),
        adc_res=[bits] * count,
        adc_zero=[0] * count,
        init_value=firsts or [0] * count,
        checksum=(sums % 65_536).tolist(),
        block_size=[0] * count,
    ).wrheader(str(path.parent), expanded=multi_rate)
    return notes


def _gain(samples: Floats) -> float:
    largest, gain = peak(samples), exact_gain(samples)
    if gain is None or largest * gain >= 2**31 - 1:
        return float(2.0 ** math.floor(math.log2((2**31 - 2) / largest)))
    return gain


def _frames(
    channels: list[Channel], gains: list[float], per_frame: list[int], frames: int, bits: int
) -> Iterator[list[NDArray]]:
    """Yield some frames at a time: for each channel, a row of its words in each frame."""
    at_once, invalid = max(PIECE // sum(per_frame), 1), -(2 ** (bits - 1))
    parts = (
        pieces(each.samples, frames * count, at_once * count)
        for each, count in zip(channels, per_frame, strict=True)
    )
    for together in zip(*parts, strict=True):
        yield [
            np.nan_to_num(np.round(part * gain), nan=invalid)
            .astype(f"<i{bits // 8}")
            .reshape(-1, count)
            for part, gain, count in zip(together, gains, per_frame, strict=True)
        ]


def _write_intervals(path: Path, export: Export) -> list[str]:
    """Write a record of annotations only."""
    from ..wfdb_records import UNREADABLE

    recording, gaps = export.recording, np.flatnonzero(np.isnan(export.rr_s))
    steps_s = np.nan_to_num(export.rr_s, nan=_GAP_STAND_IN_S)
    times_s = np.cumsum(np.concatenate([[recording.rr_start_s], steps_s]))
    if recording.rr_times_s is not None:
        times_s = recording.rr_start_s + np.append(0, recording.rr_times_s)
    samples = np.round(times_s * _INTERVAL_CLOCK_HZ).astype(np.int64)
    symbols = np.array(recording.rr_symbols or ["N"] * len(samples))
    path.write_text(f"{path.stem} 0 {_INTERVAL_CLOCK_HZ} 0\n", encoding="ascii")
    _write_annotations(
        path,
        np.insert(samples, gaps + 1, np.minimum(samples[gaps] + 1, samples[gaps + 1])),
        np.insert(symbols, gaps + 1, UNREADABLE[0]).tolist(),
        np.insert(np.zeros_like(samples), gaps + 1, UNREADABLE[1]).tolist(),
        _INTERVAL_CLOCK_HZ,
    )
    notes = rounding_notes(
        "Each beat's time in s", times_s, rounding_error(times_s, _INTERVAL_CLOCK_HZ)
    )
    if len(gaps) and recording.rr_times_s is None:
        notes.append(f"A gap's length is unknown; each is written as {_GAP_STAND_IN_S:g} s.")
    return notes


def _write_annotations(
    path: Path, samples: NDArray[np.int64], symbols: list[str], subtypes: list[int], fs_hz: float
) -> None:
    import wfdb

    if not len(samples):
        # wfdb writes no empty file, and the beats of a replaced record must not stay.
        path.with_suffix(f".{_ANNOTATOR}").write_bytes(b"\0\0")
        return
    wfdb.wrann(
        path.stem,
        _ANNOTATOR,
        samples,
        symbol=symbols,
        subtype=np.array(subtypes),
        fs=fs_hz,
        write_dir=str(path.parent),
    )
