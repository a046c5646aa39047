"""Beats from a whole signal."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from os import PathLike

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import as_samples, chain_rate
from ..beats import Beats
from ..errors import InputError
from ..recording import Channel, Recording
from ..type_checks import WrongTypeError
from .catalogue import module_name, offline_detector
from .lanes import Scale, needs_flip, survey
from .reasons import too_fast_notes, why_no_beats
from .resampling import RateChange, rate_change
from .runs import FixedRun, FloatRun, OfflineRun, ResampledRun, Run
from .segments import Segmenter
from .watch import dark_word

_ENGINES: dict[str, Callable[[str, str, int, int, int], Run]]
_ENGINES = {"fixed": FixedRun, "float": FloatRun}


def detect_beats(
    samples: ArrayLike,
    fs_hz: float,
    signal: str = "ecg",
    *,
    detector: str = "default",
    engine: str = "fixed",
    pulse_down: bool | None = None,
) -> Beats:
    """Find the heartbeats in one channel of ECG (50 Hz to 16 kHz) or PPG (10 Hz to 16 kHz).

    The samples may have any unit and offset. NaN marks a gap, after which the detector starts
    afresh. `engine` is "fixed" for the board's integer kernels or "float" for their float64
    twins. `pulse_down` says whether a PPG falls in systole; None infers it from the pulse shape.
    """
    signal = str(signal).lower()
    _refuse_containers(samples)
    check_polarity(pulse_down)
    array, change = as_samples(samples), rate_change(fs_hz, signal)
    new_run = run_maker(change, signal, detector, engine)
    found = survey(array)
    scale = Scale(signal, found.low, found.high, needs_flip(array, fs_hz, signal, pulse_down))
    segmenter = Segmenter(partial(new_run, dark_word(array, fs_hz, scale)), scale, change.fs_hz)
    segmenter.push(array, found.has_gaps)
    segmenter.finish()
    beats = segmenter.take()
    too_fast = too_fast_notes(array, fs_hz, beats.times_s) if signal == "ecg" else ()
    reason = None if len(beats) else "".join(too_fast) or why_no_beats(array, fs_hz, signal)
    good = beats.good & beats.usable if beats.unusable else beats.good
    return replace(beats, good=good, reason=reason, notes=change.notes + too_fast)


def channel_beats(channel: Channel, detector: str = "default", engine: str = "fixed") -> Beats:
    """Find the heartbeats in a channel of a recording. Pressure is read as an upright pulse."""
    if isinstance(channel, Recording):
        raise WrongTypeError("This is a whole recording; pass a Channel, as recording.select().")
    if channel.signal is None:
        raise InputError(f"Channel {channel.name} could be ECG or PPG; say which with --signal.")
    return detect_beats(
        channel.samples,
        channel.fs_hz,
        "ecg" if channel.signal == "ecg" else "ppg",
        detector=detector,
        engine=engine,
        pulse_down=False if channel.signal == "pressure" else channel.pulse_down,
    )


def run_maker(change: RateChange, signal: str, detector: str, engine: str) -> Callable[[int], Run]:
    """Check the choices, and give what starts a run from the word below which light is dark."""
    rate_hz = chain_rate(change.kernel_fs_hz, signal)
    if str(engine) not in _ENGINES:
        raise InputError(f"There is no engine {engine!r}; choose fixed or float.")
    new_run: Callable[[int], Run]
    if detect := offline_detector(signal, detector):
        new_run = partial(OfflineRun, detect, signal, change.kernel_fs_hz, rate_hz)
    else:
        source_hz = round(change.fs_hz) if change.up > 1 else rate_hz
        name = module_name(signal, detector)
        new_run = partial(_ENGINES[engine], signal, name, rate_hz, source_hz)
    if change.needed:
        return lambda dark: ResampledRun(new_run(dark), signal, change)
    return new_run


def check_polarity(pulse_down: object) -> None:
    """Refuse what would pass for True unnoticed, such as the text "no"."""
    if pulse_down is not None and not isinstance(pulse_down, int | np.integer | np.bool_):
        kind = type(pulse_down).__name__
        raise WrongTypeError(f"pulse_down cannot be {kind}; pass True, False or None.")


def _refuse_containers(samples: object) -> None:
    if isinstance(samples, str | PathLike):
        raise WrongTypeError("This is a path, not samples; open it with dicrotic.read first.")
    if isinstance(samples, Channel | Recording):
        raise WrongTypeError(
            f"This is a {type(samples).__name__}, not samples; "
            "pass a channel to dicrotic.detection.channel_beats, or its samples here."
        )
