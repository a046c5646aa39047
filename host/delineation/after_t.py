"""Keep the ST segment, U and P out of T. Lengths are in samples of 4 ms, at 60 beats a minute."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats

ONSET, PEAK, END = range(3)

_LEVEL_REACH = 2
# A valley goes past the baseline by under this share of its lower rim, and ends after 460 ms.
_VALLEY_SHARE, _VALLEY_QTC = 0.3, 115
# The foot of T starts and peaks at the baseline, within this share of the height that it ends at.
_FOOT_SHARE = 0.4
# Only a wave that ends after 540 ms is split, and only where that leaves a QT of 400 ms.
_SUSPECT_QTC, _SHORTEST_QTC = 135, 100
# In a notch the slope sinks below a share of the lesser rise, and the two rises are alike.
_NOTCH_SHARE, _ALIKE_SHARE = 0.3, 0.55
# T peaks this long before the notch's steepest point, and ends this long after it.
_NOTCH_HALF_WIDTH = 7
_ONSET_SHARE = 0.35
# A notch is as small as the noise, so it is sought in the mean of this many beats either side.
_NEIGHBOURS = 4


def valleys(ecg: Floats, t: Floats, qrs_onsets: Floats, stretch: Floats) -> tuple[Flags, Flags]:
    """Mark the waves that are only the baseline beside T: those before it, and those after it."""
    baseline = _levels(ecg, qrs_onsets - _LEVEL_REACH)
    onset, peak, end = (_levels(ecg, t[:, point]) - baseline for point in (ONSET, PEAK, END))
    sign = np.sign(2 * peak - onset - end)
    rim = np.minimum(-sign * onset, -sign * end)
    is_late = t[:, END] - qrs_onsets > _VALLEY_QTC * stretch
    is_foot = np.maximum(np.abs(onset), np.abs(peak)) < _FOOT_SHARE * -sign * end
    return is_foot & ~is_late, is_late & (rim > 0) & (sign * peak < _VALLEY_SHARE * rim)


def _levels(ecg: Floats, positions: Floats) -> Floats:
    centres = np.nan_to_num(positions).astype(np.intp)
    reach = np.arange(-_LEVEL_REACH, _LEVEL_REACH + 1)
    return ecg.take(centres[:, None] + reach, mode="clip").mean(axis=1)


def end_before_fused_u(
    t: Floats,
    slope: Floats,
    beats: NDArray[np.intp],
    starts: NDArray[np.intp],
    qrs_onsets: Floats,
    stretch: Floats,
) -> None:
    """End a very late wave at the notch before its peak, if it has one: the rest is a U wave.

    `starts` is where each beat's T wave may begin. The rows of `t` are changed in place.
    """
    for beat in np.flatnonzero(t[:, END] - qrs_onsets > _SUSPECT_QTC * stretch).tolist():
        onset, peak, end = np.maximum(t[beat, : END + 1], 0).astype(np.intp)
        span = np.arange(starts[beat], peak)
        plausible = span + _NOTCH_HALF_WIDTH > qrs_onsets[beat] + _SHORTEST_QTC * stretch[beat]
        if not plausible.any():
            continue
        shifts = beats[max(beat - _NEIGHBOURS, 0) : beat + _NEIGHBOURS + 1] - beats[beat]
        rise = slope.take(span + shifts[:, None], mode="clip").mean(axis=0)
        rise *= np.sign(slope[onset:peak].sum() - slope[peak:end].sum())
        before, after = np.maximum.accumulate(rise), np.maximum.accumulate(rise[::-1])[::-1]
        notch = np.argmax(np.where(plausible, np.minimum(before, after) - rise, -np.inf))
        lesser, greater = sorted((before[notch], after[notch]))
        if rise[notch] < _NOTCH_SHARE * lesser and lesser > _ALIKE_SHARE * greater > 0:
            summit = span[notch] - _NOTCH_HALF_WIDTH
            foot = min(span[np.argmax(rise > _ONSET_SHARE * before[notch])], summit - 1)
            t[beat, : END + 1] = foot, summit, span[notch] + _NOTCH_HALF_WIDTH
