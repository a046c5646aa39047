"""The two landmarks that the phase method is compared with. Positions are in samples."""

from itertools import pairwise

import numpy as np
from scipy.signal import correlate

from ..arrays import Floats

_TEMPLATE_BEATS = 30


def _crest(curve: Floats, start: float, end: float) -> float:
    """Locate the highest point of a span, between samples where it is a true crest."""
    first, last = max(int(np.ceil(start)), 0), min(int(np.ceil(end)), len(curve))
    if first >= last:
        return np.nan
    at = first + int(np.argmax(curve[first:last]))
    if not first < at < last - 1:
        return at
    before, top, after = curve[at - 1 : at + 2]
    return at + 0.5 * (before - after) / (before - 2 * top + after)


def steepest_points(pulse: Floats, r_peaks: Floats) -> Floats:
    """Give the steepest rise between each R peak and the next."""
    slope = np.gradient(pulse)
    return np.array([_crest(slope, start, end) for start, end in pairwise(r_peaks)])


def diastole_template(pulse: Floats, r_peaks: Floats) -> Floats | None:
    """Average the early beats around their feet, out to the steepest point on either side."""
    early = r_peaks[: _TEMPLATE_BEATS + 1]
    steepest, trough = steepest_points(pulse, early), -pulse
    reaches = np.diff(early) / 2
    feet = np.array(
        [_crest(trough, at - reach, at) for at, reach in zip(steepest, reaches, strict=True)]
    )
    if np.isnan(feet).all():
        return None
    half = max(2, round(np.nanmedian(steepest - feet)))
    centres = np.round(feet[(feet >= half) & (feet < len(pulse) - half - 1)]).astype(np.intp)
    if not len(centres):
        return None
    template = pulse[centres[:, None] + np.arange(-half, half + 1)].mean(axis=0)
    return template - template.mean()


def patched_feet(pulse: Floats, r_peaks: Floats, template: Floats) -> Floats:
    """Give where the template fits best in each beat, from a quarter beat before its R peak."""
    window = np.ones(len(template))
    sums, squares = correlate(pulse, window, "same"), correlate(pulse**2, window, "same")
    # The sum of squared differences, negated and without the template's constant share.
    fit = 2 * correlate(pulse, template, "same") - (squares - sums**2 / len(window))
    return np.array(
        [
            _crest(fit, start - (end - start) / 4, end - (end - start) / 4)
            for start, end in pairwise(r_peaks)
        ]
    )
