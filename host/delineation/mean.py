"""The mean of many beats, delineated."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..display import Axes, Plottable
from .result import Delineation, Wave
from .waves import as_beat_times, as_ecg, delineate

_MOST_BEATS = 1000
_SHARE_BEFORE = 0.4
_LONGEST_CYCLE_S = 1.5
_SHORTEST_CYCLE_S = 0.2


@dataclass(frozen=True, eq=False)
class MeanBeat(Plottable):
    """One cycle in the ECG's own unit. Its times, and its waves', count from the beat's mark."""

    times_s: Floats
    samples: Floats
    beat_count: int
    waves: Delineation

    def _summary(self) -> Mapping[str, object]:
        return {**self.waves._summary(), "beats": self.beat_count}

    def _columns(self) -> Mapping[str, Any]:
        return {"time_s": self.times_s, "ecg": self.samples}

    def _draw(self, axes: Axes) -> None:
        axes.plot(self.times_s, self.samples)
        for wave in (self.waves.p, self.waves.qrs, self.waves.t):
            if wave.present[0]:
                axes.axvspan(wave.onset_s[0], wave.end_s[0], alpha=0.15)
        axes.set(xlabel="Time from the beat, s", ylabel="ECG")


def mean_beat(
    samples: ArrayLike, fs_hz: float, times_s: ArrayLike, rr_s: float | None = None
) -> MeanBeat | None:
    """Average up to 1000 of the beats, evenly spread. None if under two are whole.

    `rr_s` is the cycle's length; by default, the median interval of the given beats.
    """
    ecg = as_ecg(samples, fs_hz)
    beats_s = as_beat_times(times_s, len(ecg) / fs_hz)
    if len(beats_s) < 2:
        return None
    rr_s = rr_s or float(np.median(np.diff(beats_s)))
    length = round(min(max(rr_s, _SHORTEST_CYCLE_S), _LONGEST_CYCLE_S) * fs_hz)
    offsets = np.arange(length) - round(_SHARE_BEFORE * length)
    marks = np.rint(beats_s * fs_hz).astype(np.intp)
    marks = marks[(marks + offsets[0] >= 0) & (marks + offsets[-1] < len(ecg))]
    cycles = ecg[marks[:: len(marks) // (_MOST_BEATS + 1) + 1, None] + offsets]
    cycles = cycles[np.isfinite(cycles).all(axis=1)]
    if len(cycles) < 2:
        return None
    cycle = cycles.mean(axis=0)
    cycle -= np.linspace(cycle[0], cycle[-1], length)
    cycle -= np.median(cycle)
    return MeanBeat(offsets / fs_hz, cycle, len(cycles), _waves(cycle, fs_hz, -offsets[0], rr_s))


def _waves(cycle: Floats, fs_hz: float, mark: int, rr_s: float) -> Delineation:
    """Delineate the middle one of three copies, since the searches expect neighbours."""
    marks_s = (mark + len(cycle) * np.arange(3)) / fs_hz
    found = delineate(np.tile(cycle, 3), fs_hz, marks_s)
    p, qrs, t = (
        Wave(*(points[1:2] - marks_s[1] for points in (wave.onset_s, wave.peak_s, wave.end_s)))
        for wave in (found.p, found.qrs, found.t)
    )
    return Delineation(p, qrs, t, np.array([rr_s]))
