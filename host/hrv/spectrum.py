"""The Welch spectrum of a beat series, and its band powers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..display import Axes, Plottable
from ..errors import InputError
from .series_checks import as_series, as_times
from .spline import cubic_spline

# The unbroken time that each band needs: 5, 2 and 1 min, less a sixth for the beats at the ends.
SHORTEST_RUN_S = {"vlf": 250.0, "lf": 100.0, "hf": 50.0}
_FEWEST_POINTS = 4


@dataclass(frozen=True)
class SpectrumSettings:
    """Cubic-spline resampling, then linearly detrended Hann segments that overlap by half."""

    resample_hz: float = 4.0
    segment_s: float = 256.0
    longest_bridge_s: float = 8.0
    """A hole up to this long is bridged by a straight line; a longer one splits the series."""
    vlf_hz: tuple[float, float] = (0.0033, 0.04)
    lf_hz: tuple[float, float] = (0.04, 0.15)
    hf_hz: tuple[float, float] = (0.15, 0.4)

    def __post_init__(self) -> None:
        if not (1 <= self.resample_hz <= 100 and 16 <= self.segment_s <= 3600):
            raise InputError("Resample at 1 to 100 Hz, and use segments of 16 to 3600 s.")
        if not all(0 <= low < high <= self.resample_hz / 2 for low, high in self.bands_hz.values()):
            raise InputError("Each band must rise, and end below half of resample_hz.")

    @property
    def bands_hz(self) -> dict[str, tuple[float, float]]:
        """The limits of each band, by name."""
        return {"vlf": self.vlf_hz, "lf": self.lf_hz, "hf": self.hf_hz}


DEFAULT_SETTINGS = SpectrumSettings()


@dataclass(frozen=True, eq=False)
class Spectrum(Plottable):
    """Powers are in the series' unit squared, and the density in that per Hz."""

    frequencies_hz: Floats
    density: Floats
    """Empty if the series is too short for every band."""
    vlf: float | None
    lf: float | None
    hf: float | None
    settings: SpectrumSettings
    reasons: dict[str, str]
    """Why a band is None, by its name."""

    def peak_hz(self, band: str) -> float | None:
        """Give the frequency of the greatest density in "vlf", "lf" or "hf"."""
        inside = self._inside(band)
        if getattr(self, band) is None or not inside.any():
            return None
        return float(self.frequencies_hz[inside][self.density[inside].argmax()])

    def _inside(self, band: str) -> np.ndarray:
        low_hz, high_hz = self.settings.bands_hz[band]
        return (self.frequencies_hz >= low_hz) & (self.frequencies_hz <= high_hz)

    def _columns(self) -> Mapping[str, Any]:
        return {"frequency_hz": self.frequencies_hz, "density": self.density}

    def _draw(self, axes: Axes) -> None:
        axes.plot(self.frequencies_hz, self.density, color="black", linewidth=0.8)
        for band in self.settings.bands_hz:
            inside = self._inside(band)
            axes.fill_between(self.frequencies_hz[inside], self.density[inside], label=band.upper())
        highest_hz = 1.25 * self.settings.hf_hz[1]
        axes.set(xlim=(0, highest_hz), xlabel="Frequency, Hz", ylabel="Density")
        axes.legend()


def power_spectrum(
    times_s: ArrayLike, values: ArrayLike, settings: SpectrumSettings = DEFAULT_SETTINGS
) -> Spectrum:
    """Estimate the spectrum of values at beat times, from each unbroken run that is long enough."""
    series = as_series(values, "values")
    runs = _resampled_runs(as_times(times_s, len(series)), series, settings)
    durations_s = np.array([len(run) / settings.resample_hz for run in runs])
    usable = durations_s >= min(SHORTEST_RUN_S.values())
    densities = np.array([_welch(runs[i], settings) for i in np.flatnonzero(usable)])
    weights = durations_s[usable]
    frequencies_hz = np.linspace(0, settings.resample_hz / 2, _transform_length(settings) // 2 + 1)

    powers: dict[str, float] = {}
    reasons: dict[str, str] = {}
    for band, limits_hz in settings.bands_hz.items():
        enough = weights >= SHORTEST_RUN_S[band]
        if enough.any():
            density = np.average(densities[enough], axis=0, weights=weights[enough])
            powers[band] = _integral(frequencies_hz, density, *limits_hz)
        else:
            reasons[band] = (
                f"Needs {SHORTEST_RUN_S[band]:.0f} s of beats without a long break; "
                f"the longest run is {math.floor(durations_s.max(initial=0))} s."
            )
    overall = np.average(densities, axis=0, weights=weights) if len(weights) else np.empty(0)
    return Spectrum(
        frequencies_hz[: len(overall)],
        overall,
        powers.get("vlf"),
        powers.get("lf"),
        powers.get("hf"),
        settings,
        reasons,
    )


def _resampled_runs(times_s: Floats, values: Floats, settings: SpectrumSettings) -> list[Floats]:
    present = np.flatnonzero(~np.isnan(values))
    present = present[np.diff(times_s[present], prepend=-np.inf) > 0]
    breaks = np.flatnonzero(np.diff(times_s[present]) > settings.longest_bridge_s) + 1
    return [
        _resampled(times_s[run], values[run], np.diff(run) > 1, settings.resample_hz)
        for run in np.split(present, breaks)
        if len(run) >= _FEWEST_POINTS
    ]


def _resampled(times_s: Floats, values: Floats, hole_follows: np.ndarray, rate_hz: float) -> Floats:
    grid_s = np.arange(times_s[0], times_s[-1], 1 / rate_hz)
    # A spline swings wide inside a hole, which would add power that was never there.
    in_hole = hole_follows[np.searchsorted(times_s[1:-1], grid_s, side="right")]
    straight = np.interp(grid_s, times_s, values)
    return np.where(in_hole, straight, cubic_spline(times_s, values, grid_s))


def _transform_length(settings: SpectrumSettings) -> int:
    return 2 * round(settings.segment_s * settings.resample_hz)


def _welch(run: Floats, settings: SpectrumSettings) -> Floats:
    """Equal to scipy.signal.welch, whose import takes longer than all the rest of `analyze`."""
    padded = _transform_length(settings)
    length = min(len(run), padded // 2)
    # The overlap grows just enough for the last segment to end with the run.
    spare = len(run) - length
    step = spare // math.ceil(spare / (length // 2)) if spare else length
    segments = sliding_window_view(run, length)[::step]
    ramp = np.arange(length) - (length - 1) / 2
    trends = segments.mean(axis=1, keepdims=True) + np.outer(segments @ ramp / (ramp @ ramp), ramp)
    hann = np.hanning(length + 1)[:-1]
    power = np.mean(np.abs(np.fft.rfft((segments - trends) * hann, padded)) ** 2, axis=0)
    power[1:-1] *= 2  # The negative frequencies' share.
    return power / (settings.resample_hz * (hann @ hann))


def _integral(frequencies_hz: Floats, density: Floats, low_hz: float, high_hz: float) -> float:
    inside = frequencies_hz[(frequencies_hz > low_hz) & (frequencies_hz < high_hz)]
    points_hz = np.concatenate(([low_hz], inside, [high_hz]))
    return float(np.trapezoid(np.interp(points_hz, frequencies_hz, density), points_hz))
