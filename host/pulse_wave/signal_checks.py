"""Check a pulse signal, and find the stretches of it that are alive."""

from numbers import Real
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arguments import as_samples, finite_runs
from ..errors import InputError
from ..polarity import pulse_points_down

SLOWEST_HZ, FASTEST_HZ = 20, 20_000
# A level held for longer than this is a probe that came off, not a clipped pulse.
_LONGEST_LEVEL_S = 1.0


def checked_pulse(samples: ArrayLike, fs_hz: float) -> NDArray:
    """Give one channel that is sampled fast enough and is not flat."""
    if not isinstance(fs_hz, Real) or not SLOWEST_HZ <= fs_hz <= FASTEST_HZ:
        raise InputError(
            f"A pulse is analysed at {SLOWEST_HZ} to {FASTEST_HZ} Hz, not {fs_hz}; "
            "check the rate or resample the signal."
        )
    signal = as_samples(samples)
    finite = np.isfinite(signal)
    if not finite.any():
        raise InputError("The pulse signal holds no samples; check the channel.")
    if not ((signal != signal[finite.argmax()]) & finite).any():
        raise InputError("The pulse signal is flat; check the sensor and the channel.")
    return signal


def upright_sign(signal: NDArray, fs_hz: float, pulse_down: bool | None) -> float:
    """Give the factor that makes systole point up; None infers it from the pulse's shape."""
    if pulse_down is None:
        pulse_down = pulse_points_down(signal, fs_hz)
    return -1.0 if pulse_down else 1.0


def live_runs(signal: NDArray, fs_hz: float, shortest_s: float) -> list[tuple[int, int]]:
    """Give the start and end of each stretch between gaps and flat lines."""
    runs = []
    for start, end in finite_runs(signal):
        level = signal[start + 1 : end] == signal[start : end - 1]
        edges = np.flatnonzero(np.diff(level, prepend=False, append=False)).reshape(-1, 2)
        flats = start + edges[edges[:, 1] - edges[:, 0] > _LONGEST_LEVEL_S * fs_hz]
        runs += np.concatenate(([start], flats.ravel(), [end])).reshape(-1, 2).tolist()
    return [(start, end) for start, end in runs if end - start >= shortest_s * fs_hz]


def check_choice(what: str, choice: str, choices: object) -> None:
    """Refuse a name that is not among those of a Literal type."""
    if choice not in get_args(choices):
        raise InputError(f"There is no {what} {choice!r}; choose {', '.join(get_args(choices))}.")
