"""Pulse arrival time: from each R peak to the pulse that it causes."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arguments import finite_runs
from ..arrays import Floats
from ..beats import Beats
from ..errors import InputError
from ..pulse_wave.signal_checks import check_choice, checked_pulse, upright_sign
from .baselines import crests_near, diastole_template, disturbed, template_fit, usual_lag
from .phase import phase_lags
from .pieces import GRID_HZ, cut_into_pieces
from .series import BeatSeries, as_beats, whole_intervals_s

Method = Literal["hilbert", "derivative", "patching"]
LANDMARKS = {
    "hilbert": "crest of the fundamental",
    "derivative": "steepest rise",
    "patching": "foot",
}

_PHASE_BAND_HZ = (0.2, 3.0)
_LANDMARK_BAND_HZ = (0.5, 10.0)
# The Hilbert transform has not settled in so many beats at either end of a stretch.
_EDGE_BEATS = 3
# No pulse crests sooner after an R peak, so a shorter lag belongs to the beat before.
_EARLIEST_CREST_S = 0.14
_SHORTEST_INTERVAL_S = 0.05
_STRETCHES_SURVEYED = 8


class _Stretch(NamedTuple):
    """Successive beats with a pulse beside them: R peak `first + k` is at `r_peaks[k]`."""

    pulse: Floats
    r_peaks: Floats
    first: int
    owned: NDArray[np.bool_]

    def store(self, target: Floats, values: Floats) -> None:
        target[self.first + np.flatnonzero(self.owned)] = values[self.owned]

    def store_landmarks(self, target: Floats, landmarks: Floats) -> None:
        delays = landmarks - self.r_peaks[:-1]
        self.store(target, np.where(disturbed(self.pulse, self.r_peaks), np.nan, delays))


def arrival_times(
    r_peaks: Beats | ArrayLike,
    pulse: ArrayLike,
    fs_hz: float,
    method: Method = "patching",
    *,
    pulse_down: bool | None = None,
) -> BeatSeries:
    """Measure each beat's arrival time in ms, from R peaks in seconds and a PPG that starts at 0.

    "patching" (PATdp) ends at the foot of the pulse, "derivative" (PATca) at the steepest rise and
    "hilbert" (PATht), for heavy noise, at the crest of the fundamental. NaN in `pulse` marks a gap.
    `pulse_down` says whether it falls in systole; None infers that from its shape.
    """
    check_choice("method", method, Method)
    signal, beats = checked_pulse(pulse, fs_hz), as_beats(r_peaks)
    fewest = 2 * _EDGE_BEATS + 2 if method == "hilbert" else 3
    if len(beats) < fewest:
        raise InputError(
            f"Arrival time needs {fewest} R peaks and there are {len(beats)}; record for longer."
        )
    band_hz = _PHASE_BAND_HZ if method == "hilbert" else _LANDMARK_BAND_HZ
    stretches = _stretches(beats, signal, fs_hz, band_hz, upright_sign(signal, fs_hz, pulse_down))
    measure = {"hilbert": _by_phase, "derivative": _by_slope, "patching": _by_patching}[method]
    delays_s = measure(stretches, np.diff(beats.times_s))
    if np.isnan(delays_s).all():
        raise InputError(
            f"The ECG and the pulse do not overlap for {fewest} beats in a row; "
            "record both at the same time."
        )
    trusted = beats.good[:-1] & beats.good[1:]
    delays_ms = np.where(trusted, 1000 * delays_s, np.nan)
    return BeatSeries(beats.times_s[:-1], delays_ms, "ms", LANDMARKS[method])


def _stretches(
    beats: Beats, signal: NDArray, fs_hz: float, band_hz: tuple[float, float], sign: float
) -> Iterator[_Stretch]:
    intervals_s = whole_intervals_s(beats)
    intervals_s[intervals_s < _SHORTEST_INTERVAL_S] = np.nan
    for piece in cut_into_pieces(signal, fs_hz):
        covered = piece.covered(beats.times_s)
        if covered.stop - covered.start < 2:
            continue
        pulse = sign * piece.filtered(signal, band_hz)
        for start, end in finite_runs(intervals_s[covered][: covered.stop - covered.start - 1]):
            times_s = beats.times_s[covered][start : end + 1]
            first = covered.start + start
            yield _Stretch(pulse, piece.positions(times_s), first, piece.owns(times_s[:-1]))


def _by_phase(stretches: Iterator[_Stretch], intervals_s: Floats) -> Floats:
    turns = np.full(len(intervals_s), np.nan)
    for stretch in stretches:
        if len(stretch.owned) > 2 * _EDGE_BEATS:
            lags = phase_lags(stretch.pulse, stretch.r_peaks)
            lags[:_EDGE_BEATS] = lags[-_EDGE_BEATS:] = np.nan
            stretch.store(turns, lags)
    return _same_cycle(turns, intervals_s) * intervals_s


def _same_cycle(turns: Floats, intervals_s: Floats) -> Floats:
    """Keep each lag within half a turn of the usual one, even where that is near a whole beat."""
    earliest = _EARLIEST_CREST_S / np.median(intervals_s)
    usual = np.angle(np.nansum(np.exp(2j * np.pi * turns))) / (2 * np.pi)
    usual = earliest + (usual - earliest) % 1
    return usual + (turns - usual + 0.5) % 1 - 0.5


def _by_slope(stretches: Iterator[_Stretch], intervals_s: Floats) -> Floats:
    delays = np.full(len(intervals_s), np.nan)
    model, stretches = _longest_early(stretches)
    lag = usual_lag(model.pulse, model.r_peaks) if model else 0.0
    for stretch in stretches:
        steepest = crests_near(np.gradient(stretch.pulse), stretch.r_peaks, lag)
        stretch.store_landmarks(delays, steepest)
    return delays / GRID_HZ


def _by_patching(stretches: Iterator[_Stretch], intervals_s: Floats) -> Floats:
    delays = np.full(len(intervals_s), np.nan)
    model, stretches = _longest_early(stretches)
    if model is None:
        return delays
    lag = usual_lag(model.pulse, model.r_peaks)
    template = diastole_template(model.pulse, model.r_peaks, lag)
    if template is None:
        return delays
    fitted = fit = None
    for stretch in stretches:
        if fit is None or stretch.pulse is not fitted:
            fitted, fit = stretch.pulse, template_fit(stretch.pulse, template)
        # The template reaches from the foot to the steepest rise.
        feet = crests_near(fit, stretch.r_peaks, lag - len(template) // 2)
        stretch.store_landmarks(delays, feet)
    return delays / GRID_HZ


def _longest_early(stretches: Iterator[_Stretch]) -> tuple[_Stretch | None, Iterator[_Stretch]]:
    """Pick the stretch to learn the pulse from, without holding a long record in memory."""
    early = list(islice(stretches, _STRETCHES_SURVEYED))
    return max(early, key=lambda each: len(each.r_peaks), default=None), chain(early, stretches)
