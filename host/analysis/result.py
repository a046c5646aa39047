"""What an analysis returns."""

from dataclasses import dataclass, field

from ..arrival import BeatSeries
from ..beats import Beats
from ..hrv import Agreement, Cleaned, Hrv, NormComparison, Pss10, Stress
from ..natural_time import Labels, NaturalTime
from ..pulse_wave import PulseWave
from ..recording import Channel
from .beat_results import ArrivalTime, Frequencies, IntervalComparison, Pressure


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis:
    """The results for one stretch of a recording.

    A part is None if it was not asked for, or if the input cannot give it; then `reasons` holds
    its name. Times count from the first sample, or from the first beat of a list.
    """

    name: str
    channel: Channel | None
    """None for a list of intervals, and so is `beats`."""
    beats: Beats | None
    """Those of the whole channel."""
    cleaned: Cleaned
    """The stretch's limits and intervals, with the verdict on each."""
    protocol_s: int | None = None
    hrv: Hrv | None = None
    stress: Stress | None = None
    norms: dict[str, NormComparison] | None = None
    pss10: Pss10 | None = None
    natural_time: NaturalTime | None = None
    natural_time_labels: Labels | None = None
    natural_time_blocks: tuple[NaturalTime, ...] | None = None
    agreement: Agreement | None = None
    pat: ArrivalTime | None = None
    pressure: Pressure | None = None
    frequencies: Frequencies | None = None
    intervals: IntervalComparison | None = None
    pulse_wave: PulseWave | None = None
    reasons: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    """What the reader inferred, and what limits these results."""
    windows: "tuple[Analysis, ...]" = ()

    @property
    def series(self) -> dict[str, BeatSeries]:
        """Those of rri, sbp, dbp, pat, if1 and if2 that there are; rri is the main channel's."""
        found = {"rri": BeatSeries(self.cleaned.times_s, 1000 * self.cleaned.intervals_s, "ms")}
        if self.pressure:
            found |= {"sbp": self.pressure.systolic.series, "dbp": self.pressure.diastolic.series}
        if self.pat:
            found["pat"] = self.pat.beats.series
        if self.frequencies:
            found |= {"if1": self.frequencies.if1.series, "if2": self.frequencies.if2.series}
        return found
