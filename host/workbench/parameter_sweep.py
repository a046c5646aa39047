"""Vary one parameter of one stage, and find the cheapest value that keeps the beats."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Words
from ..comparison.channel import chain_signal, channel_chain, channel_lanes, first_seconds
from ..comparison.distance import BeatDistance, beat_distance, beat_times, bits_needed
from ..comparison.sweep import SWEEP_S, holds
from ..detection.resampling import for_kernels
from ..engines import run_float
from ..errors import InputError
from ..firmware.chains.stage import Stage
from ..recording import Channel
from .watching import generated_kernel, watch_chain

MOST_VALUES = 256


@dataclass(frozen=True)
class ParameterPoint:
    """The integer chain with one value, against the float chain as it is written."""

    value: int
    holds: bool
    beats: BeatDistance | None = None
    state_words: int | None = None
    widest_bits: int | None = None
    """Of the stage's widest variable on this recording."""
    output_bits: int | None = None
    problem: str | None = None
    """Why this value could not run, such as an overflow in this stage or a later one."""


@dataclass(frozen=True)
class ParameterSweep:
    """`current` is the value in the chain."""

    stage: str
    parameter: str
    current: int
    points: tuple[ParameterPoint, ...]
    cheapest: int | None
    """Of those that hold: the least state, then the fewest bits, then the nearest to zero."""


def sweep_parameter(
    channel: Channel, stage: str, parameter: str, values: Sequence[int], detector: str = "default"
) -> ParameterSweep:
    """Try each value over the first ten minutes. `parameter` is as the state function names it."""
    if not 0 < len(values) <= MOST_VALUES:
        raise InputError(f"A sweep tries 1 to {MOST_VALUES} values, not {len(values)}; list fewer.")
    signal = chain_signal(channel, detector)
    channel, _ = for_kernels(first_seconds(channel, SWEEP_S))
    stages = channel_chain(channel, detector)
    varied, place = _find(stages, stage, parameter)
    lanes = channel_lanes(channel, signal)
    reference_s = beat_times(stages, tuple(lanes), run_float(stages, lanes), channel.fs_hz)
    points = []
    for value in map(int, values):
        trial = copy(varied)
        trial.params = (*varied.params[:place], value, *varied.params[place + 1 :])
        chain = [trial if each is varied else each for each in stages]
        points.append(_try(value, trial, chain, lanes, channel.fs_hz, reference_s))
    best = min((point for point in points if point.holds), key=_cost, default=None)
    cheapest = best.value if best else None
    return ParameterSweep(stage, parameter, varied.params[place], tuple(points), cheapest)


def _find(stages: list[Stage], name: str, parameter: str) -> tuple[Stage, int]:
    by_name = {stage.name: stage for stage in stages}
    if name not in by_name:
        raise InputError(f"The detector has no stage {name}; choose from {', '.join(by_name)}.")
    stage = by_name[name]
    names = generated_kernel(stage.kernel).file.parameter_names(len(stage.params))
    if parameter not in names:
        advice = f"choose from {', '.join(names)}" if names else "it takes none"
        raise InputError(f"The stage {name} has no parameter {parameter}; {advice}.")
    return stage, names.index(parameter)


def _try(
    value: int,
    varied: Stage,
    stages: list[Stage],
    lanes: dict[str, Words],
    fs_hz: float,
    reference_s: Floats,
) -> ParameterPoint:
    """Every step is checked, since a value may lie far outside what a kernel was written for."""
    try:
        words = len(generated_kernel(varied.kernel).file.state(varied.params))
    except InputError as error:
        return ParameterPoint(value, False, problem=str(error))
    runs = {}
    for stage, run in watch_chain(stages, lanes):
        if run.fault:
            return ParameterPoint(value, False, problem=f"{run.fault}.")
        runs[stage.name] = run
    outputs = {name: run.output for name, run in runs.items()}
    beats = beat_distance(beat_times(stages, tuple(lanes), outputs, fs_hz), reference_s)
    own = runs[varied.name]
    widest = _bits(own.ranges[own.ranges[:, 0] <= own.ranges[:, 1]])
    return ParameterPoint(value, holds(beats), beats, words, widest, _bits(own.output))


def _bits(values: np.ndarray) -> int:
    return bits_needed(int(values.min(initial=0)), int(values.max(initial=0)))


def _cost(point: ParameterPoint) -> tuple[int | None, ...]:
    return point.state_words, point.widest_bits, point.output_bits, abs(point.value)
