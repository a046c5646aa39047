"""Bring a signal to a rate that the kernels take. Its first sample keeps the time zero."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import RATES_HZ, as_samples, finite_runs, float_blocks
from ..arrays import Floats
from ..errors import InputError
from ..recording import Channel

HOST_RATES_HZ = {"ecg": (50, 16_000), "ppg": (10, 16_000)}
# A slow signal is raised to at least this rate, where the kernels' windows round well.
_RAISED_TO_HZ = {"ecg": 200, "ppg": 50}
# A real clock runs a little off, so a measured 99.2 Hz still counts as 100.
_CLOCK_TOLERANCE = 0.02
# The filter's reach to either side, in samples of the slower rate. More would ring for longer.
_REACH = 4


@dataclass(frozen=True)
class RateChange:
    """A whole factor up or down, or neither, from `fs_hz`."""

    fs_hz: float
    up: int = 1
    down: int = 1

    @property
    def kernel_fs_hz(self) -> float:
        """The rate afterwards."""
        return self.fs_hz * self.up / self.down

    @property
    def needed(self) -> bool:
        """Whether the rate changes at all."""
        return self.up != self.down

    @property
    def notes(self) -> tuple[str, ...]:
        """A sentence for the user, if the rate changes."""
        note = (
            f"Resampled from {self.fs_hz:g} to {self.kernel_fs_hz:g} Hz for the kernels; "
            "times are on the original clock."
        )
        return (note,) if self.needed else ()


def rate_change(fs_hz: float, signal: str) -> RateChange:
    """Choose how to resample an "ecg" or a "ppg", or refuse a rate that the host cannot take."""
    if signal not in HOST_RATES_HZ:
        raise InputError(f"There is no detector for the signal {signal!r}; choose ecg or ppg.")
    try:
        math.isfinite(fs_hz)
    except TypeError as error:
        raise InputError(
            f"The sample rate is a {type(fs_hz).__name__}, not a number; give it in Hz."
        ) from error
    fs_hz = float(fs_hz)
    if not _within(fs_hz, HOST_RATES_HZ[signal]):
        lowest, highest = HOST_RATES_HZ[signal]
        raise InputError(
            f"{signal.upper()} detection supports {lowest} to {highest} Hz, not {fs_hz:g} Hz; "
            "check the rate, and give the right one (--fs on the command line)."
        )
    if _within(fs_hz, RATES_HZ[signal]):
        return RateChange(fs_hz)
    if fs_hz < RATES_HZ[signal][0]:
        return RateChange(fs_hz, up=math.ceil(_RAISED_TO_HZ[signal] / fs_hz))
    return RateChange(fs_hz, down=math.ceil(fs_hz / RATES_HZ[signal][1]))


def resample(samples: ArrayLike, change: RateChange) -> Floats:
    """Resample a whole signal. Gaps (NaN) stay where they are, and do not spread."""
    array = as_samples(samples)
    if not change.needed:
        return np.asarray(array, dtype=np.float64)
    result = np.full(-(-len(array) * change.up // change.down), np.nan)
    for start, end in finite_runs(array):
        start += -start % change.down
        if start < end:
            resampler = Resampler(change)
            parts = [*map(resampler.push, float_blocks(array[start:end])), resampler.finish()]
            run = np.concatenate(parts)
            result[start * change.up // change.down :][: len(run)] = run
    return result


def for_kernels(channel: Channel) -> tuple[Channel, tuple[str, ...]]:
    """Give the channel at a rate that the kernels take, with a note if it was resampled."""
    change = rate_change(channel.fs_hz, "ecg" if channel.signal == "ecg" else "ppg")
    if not change.needed:
        return channel, ()
    samples = resample(channel.samples, change)
    return replace(channel, samples=samples, fs_hz=change.kernel_fs_hz), change.notes


class Resampler:
    """Resamples one stretch without gaps. The output does not depend on the chunks.

    The first and last samples are held beyond the ends, so that the filter meets no step there.
    """

    def __init__(self, change: RateChange) -> None:
        self._up, self._down = change.up, change.down
        self._reach = _REACH * change.down
        self._held: Floats | None = None

    def push(self, samples: Floats) -> Floats:
        """Take at least one more sample, and give the outputs that are now complete."""
        from scipy.signal import upfirdn

        before = np.full(self._reach, samples[0]) if self._held is None else self._held
        line = np.concatenate([before, samples])
        steps = max(-(-(len(line) - 2 * self._reach) // self._down), 0)
        self._held = line[steps * self._down :]
        output = upfirdn(_taps(self._up, self._down), line, self._up, self._down)
        return np.asarray(output[2 * _REACH * self._up :][: steps * self._up])

    def finish(self) -> Floats:
        """Give the last outputs."""
        if self._held is None:
            return np.empty(0)
        return self.push(np.full(self._reach, self._held[-1]))


@cache
def _taps(up: int, down: int) -> Floats:
    """Design the low-pass filter. Each phase has a gain of 1, so that a flat line stays flat."""
    from scipy.signal import firwin

    factor = max(up, down)
    taps: Floats = firwin(2 * _REACH * factor + 1, 1 / factor, window=("kaiser", 5))
    for phase in range(up):
        taps[phase::up] /= taps[phase::up].sum()
    return taps


def _within(fs_hz: float, limits_hz: tuple[int, int]) -> bool:
    return (1 - _CLOCK_TOLERANCE) * limits_hz[0] <= fs_hz <= (1 + _CLOCK_TOLERANCE) * limits_hz[1]
