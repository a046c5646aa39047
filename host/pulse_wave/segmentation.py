"""Cut a pulse signal into beats at its upstrokes, and reject the beats that do not belong."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from ..arrays import Flags, Floats
from ..display import Tabular
from ..errors import InputError
from .signal_checks import check_choice, checked_pulse, live_runs

Derivative = Literal["first", "third"]
Threshold = Literal["outer-third", "third-of-range"]
Indices = NDArray[np.intp]

FEWEST_BEATS = 3
# A tonometer's record. A longer one is judged in such windows, so an artefact spoils only its own.
WINDOW_S = 9.0
_SHORTEST_RUN_S = 1.0
_HEART_BAND_HZ = (0.5, 3.5)
_REFRACTORY_LIMITS_S = (0.25, 0.6)
_STENCIL_REACH = 4
_SHIFT_QUANTILE = 0.05
_PERIOD_TOLERANCE = 0.2
_HEIGHT_TOLERANCE = 2.0
_LEAST_CORRELATION = 0.9
_SHAPE_POINTS = 48


@dataclass(frozen=True, eq=False)
class Segmentation(Tabular):
    """Beat `i` holds the samples from `beats[i, 0]` up to `beats[i, 1]`."""

    fs_hz: float
    fiducials_s: Floats
    onsets: Indices
    beats: Indices
    """Successive onsets with no gap between them."""
    kept: Flags
    """False for a beat of another period, height or shape than most."""

    def _summary(self) -> Mapping[str, object]:
        return {"beats": len(self.beats), "kept": int(self.kept.sum()), "fs_hz": self.fs_hz}

    def _columns(self) -> Mapping[str, Any]:
        starts_s, ends_s = self.beats.T / self.fs_hz
        return {"start_s": starts_s, "end_s": ends_s, "kept": self.kept}


def derivative(samples: Floats, fs_hz: float, order: int = 1) -> Floats:
    """Apply central differences, with second-order ones at the ends, `order` times."""
    for _ in range(order):
        samples = np.gradient(samples, 1 / fs_hz, edge_order=2)
    return samples


def refractory_s(samples: Floats, fs_hz: float) -> float:
    """Give half the period of the strongest frequency at which a heart may beat."""
    frequencies_hz = np.fft.rfftfreq(len(samples), 1 / fs_hz)
    possible = (frequencies_hz >= _HEART_BAND_HZ[0]) & (frequencies_hz <= _HEART_BAND_HZ[1])
    strongest_hz = frequencies_hz[possible][np.abs(np.fft.rfft(samples))[possible].argmax()]
    return float(np.clip(1 / (2 * strongest_hz), *_REFRACTORY_LIMITS_S))


def segment(
    samples: ArrayLike,
    fs_hz: float,
    by: Derivative = "first",
    *,
    threshold: Threshold = "outer-third",
    smoothing_hz: float | None = None,
) -> Segmentation:
    """Find an upright pulse's beats by maxima of its first derivative or minima of its third.

    Every onset lies equally far before its fiducial point, so the upstrokes stay aligned. With
    `smoothing_hz`, the points are sought in a copy that is low-passed without delay.
    """
    check_choice("derivative", by, Derivative)
    check_choice("threshold", threshold, Threshold)
    signal = checked_pulse(samples, fs_hz)
    runs = live_runs(signal, fs_hz, _SHORTEST_RUN_S)
    points: list[Floats] = [np.empty(0)]
    rises: list[Indices] = [np.empty(0, np.intp)]
    for start, end in runs:
        run = _smoothed(signal[start:end].astype(np.float64), fs_hz, smoothing_hz)
        found = _fiducials(run, fs_hz, by, threshold)
        points.append(start + found)
        rises.append(_rise_lengths(run, found.astype(np.intp)))
    fiducials = np.concatenate(points)
    onsets = fiducials.astype(np.intp) - _common_shift(np.concatenate(rises))
    run_numbers = np.searchsorted([start for start, _ in runs], fiducials, side="right") - 1
    inside = onsets >= np.array([start for start, _ in runs])[run_numbers]
    onsets, run_numbers = onsets[inside], run_numbers[inside]
    beats = np.column_stack([onsets[:-1], onsets[1:]])[np.diff(run_numbers) == 0]
    if len(beats) < FEWEST_BEATS:
        raise InputError(
            f"The pulse shows {len(beats)} whole beats and {FEWEST_BEATS} are needed; "
            "record for longer or check the sensor."
        )
    return Segmentation(fs_hz, fiducials / fs_hz, onsets, beats, _typical(signal, beats))


def _smoothed(run: Floats, fs_hz: float, cutoff_hz: float | None) -> Floats:
    if cutoff_hz is None or cutoff_hz >= fs_hz / 2:
        return run
    if not cutoff_hz > 0:
        raise InputError(f"A cutoff of {cutoff_hz:g} Hz passes nothing; give one above 0.")
    return scipy.signal.sosfiltfilt(scipy.signal.butter(2, cutoff_hz, fs=fs_hz, output="sos"), run)


def _fiducials(run: Floats, fs_hz: float, by: Derivative, threshold: Threshold) -> Floats:
    """Give the positions of the extrema that pass the tests of height and of time."""
    windows = max(1, round(len(run) / (WINDOW_S * fs_hz)))
    positions: list[float] = []
    last_height = 0.0
    for low, high in pairwise(np.linspace(0, len(run), windows + 1).astype(int).tolist()):
        start = max(0, low - _STENCIL_REACH - 1)
        window = run[start : high + _STENCIL_REACH + 1]
        curve = derivative(window, fs_hz) if by == "first" else -derivative(window, fs_hz, 3)
        refractory = refractory_s(window, fs_hz) * fs_hz
        for offset, height in zip(*_tall_extrema(curve, threshold), strict=True):
            position = start + offset
            if not low <= position < high:
                continue
            if not positions or position - positions[-1] >= refractory:
                positions.append(position)
                last_height = height
            elif height > last_height:
                positions[-1], last_height = position, height
    return np.array(positions)


def _tall_extrema(curve: Floats, threshold: Threshold) -> tuple[list[float], list[float]]:
    """Locate, between samples, where the curve's own derivative falls through zero."""
    slope = derivative(curve, 1.0)
    at = np.flatnonzero((slope[:-1] > 0) & (slope[1:] <= 0))
    share = slope[at] / (slope[at] - slope[at + 1])
    heights = curve[at] + share * (curve[at + 1] - curve[at])
    third = np.ptp(curve) / 3
    tall = heights > (curve.max() - third if threshold == "outer-third" else third)
    return (at + share)[tall].tolist(), heights[tall].tolist()


def _rise_lengths(run: Floats, points: Indices) -> Indices:
    """Count the samples from each point back to the minimum before it, where there is one."""
    minima = 1 + np.flatnonzero(run[1:] <= run[:-1])
    before = np.searchsorted(minima, points, side="right") - 1
    return points[before >= 0] - minima[before[before >= 0]]


def _common_shift(rises: NDArray) -> int:
    """The shortest rise of up to 20 beats; of more, one that a few artefacts cannot set."""
    return int(np.quantile(rises, _SHIFT_QUANTILE, method="lower")) if len(rises) else 0


def _typical(signal: NDArray, beats: Indices) -> Flags:
    lengths = beats[:, 1] - beats[:, 0]
    regular = np.abs(lengths - np.median(lengths)) <= _PERIOD_TOLERANCE * np.median(lengths)
    if not regular.any():
        return regular
    steps = np.arange(_SHAPE_POINTS) * lengths[:, None] // _SHAPE_POINTS
    shapes = signal[beats[:, :1] + steps].astype(np.float64)
    shapes -= shapes.mean(axis=1, keepdims=True)
    sizes = np.linalg.norm(shapes, axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        shapes /= sizes[:, None]
        usual = np.nanmedian(shapes[regular], axis=0)
        alike = shapes @ usual / np.linalg.norm(usual) >= _LEAST_CORRELATION
        as_tall = np.abs(np.log(sizes / np.median(sizes[regular]))) <= np.log(_HEIGHT_TOLERANCE)
    return regular & alike & as_tall
