"""What the delineator returns. Every array has one value a beat, and NaN where a wave is absent."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Flags, Floats
from ..display import Axes, Plottable, Tabular


@dataclass(frozen=True, eq=False)
class Wave(Tabular):
    """One kind of wave, in seconds from the first sample."""

    onset_s: Floats
    peak_s: Floats
    end_s: Floats

    @property
    def present(self) -> Flags:
        return ~np.isnan(self.peak_s)

    def _summary(self) -> Mapping[str, object]:
        return {"beats": len(self.peak_s), "present": int(np.count_nonzero(self.present))}

    def _columns(self) -> Mapping[str, Any]:
        return vars(self)


@dataclass(frozen=True, eq=False)
class Delineation(Plottable):
    """The waves of each beat, and the durations that follow from them."""

    p: Wave
    qrs: Wave
    t: Wave
    rr_s: Floats
    """The interval before each beat; NaN for the first, and after a gap."""

    @property
    def durations_ms(self) -> dict[str, Floats]:
        """PR, QRS, QT, QTc (Bazett's), P and T, by their names in lower case."""
        qt_s = self.t.end_s - self.qrs.onset_s
        durations_s = {
            "pr": self.qrs.onset_s - self.p.onset_s,
            "qrs": self.qrs.end_s - self.qrs.onset_s,
            "qt": qt_s,
            "qtc": qt_s / np.sqrt(self.rr_s),
            "p": self.p.end_s - self.p.onset_s,
            "t": self.t.end_s - self.t.onset_s,
        }
        return {name: 1000 * values for name, values in durations_s.items()}

    def median_durations_ms(self, beats: Flags | None = None) -> dict[str, float | None]:
        """Give each duration's median over the chosen beats; None if under a third have it."""
        medians: dict[str, float | None] = {}
        for name, values in self.durations_ms.items():
            chosen = values if beats is None else values[beats]
            known = chosen[~np.isnan(chosen)]
            medians[name] = float(np.median(known)) if 3 * len(known) > len(chosen) else None
        return medians

    def _summary(self) -> Mapping[str, object]:
        medians = {f"{name}_ms": value for name, value in self.median_durations_ms().items()}
        return {"beats": len(self.rr_s), **medians}

    def _columns(self) -> Mapping[str, Any]:
        points = {
            f"{wave}_{point}": times_s
            for wave in ("p", "qrs", "t")
            for point, times_s in vars(getattr(self, wave)).items()
        }
        durations = {f"{name}_ms": values for name, values in self.durations_ms.items()}
        return {**points, "rr_s": self.rr_s, **durations}

    def _draw(self, axes: Axes) -> None:
        for name in ("pr", "qrs", "qt"):
            axes.plot(self.qrs.peak_s, self.durations_ms[name], ".", label=name.upper())
        axes.set(xlabel="Time, s", ylabel="Duration, ms")
        axes.legend(loc="upper right")
