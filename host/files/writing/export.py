"""What the writers share: the content, its gaps, and whole-number forms of its samples."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats
from ...beats import Beats
from ...errors import InputError
from ...recording import Channel, Recording

PIECE = 1 << 17
_VALUES_JUDGED = 200_000
_EXACT = 1e-12
_UNNOTICED_DRIFT_S = 0.0005


@dataclass(frozen=True)
class Export:
    """A recording, and perhaps the beats of one of its channels."""

    recording: Recording
    beats: Beats | None
    channel: Channel | None

    @property
    def beat_times_s(self) -> Floats:
        return np.empty(0) if self.beats is None else self.beats.times_s

    @property
    def rr_s(self) -> Floats:
        if self.recording.rr_s is not None:
            return self.recording.rr_s
        if self.beats is None or len(self.beats) < 2:
            raise InputError(
                f"{self.recording.name} gives fewer than two beats, so there are no intervals to "
                "write; check --channel and --signal."
            )
        return self.beats.intervals_s

    @property
    def rate_slack(self) -> float:
        """The relative change of a rate that moves the last sample by half a millisecond."""
        longest_s = max(len(each.samples) / each.fs_hz for each in self.recording.channels)
        return _UNNOTICED_DRIFT_S / max(longest_s, 10)

    def by_rate(self) -> list[list[Channel]]:
        """Group the channels by rate, that of the beats first."""
        channels = self.recording.channels
        own_hz = self.channel.fs_hz if self.channel else None
        rates_hz = sorted({each.fs_hz for each in channels}, key=lambda hz: (hz != own_hz, hz))
        return [[each for each in channels if each.fs_hz == rate_hz] for rate_hz in rates_hz]


def gap_spans(samples: Floats) -> NDArray[np.intp]:
    """Give rows of the first missing sample and the one after the last."""
    return np.flatnonzero(np.diff(np.isnan(samples), prepend=False, append=False)).reshape(-1, 2)


def pieces(samples: Floats, length: int | None = None, size: int = PIECE) -> Iterator[Floats]:
    """Yield a little at a time, so that no step copies a day of samples. Pad with a gap."""
    length = len(samples) if length is None else length
    for start in range(0, length, size):
        piece = samples[start : start + size]
        missing = min(size, length - start) - len(piece)
        yield np.pad(piece, (0, missing), constant_values=np.nan) if missing else piece


def peak(values: Floats) -> float:
    """Give the largest size of any value that is not NaN, or 0."""
    return float(max(np.fmax.reduce(values, initial=0), -np.fmin.reduce(values, initial=0)))


def exact_gain(values: Floats) -> float | None:
    """Give a gain that makes whole numbers of the values, as their converter's did."""
    levels = np.unique(values[:: len(values) // _VALUES_JUDGED + 1])
    levels = levels[~np.isnan(levels)]
    gains = [10.0**digits for digits in range(10)]
    if len(levels) > 1:
        gains.append(float(f"{1 / np.diff(levels).min():.8g}"))
    allowed = _EXACT * peak(values)
    for gain in sorted(gain for gain in gains if gain >= 1):
        if all(rounding_error(part, gain) <= allowed for part in (levels, values)):
            return gain
    return None


def rounding_error(values: Floats, gain: float) -> float:
    """Give the most that a value changes when it is stored as a whole number at this gain."""
    return max((peak(np.round(part * gain) / gain - part) for part in pieces(values)), default=0)


def rounding_notes(name: str, values: Floats, error: float) -> list[str]:
    """Say by how much storing has changed a channel, if by more than floating point does."""
    if error <= _EXACT * peak(values):
        return []
    return [f"{name} is rounded by up to {error:.2g}; CSV and MAT keep every digit."]


def rate_notes(channel: Channel, stored_hz: float) -> list[str]:
    """Say if a channel's rate had to be changed."""
    if math.isclose(stored_hz, channel.fs_hz, rel_tol=1e-7):
        return []
    return [f"The rate of {channel.name} is stored as {stored_hz:.8g} Hz, not {channel.fs_hz:.8g}."]


def ascii_text(text: str) -> str:
    """Spell a name or unit with printable ASCII, as old formats demand."""
    folded = unicodedata.normalize("NFKD", text).replace("μ", "u")
    return re.sub(r"[^ -~]", "", folded).strip()


def distinct(names: Iterable[str], width: int) -> list[str]:
    """Cut names to a width, and number those that are empty or repeat."""
    result: list[str] = []
    for i, name in enumerate(names):
        name = name[:width].strip() or f"ch{i}"
        while name in result:
            name = f"{name[: width - 5]}_{i}"
            i += 1
        result.append(name)
    return result
