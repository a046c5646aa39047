"""The steepest rise and the foot of each pulse. Positions and lags are in samples."""

import numpy as np
import scipy

from ..arrays import Flags, Floats

_TEMPLATE_BEATS = 30
# A recorder's own filters can hold its PPG back by more than a beat.
_LONGEST_LAG_BEATS = 2
# In a steady rhythm, lags a whole beat apart look alike. The likely ones start this many samples
# after the R peak and span one beat; a rise at any other counts for this share of its slope.
_EARLIEST_LIKELY_LAG = 25
_UNLIKELY_WEIGHT = 0.75
_USUAL_SPREAD = 0.2
# The foot is the lowest point within a few samples of where the slope passes this share of its
# steepest. Further back, behind a recorder's high-pass filter, the lowest point can be the notch.
_LEVEL_SHARE = 0.1
_FOOT_REACH = 4
# A beat this many times as tall as its neighbours holds a movement or a step in the LED current.
_TALLEST_RATIO = 3
_NEIGHBOUR_BEATS = 15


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


def _usual_beats(r_peaks: Floats) -> tuple[np.ndarray, float]:
    """Give the R peaks at the usual rate, which can be averaged, and the usual interval."""
    intervals = np.diff(r_peaks)
    interval = float(np.quantile(intervals, 0.5, method="lower"))
    usual = np.abs(intervals / interval - 1) < _USUAL_SPREAD
    return np.round(r_peaks[:-1][usual]).astype(np.intp), interval


def usual_lag(pulse: Floats, r_peaks: Floats) -> float:
    """Give the lag from the R peaks at which the pulse rises fastest, on average."""
    starts, interval = _usual_beats(r_peaks)
    lags = np.arange(round(_LONGEST_LAG_BEATS * interval))
    whole = starts[starts + len(lags) <= len(pulse)]
    chosen = whole if len(whole) else starts
    slopes = np.gradient(pulse).take(chosen[:, None] + lags, mode="clip")
    # Each beat counts alike, so that one movement cannot set the lag.
    rise = (slopes / (slopes.std(axis=1, keepdims=True) + 1e-300)).mean(axis=0)
    likely = (lags >= _EARLIEST_LIKELY_LAG) & (lags < _EARLIEST_LIKELY_LAG + interval)
    return float(np.argmax(rise * np.where(likely, 1, _UNLIKELY_WEIGHT)))


def crests_near(curve: Floats, r_peaks: Floats, lag: float) -> Floats:
    """Give each beat's highest point within half a beat of `lag` after its R peak."""
    intervals = np.diff(r_peaks)
    reaches = np.minimum(intervals, np.append(intervals[:1], intervals[:-1])) / 2
    centres = r_peaks[:-1] + lag
    return np.array(
        [
            _crest(curve, centre - reach, centre + reach) if centre < len(curve) else np.nan
            for centre, reach in zip(centres, reaches, strict=True)
        ]
    )


def disturbed(pulse: Floats, r_peaks: Floats) -> Flags:
    """Flag the beats in which the signal swings much further than in those around them."""
    starts = r_peaks.astype(np.intp)
    heights = (np.maximum.reduceat(pulse, starts) - np.minimum.reduceat(pulse, starts))[:-1]
    usual = scipy.ndimage.median_filter(heights, min(_NEIGHBOUR_BEATS, len(heights)), mode="wrap")
    # The filters spread a disturbance into the beat on either side.
    return scipy.ndimage.binary_dilation(heights > _TALLEST_RATIO * usual)


def diastole_template(pulse: Floats, r_peaks: Floats, lag: float) -> Floats | None:
    """Average the early beats around their feet, out to the steepest point on either side."""
    early = r_peaks[: _TEMPLATE_BEATS + 1]
    slope, trough = np.gradient(pulse), -pulse
    steepest = crests_near(slope, early, lag)
    onsets = early[:-1] + lag - _rise_length(slope, r_peaks, lag) - _FOOT_REACH
    rises = [(start, end) for start, end in zip(onsets, steepest, strict=True) if start < end]
    if not rises:
        return None
    feet = np.array([_crest(trough, start, end + 1) for start, end in rises])
    half = max(2, round(np.median(np.array(rises)[:, 1] - feet)))
    centres = np.round(feet[(feet >= half) & (feet < len(pulse) - half - 1)]).astype(np.intp)
    if not len(centres):
        return None
    beats = pulse[centres[:, None] + np.arange(-half, half + 1)]
    # A median, so that a movement or a sensor that is still settling cannot shape it.
    template = np.median(beats - beats.mean(axis=1, keepdims=True), axis=0)
    return template - template.mean()


def _rise_length(slope: Floats, r_peaks: Floats, lag: float) -> int:
    """Count back from the usual steepest point to where the usual beat is nearly level."""
    starts, interval = _usual_beats(r_peaks)
    places = starts[:, None] + round(lag) - np.arange(1 + int(interval / 2))
    usual = np.median(slope.take(places, mode="clip"), axis=0)
    return int(np.argmax(np.append(usual < _LEVEL_SHARE * usual[0], True)))


def template_fit(pulse: Floats, template: Floats) -> Floats:
    """Give how well the template fits when centred on each sample; higher is better."""
    window, correlate = np.ones(len(template)), scipy.signal.correlate
    sums, squares = correlate(pulse, window, "same"), correlate(pulse**2, window, "same")
    # The sum of squared differences, negated and without the template's constant share.
    return 2 * correlate(pulse, template, "same") - (squares - sums**2 / len(window))
