"""The shape of one heartbeat in the ECG and in the fingertip."""

import numpy as np

from .rhythm import Heartbeats
from .source import Floats

_RESTING_INTERVAL_S = 0.83
_QRS_HALF_S = 0.06
_RISE_S = 0.15
_FALL_S = 0.7
# Centre in s, width in s and height in mV of P, Q, R, S and the two halves of an uneven T.
_WAVES = (
    (-0.165, 0.022, 0.14),
    (-0.027, 0.007, -0.11),
    (0.0, 0.0095, 1.15),
    (0.028, 0.008, -0.24),
    (0.215, 0.05, 0.13),
    (0.262, 0.034, 0.22),
)
# A ventricular beat has no P wave, a wide R and S, and a T wave that points the other way.
_ECTOPIC_WAVES = ((0.0, 0.024, 1.4), (0.065, 0.024, -0.45), (0.27, 0.055, -0.42))
_ECG_OFFSETS_S = np.linspace(-0.28, 0.46, 1481)
_SINUS_MV, _NO_P_MV, _ECTOPIC_MV = (
    sum(
        height * np.exp(-0.5 * ((_ECG_OFFSETS_S - centre) / width) ** 2)
        for centre, width, height in waves
    )
    for waves in (_WAVES, _WAVES[1:], _ECTOPIC_WAVES)
)

# The pulse over a phase that is 0 at its foot, 1 at its peak and 2 at the next foot.
_PHASES = np.linspace(0, 2, 1001)
_RUN_OFF = np.maximum(_PHASES - 1, 0)
_VOLUME = np.where(
    _PHASES < 1,
    np.sin(np.pi / 2 * _PHASES) ** 2,
    0.5 * np.exp(-0.5 * (_RUN_OFF / 0.115) ** 2)
    + 0.5 * (1 - _RUN_OFF**1.5)
    + 0.15 * np.exp(-0.5 * ((_RUN_OFF - 0.38) / 0.08) ** 2) * np.sin(np.pi * _RUN_OFF),
)
_MEAN_VOLUME = 0.43
_FULLEST = 1.2
_ECTOPIC_STROKE = 0.7


def _stretch(intervals_s: Floats) -> Floats:
    """Systole lengthens with the square root of the interval, as in Bazett's rule."""
    return np.sqrt(np.minimum(intervals_s / _RESTING_INTERVAL_S, 1.5))


def ecg_wave_mv(times_s: Floats, beats: Heartbeats, p_waves: bool) -> Floats:
    """P-QRS-T at sorted times. The first R peak only gives the second its interval."""
    total = np.zeros_like(times_s)
    stretches = _stretch(np.diff(beats.r_peaks_s))
    usual_mv = _SINUS_MV if p_waves else _NO_P_MV
    for peak_s, ectopic, stretch in zip(
        beats.r_peaks_s[1:], beats.ectopic[1:], stretches, strict=True
    ):
        if times_s[0] - 1 < peak_s < times_s[-1] + 1:
            span = slice(*np.searchsorted(times_s, (peak_s - 0.4, peak_s + 0.6)))
            offsets_s = times_s[span] - peak_s
            qrs_s = np.minimum(np.maximum(offsets_s, -_QRS_HALF_S), _QRS_HALF_S)
            warped_s = qrs_s + (offsets_s - qrs_s) / stretch
            shape_mv = _ECTOPIC_MV if ectopic else usual_mv
            total[span] += np.interp(warped_s, _ECG_OFFSETS_S, shape_mv, left=0, right=0)
    return total


def pulse_peaks_s(feet_s: Floats) -> Floats:
    """The systolic peak that follows each foot but the last."""
    return feet_s[:-1] + _RISE_S * _stretch(np.diff(feet_s))


def pulse_wave(times_s: Floats, feet_s: Floats, beats: Heartbeats) -> Floats:
    """Blood volume about its mean: 1 from foot to peak, with a dicrotic notch and wave.

    A heart that had less time to fill gives a smaller pulse, and an ectopic beat a smaller still.
    """
    heights = np.minimum(beats.filling, _FULLEST) * np.where(beats.ectopic, _ECTOPIC_STROKE, 1)
    marks_s = np.column_stack([feet_s[:-1], pulse_peaks_s(feet_s)]).ravel()
    mark = np.searchsorted(marks_s, times_s, "right") - 1
    lengths_s = np.diff(marks_s)
    shares = (times_s - marks_s[mark]) / lengths_s[mark]
    # A slow heart lengthens the end of the fall, and leaves the dicrotic wave near the peak.
    haste = np.minimum(_FALL_S / lengths_s, 1)[mark]
    phases = (mark & 1) + shares / (shares + haste * (1 - shares))
    return np.interp(phases, _PHASES, _VOLUME) * heights[mark >> 1] - _MEAN_VOLUME
