"""Beats from a whole signal."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from ..arguments import as_samples, chain_rate
from ..beats import Beats
from ..errors import InputError
from ..recording import Channel
from .catalogue import module_name, offline_detector
from .lanes import Scale, needs_flip, survey
from .reasons import why_no_beats
from .runs import FixedRun, FloatRun, OfflineRun, Run
from .segments import Segmenter

_ENGINES: dict[str, Callable[[str, str, int], Run]] = {"fixed": FixedRun, "float": FloatRun}


def detect_beats(
    samples: ArrayLike,
    fs_hz: float,
    signal: str = "ecg",
    *,
    detector: str = "default",
    engine: str = "fixed",
    pulse_down: bool | None = None,
) -> Beats:
    """Find the heartbeats in one channel of ECG (100 to 1000 Hz) or PPG (25 to 1000 Hz).

    The samples may have any unit and offset. NaN marks a gap, after which the detector starts
    afresh. `engine` is "fixed" for the board's integer kernels or "float" for their float64
    twins. `pulse_down` says whether a PPG falls in systole; None infers it from the pulse shape.
    """
    signal = str(signal).lower()
    new_run = _run_maker(fs_hz, signal, detector, engine)
    array = as_samples(samples)
    found = survey(array)
    scale = Scale(signal, found.low, found.high, needs_flip(array, fs_hz, signal, pulse_down))
    segmenter = Segmenter(new_run, scale, float(fs_hz))
    segmenter.push(array, found.has_gaps)
    segmenter.finish()
    beats = segmenter.take()
    return beats if len(beats) else replace(beats, reason=why_no_beats(array, fs_hz, signal))


def channel_beats(channel: Channel, detector: str = "default", engine: str = "fixed") -> Beats:
    """Find the heartbeats in a channel of a recording. Pressure is read as an upright pulse."""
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


def _run_maker(fs_hz: float, signal: str, detector: str, engine: str) -> Callable[[], Run]:
    rate_hz = chain_rate(fs_hz, signal)
    if engine not in _ENGINES:
        raise InputError(f"There is no engine {engine!r}; choose fixed or float.")
    if detect := offline_detector(signal, detector):
        return partial(OfflineRun, detect, signal, float(fs_hz))
    return partial(_ENGINES[engine], signal, module_name(signal, detector), rate_hz)
