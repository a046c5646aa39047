"""What `analyze` takes: a path, or a recording, a channel or beats that a user may have built."""

import math
import os
from dataclasses import replace
from typing import get_args

import numpy as np

from ..beats import Beats
from ..errors import InputError
from ..files import read
from ..files.names import signal_of
from ..recording import Channel, Recording, Signal
from ..type_checks import WrongTypeError, check_fields
from .options import Options


def opened(given: object, options: Options, fs_hz: float | None) -> Recording | Beats:
    """Read a file, or check an object."""
    if isinstance(given, str | os.PathLike):
        return read(given, fs_hz=fs_hz, channel=options.channel)
    if not isinstance(given, Recording | Channel | Beats):
        raise WrongTypeError(
            f"analyze takes a path, a Recording, a Channel or Beats, not {type(given).__name__}; "
            "pass samples as Channel(name, samples, fs_hz), or intervals as "
            "Recording(name, rr_s=intervals_s)."
        )
    if fs_hz is not None:
        raise InputError("fs_hz is for reading a file; leave it out, since this input has a clock.")
    if isinstance(given, Beats):
        return _checked_beats(given)
    recording = Recording(given.name, (given,)) if isinstance(given, Channel) else given
    if not recording.channels and recording.rr_s is None:
        raise InputError(f"{recording.name} holds nothing; give it channels or rr_s.")
    for channel in recording.channels:
        _check_channel(channel)
    if any(each.signal for each in recording.channels):
        return recording
    named = (replace(each, signal=signal_of(each.name)) for each in recording.channels)
    return replace(recording, channels=tuple(named))


def _checked_beats(beats: Beats) -> Beats:
    check_fields(beats)
    times_s, good = np.asarray(beats.times_s, np.float64), np.asarray(beats.good, bool)
    if times_s.ndim != 1 or good.shape != times_s.shape:
        raise InputError("Beats need one row of times_s, and one flag in good for each.")
    return replace(beats, times_s=times_s, good=good)


def _check_channel(channel: Channel) -> None:
    if channel.samples.ndim != 1:
        raise InputError(f"The samples of {channel.name} are not one row; make a Channel of each.")
    if not 0 < channel.fs_hz < math.inf:
        raise InputError(f"{channel.name} has a rate of {channel.fs_hz}; give fs_hz in Hz.")
    if channel.signal not in (None, *get_args(Signal)):
        raise InputError(f"There is no signal {channel.signal!r}; choose ecg, ppg or pressure.")
