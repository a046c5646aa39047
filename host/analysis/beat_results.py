"""The parts of an analysis that hold a value for each beat."""

from dataclasses import dataclass

from ..arrival import AgreementRow, BeatSeries, IntervalIndices
from ..arrival.times import Method
from ..display import Axes, Plottable, Tabular
from ..hrv import Variability


@dataclass(frozen=True, eq=False)
class Summary(Tabular):
    """A cleaned series with its figures, all in the series' unit."""

    median: float
    variability: Variability
    series: BeatSeries


@dataclass(frozen=True, eq=False)
class ArrivalTime(Plottable):
    """From the R peak to the pulse. Any delay of the recorder's own is part of it."""

    method: Method
    ecg_channel: str
    ppg_channel: str
    median_ms: float
    beats: Summary
    landmark: str = ""
    """The point of the pulse at which the time ends."""
    caution: str | None = None

    def _draw(self, axes: Axes) -> None:
        self.beats.series.plot(axes)


@dataclass(frozen=True, eq=False)
class Pressure(Tabular):
    """The extremes of each cycle of a pressure channel."""

    channel: str
    systolic: Summary
    diastolic: Summary


@dataclass(frozen=True, eq=False)
class Frequencies(Tabular):
    """The instantaneous frequencies of a PPG, and the modes that gave them in each piece."""

    channel: str
    modes: tuple[tuple[int, int], ...]
    if1: Summary
    if2: Summary


@dataclass(frozen=True, eq=False)
class IntervalComparison(Tabular):
    """The indices of every series by interval, and how the surrogates follow the references."""

    indices: IntervalIndices
    agreement: tuple[AgreementRow, ...]
