"""Fit recorded channels and a board to each other."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..arguments import chain_rate
from ..arrays import Words
from ..boards import Board
from ..detection.lanes import needs_flip, to_lanes
from ..detection.resampling import for_kernels
from ..errors import InputError
from ..files import read_channel
from ..hw_sim import RecordedSubject, Subject
from ..hw_sim.source import preset_perfusion_percent
from ..hw_sim.subject_settings import SubjectSettings
from ..oximetry import light_channels
from ..recording import Channel, Recording, Signal

# A MicroPython board's input buffer may hold only 256 bytes.
_INJECTED_VALUES = 32
_SYNTHETIC_ONLY = {
    "heart_rate_bpm": "--heart-rate",
    "drift_percent": "--drift",
    "ectopic_percent": "--ectopic",
    "irregular": "--irregular",
}


def read_board_channels(
    source: str, name: str | None, signal: Signal | None, fs_hz: float | None
) -> tuple[list[Channel], tuple[str, ...]]:
    """Read the chosen channel and the reader's notes; with no choice made, ECG and PPG if both.

    Unless one channel is named, a PPG in red and infrared light gives both colours.
    """
    recording, first = read_channel(source, name, signal, fs_hz)
    chosen = [first]
    if not name and not signal and first.signal == "ecg":
        chosen += [each for each in recording.channels if each.signal == "ppg"][:1]
    pair = _red_and_infrared(recording.channels)
    notes = list(recording.notes)
    if pair and not name and chosen[-1].name in (each.name for each in pair):
        chosen[-1:] = pair[::-1]
        notes.append(f"{pair[0].name} and {pair[1].name} play as the sensor's two colours.")
    resampled = [for_kernels(channel) for channel in chosen]
    notes += dict.fromkeys(note for _, more in resampled for note in more)
    return [channel for channel, _ in resampled], tuple(notes)


def _red_and_infrared(channels: Sequence[Channel]) -> list[Channel]:
    """Give both colours of one sensor, in that order, or nothing."""
    lights = [each for each in channels if each.signal == "ppg" and np.isfinite(each.samples).any()]
    pair = light_channels(Recording("", tuple(lights))) or ()
    return list(pair) if len({(each.fs_hz, len(each.samples)) for each in pair}) == 1 else []


def by_signal(channels: Sequence[Channel]) -> dict[str, Channel]:
    """Sort channels into "ecg", "ppg" and its "red" light, refusing what no board can sample."""
    chosen = {"red": pair[0]} if (pair := _red_and_infrared(channels)) else {}
    for channel in channels:
        if channel is chosen.get("red"):
            continue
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
        kinds = [name for name in channels if name != "red"]
        raise InputError(
            f"The {board_name} profile has no {' or '.join(kinds).upper()} input; "
            "choose another --board or --signal."
        )


def subject_for(
    channels: dict[str, Channel], settings: SubjectSettings | None = None, seed: int = 0
) -> Subject | RecordedSubject:
    """Make a subject that plays the channels or, if there are none, a synthetic one."""
    settings = settings or SubjectSettings()
    try:
        return recorded_subject(channels, settings) if channels else settings.synthetic(seed)
    except ValueError as error:
        raise InputError(str(error)) from error


def recorded_subject(
    channels: dict[str, Channel], settings: SubjectSettings | None = None
) -> RecordedSubject:
    """Make a subject that plays the channels to the sensor models."""
    arguments = settings.given() if settings else {}
    if flags := [flag for name, flag in _SYNTHETIC_ONLY.items() if arguments.pop(name, None)]:
        raise InputError(f"A recording plays as it was made; leave out {' and '.join(flags)}.")
    if arguments and "ppg" not in channels:
        raise InputError("The recording has no PPG; leave out the settings of the pulse and light.")
    if pulse := arguments.pop("pulse", None):
        arguments.setdefault("perfusion_percent", preset_perfusion_percent(pulse))
    for name, channel in channels.items():
        arguments[name] = channel.samples
        if name != "red":
            arguments[f"{name}_fs_hz"] = channel.fs_hz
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
