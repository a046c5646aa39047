"""The oximeter's readings over a recording."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..arrays import Floats
from ..display import Axes, Plottable


@dataclass(frozen=True, eq=False)
class OximetryTrend(Plottable):
    """Medians of the readings, then the readings themselves. Show `caution` beside the SpO2."""

    spo2_percent: float | None
    """None if there is no reading, and `reason` says why."""
    ratio: float | None
    """R, the red perfusion over the IR one."""
    perfusion_percent: float | None
    coverage_percent: float
    """The share of the time that went into a reading."""
    readings: int
    calibration: tuple[float, float, float]
    """The terms of SpO2 = a + b*R + c*R*R."""
    calibrated: bool
    """False for the default curve."""
    caution: str
    reason: str | None
    starts_s: Floats
    times_s: Floats
    """Each reading is taken from the light between its start and this time."""
    spo2_trend_percent: Floats
    ratio_trend: Floats
    perfusion_trend_percent: Floats

    def _columns(self) -> Mapping[str, Any]:
        return {
            "start_s": self.starts_s,
            "time_s": self.times_s,
            "spo2_percent": self.spo2_trend_percent,
            "ratio": self.ratio_trend,
            "perfusion_percent": self.perfusion_trend_percent,
        }

    def _draw(self, axes: Axes) -> None:
        axes.plot(self.times_s, self.spo2_trend_percent, ".")
        axes.set(xlabel="Time, s", ylabel="SpO2, %" if self.calibrated else "Uncalibrated SpO2, %")
