"""Variability over the intervals of a protocol, relative to one of them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..display import Tabular
from ..errors import InputError
from ..hrv import SpectrumSettings, Variability, variability
from .series import BeatSeries

INDICES = ("sdnn", "rmssd", "lf", "hf")
MOST_INTERVALS = 1000
# Windows of 256 samples, so that five minutes give a steady mean of eight.
SPECTRUM = SpectrumSettings(segment_s=64)


@dataclass(frozen=True)
class Interval:
    """A part of a protocol, such as one posture."""

    name: str
    start_s: float
    end_s: float

    def __post_init__(self) -> None:
        if not 0 <= self.start_s < self.end_s < math.inf:
            raise InputError(
                f"Interval {self.name!r} runs from {self.start_s:g} to {self.end_s:g} s; "
                "give a start of 0 or more and a later end."
            )


@dataclass(frozen=True, eq=False)
class IntervalIndices(Tabular):
    """One subject's indices. Each list has an entry for each interval."""

    intervals: tuple[Interval, ...]
    reference: str
    absolute: dict[str, list[Variability]]
    """By series."""
    relative: dict[str, dict[str, list[float | None]]]
    """By series and index, over the reference's value; None where either is missing."""

    def _summary(self) -> Mapping[str, object]:
        names = ", ".join(each.name for each in self.intervals)
        return {"intervals": names, "reference": self.reference, "series": ", ".join(self.absolute)}

    def _columns(self) -> Mapping[str, Any]:
        indices = {
            f"{name}.{index}": [getattr(each, index) for each in measured]
            for name, measured in self.absolute.items()
            for index in INDICES
        }
        return {"interval": [each.name for each in self.intervals], **indices}


def reference_position(intervals: Sequence[Interval], reference: str | None) -> int:
    """Check a protocol and find its reference interval, by default the first."""
    names = [interval.name.casefold() for interval in intervals]
    if not 0 < len(names) <= MOST_INTERVALS or len(set(names)) < len(names):
        raise InputError(f"A protocol has 1 to {MOST_INTERVALS} intervals; give each its own name.")
    if reference is not None and reference.casefold() not in names:
        choices = ", ".join(interval.name for interval in intervals)
        raise InputError(f"There is no interval {reference!r}; choose from {choices}.")
    return 0 if reference is None else names.index(reference.casefold())


def interval_indices(
    series: Mapping[str, BeatSeries],
    intervals: Sequence[Interval],
    reference: str | None = None,
    settings: SpectrumSettings = SPECTRUM,
) -> IntervalIndices:
    """Give SDNN, RMSSD, LF and HF of every series in every interval."""
    base = reference_position(intervals, reference)
    absolute = {
        name: [_measure(beats, interval, settings) for interval in intervals]
        for name, beats in series.items()
    }
    relative = {
        name: {index: _relative([getattr(row, index) for row in rows], base) for index in INDICES}
        for name, rows in absolute.items()
    }
    return IntervalIndices(tuple(intervals), intervals[base].name, absolute, relative)


def _measure(series: BeatSeries, interval: Interval, settings: SpectrumSettings) -> Variability:
    inside = (series.times_s >= interval.start_s) & (series.times_s < interval.end_s)
    return variability(series.times_s[inside], series.values[inside], settings)


def _relative(values: list[float | None], base: int) -> list[float | None]:
    unit = values[base]
    return [value / unit if unit and value is not None else None for value in values]
