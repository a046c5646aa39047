"""Fit recorded channels and a board to each other."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..arguments import chain_rate
from ..arrays import Words
from ..boards import Board
from ..detection.lanes import needs_flip, to_lanes
from ..errors import InputError
from ..files import read_channel
from ..hw_sim import RecordedSubject
from ..recording import Channel, Signal

# A MicroPython board's input buffer may hold only 256 bytes.
_INJECTED_VALUES = 32


def read_board_channels(
    source: str, name: str | None, signal: Signal | None, fs_hz: float | None
) -> tuple[list[Channel], tuple[str, ...]]:
    """Read the chosen channel and the reader's notes; with no choice made, ECG and PPG if both."""
    recording, first = read_channel(source, name, signal, fs_hz)
    chosen = [first]
    if not name and not signal and first.signal == "ecg":
        chosen += [each for each in recording.channels if each.signal == "ppg"][:1]
    return chosen, recording.notes


def by_signal(channels: Sequence[Channel]) -> dict[str, Channel]:
    """Sort channels by kind, refusing what no board can sample."""
    chosen = {}
    for channel in channels:
        if channel.signal not in ("ecg", "ppg") or channel.signal in chosen:
            raise InputError(
                f"A board takes one ECG and one PPG, and {channel.name!r} is neither or a second; "
                "choose with --channel and --signal."
            )
        chain_rate(channel.fs_hz, channel.signal)
        if not np.isfinite(channel.samples).any():
            raise InputError(f"Channel {channel.name!r} holds no samples; choose another.")
        chosen[str(channel.signal)] = channel
    return chosen


def duration_s(channels: dict[str, Channel]) -> float:
    """Give the length of the longest channel."""
    return max(len(channel.samples) / channel.fs_hz for channel in channels.values())


def fitted_board(board: Board, channels: dict[str, Channel]) -> Board:
    """Switch off what has no input, and run the ADC at the ECG's own rate."""
    check_inputs(board.name, [name for name in ("ecg", "ppg") if getattr(board, name)], channels)
    ecg = board.ecg if "ecg" in channels else None
    ppg = board.ppg if "ppg" in channels else None
    if ecg:
        ecg = replace(ecg, fs_hz=chain_rate(channels["ecg"].fs_hz, "ecg"))
    return replace(board, ecg=ecg, ppg=ppg, arrival_time=board.arrival_time and bool(ecg and ppg))


def check_inputs(board_name: str, inputs: Sequence[str], channels: dict[str, Channel]) -> None:
    """Refuse channels of which the board can sample none."""
    if not channels.keys() & set(inputs):
        raise InputError(
            f"The {board_name} profile has no {' or '.join(channels).upper()} input; "
            "choose another --board or --signal."
        )


def recorded_subject(channels: dict[str, Channel]) -> RecordedSubject:
    """Make a subject that plays the channels to the sensor models."""
    arguments: dict = {}
    for name, channel in channels.items():
        arguments |= {name: channel.samples, f"{name}_fs_hz": channel.fs_hz}
    if ppg := channels.get("ppg"):
        arguments["pulse_down"] = not needs_flip(ppg.samples, ppg.fs_hz, "ppg", ppg.pulse_down)
    return RecordedSubject(**arguments)


def injected_blocks(
    channel: Channel, fs_hz: int, seconds: float, block_samples: int
) -> Iterator[Words]:
    """Cut a channel, at the board's rate and in its range, into blocks of one row a lane."""
    from scipy.signal import resample_poly

    samples = channel.samples[: round(seconds * channel.fs_hz)]
    signal = str(channel.signal)
    lanes = np.array(list(to_lanes(samples, channel.fs_hz, signal, channel.pulse_down).values()))
    ratio = Fraction(fs_hz / channel.fs_hz).limit_denominator(500)
    if ratio != 1 and lanes.size:
        moved = resample_poly(lanes * 1.0, ratio.numerator, ratio.denominator, 1, padtype="edge")
        lanes = moved.clip(lanes.min(), lanes.max()).round().astype(np.int32)
    size = min(block_samples, _INJECTED_VALUES // len(lanes))
    for start in range(0, lanes.shape[1], size):
        yield lanes[:, start : start + size]
