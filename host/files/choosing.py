"""Say what each channel holds, and pick the one to work on."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..polarity import pulse_points_down
from ..recording import Channel, Recording, Signal
from . import names, shapes

_LABELS = {"ecg": "ECG", "ppg": "PPG", "pressure": "pressure"}
_CAMERA = {"r", "g", "b"}
# ECG leads, but also what people call a current or a voltage.
_LEAD_OR_NOT = {"i", "v"}
# A 12-bit converter behind an analogue pulse sensor stays below this.
_LOWEST_RAW_COUNT = 4096
_CLEARLY_MORE_REGULAR = 0.1


def describe(recording: Recording) -> Recording:
    """Fill in the kinds and polarities that the file leaves open, and note each guess."""
    channels, notes = list(recording.channels), list(recording.notes)
    if {channel.name.casefold() for channel in channels} >= _CAMERA:
        channels = [
            replace(each, signal="ppg") if each.name.casefold() in _CAMERA else each
            for each in channels
        ]
    has_leads = any(channel.signal == "ecg" for channel in channels)
    for i, channel in enumerate(channels):
        if channel.name.casefold() in _LEAD_OR_NOT and (
            has_leads or shapes.guess_signal(channel) != "ppg"
        ):
            channels[i] = replace(channel, signal="ecg")
    if not any(channel.signal in ("ecg", "ppg") for channel in channels):
        # Only the first of each kind: a runner's accelerometer looks like a pulse too.
        guessed: dict[Signal, str] = {}
        for i, channel in enumerate(channels):
            signal = shapes.guess_signal(channel) if _is_unlabelled(channel) else None
            if signal and signal not in guessed:
                channels[i] = replace(channel, signal=signal)
                guessed[signal] = f"{channel.name} is {_LABELS[signal]}"
        if guessed:
            notes.append(f"By shape, {' and '.join(guessed.values())}; --signal overrides that.")
    return replace(recording, channels=tuple(map(_with_polarity, channels)), notes=tuple(notes))


def pick_channel(
    recording: Recording, channel: str | None = None, signal: Signal | None = None
) -> tuple[Recording, Channel]:
    """Apply --channel and --signal. The channel's `signal` is set, and the notes say so.

    Without them it is lead II, else the first ECG, else the PPG with the clearest pulse.
    """
    if not recording.channels:
        raise InputError(
            f"{recording.name} reads as beat intervals, and this needs a waveform; "
            "run dicrotic analyze on it, or add --fs if it is a list of samples."
        )
    chosen = _best(recording, signal) if channel is None else _named(recording, str(channel))
    kind = (
        signal or chosen.signal or (shapes.guess_signal(chosen) if _is_unlabelled(chosen) else None)
    )
    if kind is None:
        raise InputError(
            f"{recording.name} does not call channel {chosen.name} an ECG or a PPG; "
            "if it is one, add --signal ecg or --signal ppg."
        )
    if (named := names.signal_of(chosen.name)) and named != kind:
        note = f"By its name {chosen.name} is {_LABELS[named]}; --signal says otherwise."
        recording = replace(recording, notes=(*recording.notes, note))
    if kind != chosen.signal:
        chosen = _with_polarity(replace(chosen, signal=kind, pulse_down=None))
    return replace(recording, notes=(*recording.notes, *_notes(recording, chosen))), chosen


def red_and_ir(recording: Recording) -> tuple[Channel, Channel] | None:
    """Give the red and the infrared channel, if their names say which they are."""
    leds = {names.led_of(each.name): each for each in reversed(recording.channels)}
    return (leds["red"], leds["ir"]) if {"red", "ir"} <= leds.keys() else None


def _is_unlabelled(channel: Channel) -> bool:
    return names.is_generic(channel.name)


def _with_polarity(channel: Channel) -> Channel:
    """Raw light falls in systole, unless the sketch has turned it over already."""
    if channel.signal != "ppg" or channel.pulse_down is not None:
        return channel
    if not shapes.rides_on_level(channel, 0 if names.is_light(channel.name) else _LOWEST_RAW_COUNT):
        return channel
    return replace(channel, pulse_down=pulse_points_down(channel.samples, channel.fs_hz))


def _listing(recording: Recording) -> str:
    return ", ".join(f"{each.name} ({i})" for i, each in enumerate(recording.channels))


def _named(recording: Recording, wanted: str) -> Channel:
    wanted = wanted.strip().casefold()
    for each in recording.channels:
        with_unit = (f"{each.name} ({each.unit})", f"{each.name} [{each.unit}]")
        if wanted in (title.casefold() for title in (each.name, *with_unit)):
            return each
    numbered = {str(i): each for i, each in enumerate(recording.channels)}
    if wanted in numbered:
        return numbered[wanted]
    raise InputError(
        f"{recording.name} has no channel {wanted!r}; choose from {_listing(recording)}."
    )


def _best(recording: Recording, signal: Signal | None) -> Channel:
    kinds = (signal,) if signal else ("ecg", "ppg", "pressure")
    marked = [each for each in recording.channels if each.signal in kinds]
    marked = [each for each in marked if _varies(each)] or marked
    for kind in kinds:
        fitting = [each for each in marked if each.signal == kind]
        if fitting and kind == "ppg":
            return _clearest(fitting)
        if fitting:
            return next((each for each in fitting if each.name.casefold() == "ii"), fitting[0])
    unlabelled = [each for each in recording.channels if _is_unlabelled(each)]
    unlabelled = [each for each in unlabelled if _varies(each)] or unlabelled
    if len(unlabelled) == 1:
        return unlabelled[0]
    waveforms = list(filter(shapes.is_waveform, recording.channels)) or list(recording.channels)
    for candidates in (list(filter(_is_unlabelled, waveforms)), waveforms):
        if len(candidates) == 1:
            return candidates[0]
    wanted = _LABELS[signal] if signal else "ECG or PPG"
    raise InputError(
        f"No channel of {recording.name} is marked as {wanted}; "
        f"name one of {_listing(recording)} with --channel{'' if signal else ' and --signal'}."
    )


def _varies(channel: Channel) -> bool:
    samples = channel.samples
    return bool(len(samples) and np.fmax.reduce(samples) > np.fmin.reduce(samples))


def _clearest(channels: list[Channel]) -> Channel:
    """Prefer infrared, else the first, unless another has a clearly more regular pulse."""
    if len(channels) == 1:
        return channels[0]
    usual = next((each for each in channels if names.led_of(each.name) == "ir"), channels[0])
    return max(
        channels, key=lambda each: shapes.regularity(each) + _CLEARLY_MORE_REGULAR * (each is usual)
    )


def _notes(recording: Recording, chosen: Channel) -> list[str]:
    others = "; --channel picks another" if len(recording.channels) > 1 else ""
    kind = _LABELS[chosen.signal or ""]
    notes = [f"Using channel {chosen.name} as {kind} at {chosen.fs_hz:g} Hz{others}."]
    if chosen.pulse_down is not None:
        notes.append(
            "It is raw reflectance, so its pulse points down."
            if chosen.pulse_down
            else "Its pulse points up."
        )
    missing = np.count_nonzero(np.isnan(chosen.samples))
    if missing == len(chosen.samples):
        remedy = "pick another with --channel" if others else "record or export it again"
        raise InputError(f"Channel {chosen.name} of {recording.name} holds no numbers; {remedy}.")
    if missing:
        notes.append(f"{missing / chosen.fs_hz:.3g} s of it are missing and count as gaps.")
    return notes
