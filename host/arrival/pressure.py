"""Systolic and diastolic pressure, beat by beat."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..beats import Beats
from ..detection import detect_beats
from ..display import Axes, Plottable
from ..errors import InputError
from ..pulse_wave.signal_checks import checked_pulse
from .series import BeatSeries

_FEWEST_BEATS = 3
# A detector marks the crest of a smoothed wave, which lies this near to the true one.
_PEAK_REACH_S = 0.1
_LONGEST_RISE_S = 0.35
_FOOT_REACH_S = 0.12


@dataclass(frozen=True, eq=False)
class BeatPressures(Plottable):
    """Both series are timed at the systolic peaks."""

    systolic: BeatSeries
    diastolic: BeatSeries

    def _summary(self) -> Mapping[str, object]:
        medians = {"systolic": self.systolic.median, "diastolic": self.diastolic.median}
        return {"beats": len(self.systolic.values), **medians, "unit": self.systolic.unit}

    def _columns(self) -> Mapping[str, Any]:
        values = {"systolic": self.systolic.values, "diastolic": self.diastolic.values}
        return {"time_s": self.systolic.times_s, **values}

    def _draw(self, axes: Axes) -> None:
        self.diastolic.plot(self.systolic.plot(axes)).legend(["systolic", "diastolic"])


def beat_pressures(
    pressure: ArrayLike, fs_hz: float, peaks: Beats | None = None, *, unit: str = "mmHg"
) -> BeatPressures:
    """Read each cycle's peak and the foot that leads it. `peaks` are detected unless given."""
    signal = checked_pulse(pressure, fs_hz)
    if peaks is None:
        peaks = detect_beats(signal, fs_hz, "ppg", pulse_down=False)
    # Half a cycle back at most, so that the notch of the beat before is not taken for the foot.
    rises_s = np.minimum(np.diff(peaks.times_s, prepend=-np.inf) / 2, _LONGEST_RISE_S)
    starts = np.floor((peaks.times_s - rises_s) * fs_hz).astype(np.intp)
    ends = np.ceil((peaks.times_s + _PEAK_REACH_S) * fs_hz).astype(np.intp)
    extremes = np.full((2, len(peaks)), np.nan)
    for beat in np.flatnonzero(peaks.good & (starts >= 0) & (ends <= len(signal))):
        upstroke = signal[starts[beat] : ends[beat]].astype(np.float64)
        top = int(np.argmax(upstroke))
        if top and np.isfinite(upstroke).all():
            extremes[:, beat] = upstroke[top], _foot(upstroke[: top + 1], fs_hz)
    systolic, diastolic = (BeatSeries(peaks.times_s, values, unit) for values in extremes)
    if len(systolic.known) < _FEWEST_BEATS:
        raise InputError(
            f"The pressure shows {len(systolic.known)} clear beats and {_FEWEST_BEATS} are "
            "needed; check the line or record for longer."
        )
    return BeatPressures(systolic, diastolic)


def _foot(rise: Floats, fs_hz: float) -> float:
    """Give the lowest value shortly before the rise is a third done."""
    leaving = np.flatnonzero(rise <= rise.min() + np.ptp(rise) / 3)[-1]
    return float(rise[max(0, leaving - round(_FOOT_REACH_S * fs_hz)) : leaving + 1].min())
