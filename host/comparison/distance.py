"""How far a chain's integer outputs lie from its float64 ones."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Words
from ..engines import lacks_twin
from ..errors import InputError
from ..firmware.chains.stage import Stage, route, source_names
from ..scoring.matching import match_beats
from ..words.beats import beat_positions

# MicroPython's small integer on a 32-bit board, sign included.
WORD_BITS = 31
MOVED_S = 0.001
# These hand packed words to the next stage without reporting them.
_PACKING_KERNELS = ("qrs_picker",)


@dataclass(frozen=True)
class StageDistance:
    """One stage's output, with the error that it inherits from earlier stages."""

    name: str
    kernel: str
    snr_db: float
    """Float power over error power; infinite where the two are equal, NaN with no twin."""
    largest_error_lsb: float
    bits_used: int
    """Of the 31 that a board has, sign included."""
    headroom_bits: int


@dataclass(frozen=True)
class BeatDistance:
    """The integer beats against the float ones, paired within 150 ms."""

    shared: int
    gained: int
    """Found only in fixed point."""
    lost: int
    """Found only in float."""
    moved: int
    """Shared, but more than 1 ms apart."""
    largest_move_ms: float
    shared_percent: float
    """Of the beats that either found; NaN if neither found any."""
    jitter_ms: float
    """The standard deviation of the moves; a constant delay costs nothing."""


@dataclass(frozen=True)
class Distance:
    """A whole chain. Stages that give events carry packed words, and have no SNR to list."""

    stages: tuple[StageDistance, ...]
    beats: BeatDistance


def chain_distance(
    stages: list[Stage],
    lanes: tuple[str, ...],
    fixed: Mapping[str, Words],
    floating: Mapping[str, Floats],
    fs_hz: float,
) -> Distance:
    """Compare the outputs of `run_fixed` and `run_float` for a chain with these lane names."""
    fixed_s, float_s = (beat_times(stages, lanes, outputs, fs_hz) for outputs in (fixed, floating))
    return Distance(stage_distances(stages, fixed, floating), beat_distance(fixed_s, float_s))


def stage_distances(
    stages: list[Stage], fixed: Mapping[str, Words], floating: Mapping[str, Floats]
) -> tuple[StageDistance, ...]:
    """Compare each stage that gives a signal."""
    return tuple(
        _stage_distance(stage, fixed[stage.name], floating[stage.name])
        for stage in signal_stages(stages)
    )


def signal_stages(stages: list[Stage]) -> list[Stage]:
    """Leave out the stages that give events, and all that are fed by one."""
    packed: set[str] = set()
    for stage, source in zip(stages, source_names(stages, ("",)), strict=True):
        if stage.reports or stage.kernel in _PACKING_KERNELS or {source, stage.side} & packed:
            packed.add(stage.name)
    return [stage for stage in stages if stage.name not in packed]


def beat_times(
    stages: list[Stage],
    lanes: tuple[str, ...],
    outputs: Mapping[str, Words] | Mapping[str, Floats],
    fs_hz: float,
) -> Floats:
    """Read the times of the stage named "beats", in seconds."""
    stride = route(stages, lanes)[[stage.name for stage in stages].index("beats")].stride
    return beat_positions(outputs["beats"], stride)[0] / fs_hz


def beat_distance(fixed_s: Floats, float_s: Floats) -> BeatDistance:
    """Count the beats that fixed point shares, gains, loses and moves."""
    in_float, in_fixed = match_beats(float_s, fixed_s).T
    moves_s = fixed_s[in_fixed] - float_s[in_float]
    shared = len(moves_s)
    either = len(fixed_s) + len(float_s) - shared
    return BeatDistance(
        shared=shared,
        gained=len(fixed_s) - shared,
        lost=len(float_s) - shared,
        moved=int(np.sum(np.abs(moves_s) > MOVED_S)),
        largest_move_ms=1000 * float(np.abs(moves_s).max(initial=0)),
        shared_percent=100 * shared / either if either else math.nan,
        jitter_ms=1000 * float(moves_s.std()) if shared else math.nan,
    )


def bits_needed(low: int, high: int) -> int:
    """Count the bits that hold a range, sign included."""
    return max(high, ~low).bit_length() + 1


def _stage_distance(stage: Stage, fixed: Words, floating: Floats) -> StageDistance:
    if len(fixed) != len(floating):
        raise InputError(
            f"The stage {stage.name} gives {len(fixed)} outputs in integers and {len(floating)} "
            f"in float; write a twin of {stage.kernel} that gives as many."
        )
    error = fixed - floating
    signal_power, error_power = float(np.sum(floating**2)), float(np.sum(error**2))
    with np.errstate(divide="ignore"):
        snr_db = 10 * float(np.log10(signal_power / error_power)) if error_power else math.inf
    bits = bits_needed(int(fixed.min(initial=0)), int(fixed.max(initial=0)))
    largest = float(np.abs(error).max(initial=0))
    if lacks_twin(stage.kernel):
        snr_db = largest = math.nan
    return StageDistance(stage.name, stage.kernel, snr_db, largest, bits, WORD_BITS - bits)
