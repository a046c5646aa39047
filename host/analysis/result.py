"""What an analysis returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..arrival import BeatSeries
from ..beats import Beats, Stretch
from ..display import Axes, Plottable, new_panels
from ..hrv import Agreement, Cleaned, Hrv, NormComparison, Pss10, Rhythm, Stress
from ..natural_time import Extremes, Labels, NaturalTime
from ..oximetry import Calibration, OximetryTrend
from ..pulse_wave import PulseWave
from ..recording import Channel
from .beat_results import ArrivalTime, Frequencies, IntervalComparison, Pressure


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis(Plottable):
    """The results for one stretch of a recording.

    A part is None if it was not asked for, or if the input cannot give it; then `reasons` holds
    its name. Times count from the first sample, or from the first beat of a list.
    """

    name: str
    channel: Channel | None
    """None if the input held no signal."""
    beats: Beats | None
    """Those of the whole channel; None for a list of intervals."""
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
    rhythm: Rhythm | None = None
    natural_time_extremes: Extremes | None = None
    oximetry: OximetryTrend | None = None
    spo2_fit: Calibration | None = None

    @property
    def unusable(self) -> tuple[Stretch, ...]:
        """Where, in this stretch, the signal was noisy, clipped, lead-off or without a finger."""
        start_s, end_s = self.cleaned.start_s, self.cleaned.end_s
        return tuple(
            Stretch(max(each.start_s, start_s), min(each.end_s, end_s), each.state)
            for each in (() if self.beats is None else self.beats.unusable)
            if each.end_s > start_s and each.start_s < end_s
        )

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

    def plot(self, ax: Axes = None) -> Axes:
        """Draw the signal, the intervals and the spectrum, or on `ax` the intervals alone."""
        if ax is not None:
            return super().plot(ax)
        parts = (self.channel, self.cleaned, self.oximetry, self.pat, self.hrv)
        drawn = [part for part in parts if isinstance(part, Plottable)]
        panels = new_panels(len(drawn), share_x=False)
        for part, panel in zip(drawn, panels, strict=True):
            part.plot(panel)
            if part is not self.hrv and self.cleaned.end_s > self.cleaned.start_s:
                panel.set_xlim(self.cleaned.start_s, self.cleaned.end_s)
        return panels[0]

    def _draw(self, axes: Axes) -> None:
        self.cleaned.plot(axes)

    def _summary(self) -> Mapping[str, object]:
        hrv, stress, pat, light = self.hrv, self.stress, self.pat, self.oximetry
        cautions = (hrv.caution if hrv else self.reasons.get("hrv"), light.caution if light else "")
        return {
            "name": self.name,
            "duration_s": self.cleaned.end_s - self.cleaned.start_s,
            "mean_hr_bpm": hrv and hrv.mean_hr_bpm,
            "irregular": self.rhythm and self.rhythm.irregular,
            "spo2_percent": light and light.spo2_percent,
            "rmssd_ms": hrv and hrv.rmssd_ms,
            "sdnn_ms": hrv and hrv.sdnn_ms,
            "coverage_percent": self.cleaned.coverage_percent,
            "stress_percent": stress and stress.percent,
            "stress_band": stress and (stress.band if stress.applies else f"none. {stress.reason}"),
            "arrival_time_ms": pat and pat.median_ms,
            "arrival_landmark": pat and pat.landmark,
            "caution": " ".join(filter(None, cautions)) or None,
        }

    def _columns(self) -> Mapping[str, Any]:
        """Give the rows of `--csv`: one for each window, or one for the whole."""
        from .serialization import as_row

        rows = [as_row(each) for each in self.windows or (self,)]
        return {name: [row[name] for row in rows] for name in rows[0]}
