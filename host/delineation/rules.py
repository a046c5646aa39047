"""Find the waves of an ECG at 250 Hz. Lengths are in samples of 4 ms.

The thresholds were fitted to the tuning half of the Lobachevsky University database; the reaches
were set by hand, wide enough for bundle-branch block, first-degree AV block and long QT.
"""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats
from .after_t import END, ONSET, PEAK, end_before_fused_u, valleys
from .search import find_complexes, find_waves
from .wavelet import RATE_HZ, remove_baseline, spline_wavelet

_STRENGTH = END + 1

_QRS_RULES = {
    "core": 15,
    "reach_before": 32,
    "reach_after": 42,
    "pause_before": 4,
    "pause_after": 8,
    "share_before": 0.03,
    "share_after": 0.05,
    "noise_factor": 2.5,
    "onset_level": 0.02,
    "end_level": 0.06,
    "least_r": 0.02,
    "plateau_share": 0.9,
    "narrowest_plateau": 6,
}
_T_RULES = {
    "stronger_flank": 0.2,
    "late_penalty": 0.75,
    "phase_before": 0.55,
    "phase_after": np.inf,
    "onset_level": 0.35,
    "end_level": 0.42,
    "overhang": 6,
}
_P_RULES = {
    "stronger_flank": 0.4,
    "late_penalty": -1.0,
    "phase_before": 1.4,
    "phase_after": 0.6,
    "onset_level": 0.48,
    "end_level": 0.7,
    "overhang": 6,
}
# The T window at 60 beats a minute, from QRS end and from QRS onset. It scales as Bazett's QT.
_T_FROM, _T_UNTIL = 23, 160
_T_SHARE_OF_NEXT_INTERVAL = 0.75
# The P window, before QRS onset. The last T wave shortens it, though not below the least reach.
_P_REACH, _P_LEAST_REACH, _P_UNTIL, _P_AFTER_T = 85, 40, 8, 18
# A wave's mean slope must exceed these shares of the QRS height and of the noise.
_LEAST_OF_QRS, _LEAST_OF_NOISE = 0.01, 1.3
_NOISE_REACH = 100
_KNOT_REACH = 2
_P_HALF_WIDTH = 18
_P_NEIGHBOURS = (-3, -2, -1, 1, 2, 3)
_P_LEAST_LIKENESS = 0.35


def locate_waves(samples: Floats, beats: NDArray[np.intp]) -> Floats:
    """Give positions by wave (P, QRS, T), beat and point (onset, peak, end)."""
    ecg = remove_baseline(samples)
    slope = spline_wavelet(ecg, 2)[2]
    noise = np.median(np.abs(_around(slope, beats, _NOISE_REACH)), axis=1)
    qrs = find_complexes(ecg, slope, beats, noise, _QRS_RULES)
    height = np.ptp(_around(ecg, beats, int(_QRS_RULES["core"])), axis=1)
    least = np.maximum(_LEAST_OF_QRS * height, _LEAST_OF_NOISE * noise)

    # The median baseline bends under a broad T wave, and a line between onsets misses wander.
    ecg = (ecg + _levelled_at_onsets(samples, qrs)) / 2
    details = spline_wavelet(_without_complexes(ecg, qrs), 5)
    t = _t_waves(ecg, details, qrs, beats)
    t[~(t[:, _STRENGTH] > least)] = np.nan
    p_slope = 0.4 * details[3] + 0.6 * details[4]
    p = find_waves(p_slope, details[3], _p_windows(qrs, t), _P_RULES)
    p[~(p[:, _STRENGTH] > least) | ~_recurs(details[4], beats, p[:, PEAK])] = np.nan
    # At fast rates the P wave merges with the last T, and what was found is part of that.
    p[1:][p[1:, PEAK] < t[:-1, END]] = np.nan
    t[:, ONSET] = np.maximum(t[:, ONSET], qrs[:, END])
    return np.stack([p[:, :_STRENGTH], qrs, t[:, :_STRENGTH]])


def _around(line: Floats, centres: NDArray[np.intp], reach: int) -> Floats:
    """Give a row of samples about each centre, repeating the line's ends."""
    return line.take(centres[:, None] + np.arange(-reach, reach + 1), mode="clip")


def _levelled_at_onsets(samples: Floats, qrs: Floats) -> Floats:
    """Subtract the lines that join the levels just before each complex."""
    knots = np.unique(qrs[~np.isnan(qrs[:, ONSET]), ONSET].astype(np.intp)) - _KNOT_REACH
    if not len(knots):
        return samples
    levels = _around(samples, knots, _KNOT_REACH).mean(axis=1)
    return samples - np.interp(np.arange(len(samples)), knots, levels)


def _without_complexes(ecg: Floats, qrs: Floats) -> Floats:
    """Bridge each complex with a line, since at coarse levels it would swamp its neighbours."""
    bridged = ecg.copy()
    for onset, _, end in np.rint(qrs[~np.isnan(qrs[:, PEAK])]).astype(int).tolist():
        steps = np.arange(end - onset) / max(end - onset, 1)
        bridged[onset:end] = ecg[onset] + (ecg[end] - ecg[onset]) * steps
    return bridged


def _t_waves(
    ecg: Floats, details: dict[int, Floats], qrs: Floats, beats: NDArray[np.intp]
) -> Floats:
    intervals = np.diff(beats) if len(beats) > 1 else np.array([RATE_HZ])
    before = np.append(intervals[0], intervals)[: len(beats)]
    after = np.append(intervals, intervals[-1])[: len(beats)]
    stretch = np.sqrt(np.minimum(before / RATE_HZ, 1.5))
    length = np.minimum(_T_UNTIL * stretch, _T_SHARE_OF_NEXT_INTERVAL * after)
    windows = _windows(qrs[:, END] + _T_FROM * stretch, qrs[:, ONSET] + length)
    slope = 0.9 * details[4] + 0.1 * details[5]
    t = find_waves(slope, details[4], windows, _T_RULES)
    before_t, after_t = valleys(ecg, t, qrs[:, ONSET], stretch)
    windows[before_t, 0], windows[after_t, 1] = t[before_t, PEAK] + 1, t[after_t, PEAK]
    again = before_t | after_t
    second = find_waves(slope, details[4], windows[again], _T_RULES)
    t[again] = np.where(np.isnan(second), t[again], second)
    end_before_fused_u(t, details[3], beats, windows[:, 0], qrs[:, ONSET], stretch)
    return t


def _p_windows(qrs: Floats, t: Floats) -> NDArray[np.intp]:
    clear_of_t = np.append(0, np.nan_to_num(t[:-1, END])) + _P_AFTER_T
    onsets = qrs[:, ONSET]
    first = np.clip(clear_of_t, onsets - _P_REACH, onsets - _P_LEAST_REACH)
    return _windows(first, onsets - _P_UNTIL)


def _windows(first: NDArray, last: Floats) -> NDArray[np.intp]:
    """Pair the limits; a beat without a complex gets an empty window."""
    return np.nan_to_num(np.column_stack([first, last])).astype(np.intp)


def _recurs(slope: Floats, beats: NDArray[np.intp], peaks: Floats) -> Flags:
    """Say whether nearby beats have a like wave at the same place; fibrillation waves do not."""
    lead = np.nan_to_num(peaks - beats).astype(np.intp)
    own = _around(slope, beats + lead, _P_HALF_WIDTH)
    surplus = np.zeros(len(beats))
    for step in _P_NEIGHBOURS:
        others = np.arange(len(beats)) + step
        other = _around(slope, beats.take(others, mode="clip") + lead, _P_HALF_WIDTH)
        energy = (own**2 + other**2).sum(axis=1) + np.finfo(float).tiny
        likeness = 2 * (own * other).sum(axis=1) / energy
        surplus += np.where((others >= 0) & (others < len(beats)), likeness - _P_LEAST_LIKENESS, 0)
    return surplus >= 0
