"""Entropy in natural time, over a window that slides by one beat."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..display import Axes, Plottable, draw_trace
from ..errors import InputError
from ..hrv.series_checks import as_positive_series

SCALES = (3, 10_000)


@dataclass(frozen=True, eq=False)
class Entropies(Plottable):
    """One value for each window, by its first interval; NaN where it holds a gap."""

    forward: Floats
    """S."""
    reversed: Floats
    """S₋, the entropy with time reversed."""

    @property
    def change(self) -> Floats:
        """ΔS."""
        return self.forward - self.reversed

    def _summary(self) -> Mapping[str, object]:
        return {"windows": len(self.forward)}

    def _columns(self) -> Mapping[str, Any]:
        return {"forward": self.forward, "reversed": self.reversed, "change": self.change}

    def _draw(self, axes: Axes) -> None:
        draw_trace(axes, np.arange(len(self.forward)), self.change, "ΔS")
        axes.set_xlabel("Window")


def check_scale(scale: int) -> None:
    """Refuse a window length that has no meaning, or that would take too long."""
    if not isinstance(scale, int | np.integer) or not SCALES[0] <= scale <= SCALES[1]:
        raise InputError(f"A scale of {scale} is out of range; give 3 to 10000 whole beats.")


def entropies(intervals: ArrayLike, scale: int) -> Entropies:
    """Give S = ⟨χ ln χ⟩ − ⟨χ⟩ ln⟨χ⟩ and S₋ for every `scale` intervals in a row, in any unit."""
    check_scale(scale)
    series = as_positive_series(intervals, "intervals")
    if len(series) < scale:
        return Entropies(np.empty(0), np.empty(0))
    chi = np.arange(1, scale + 1) / scale
    totals = np.correlate(series, np.ones(scale))

    def entropy(times: Floats) -> Floats:
        mean = np.correlate(series, times) / totals
        return np.correlate(series, times * np.log(times)) / totals - mean * np.log(mean)

    return Entropies(entropy(chi), entropy(chi[::-1]))
