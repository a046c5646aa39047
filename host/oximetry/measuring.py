"""Oximetry of a whole recording."""

import math
import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arguments import RATES_HZ
from ..arrays import Floats
from ..errors import InputError
from ..firmware.chains.light import CLIPPED_COUNTS, FINGER_COUNTS
from ..recording import Channel, Recording
from .calibration import CALIBRATED_CAUTION, CAUTION, DEFAULT_TERMS, Calibration, checked_terms
from .stream import FULL_SCALE, OximetryStream, paired_samples
from .trend import OximetryTrend

_COLOUR_WORDS = {"red": {"red"}, "ir": {"ir", "infrared"}}
# Columns that a sketch has worked out from the light, such as "IR_filtered" or "red_dc".
_DERIVED_WORDS = {"ac", "dc", "avg", "mean", "filt", "filtered", "ma", "current", "ambient"}
_RATES_HZ = (10, 10_000)
_SURVEYED_SAMPLES = 100_000
# The top code of a 13-bit conversion, the coarsest that these sensors make.
_RAIL = 1 - 2**-13
_SHORTEST_S = 5.0
# Below 75 % on the default curve, which swapped colours on a healthy finger also give.
_SUSPECT_RATIO = 1.4
_SWAPPED = " An R this high in a healthy person means that red and IR are swapped."


def light_channels(recording: Recording) -> tuple[Channel, Channel] | None:
    """Find a recording's red and IR channels by their names, or give None if it lacks either."""
    red, ir = (_channel_of(recording, words) for words in _COLOUR_WORDS.values())
    return None if red is None or ir is None or red is ir else (red, ir)


def _channel_of(recording: Recording, colour_words: set[str]) -> Channel | None:
    for channel in recording.channels:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=IR)(?=[A-Z]?[a-z])", " ", channel.name)
        words = set(re.findall("[a-z]+", re.sub(r"infra\W?red", "ir", spaced.lower())))
        if words == {"r"}:
            words = {"red"}
        if words & colour_words and not words & _DERIVED_WORDS:
            return channel
    return None


def measure_oximetry(
    red: ArrayLike,
    ir: ArrayLike,
    fs_hz: float,
    *,
    calibration: Calibration | Iterable[float] | str | None = None,
    start_s: float = 0.0,
    end_s: float | None = None,
) -> OximetryTrend:
    """Give SpO2, R and perfusion from raw red and IR light, through the board's own kernels.

    The light may have any unit, but zero must be darkness: filtering removes the level that R
    needs. NaN marks a gap. `calibration` is a, b and c of SpO2 = a + b*R + c*R*R, or a fit.
    """
    terms = checked_terms(calibration)
    red, ir = paired_samples(red, ir)
    if not (isinstance(fs_hz, int | float | np.number) and _RATES_HZ[0] <= fs_hz <= _RATES_HZ[1]):
        raise InputError(
            f"Oximetry supports {_RATES_HZ[0]} to {_RATES_HZ[1]} Hz, not {fs_hz!r}; check the rate."
        )
    if not 0 <= start_s < (math.inf if end_s is None else end_s):
        raise InputError(f"There is no stretch from {start_s} to {end_s} s; start before the end.")
    stretch = slice(round(start_s * fs_hz), None if end_s is None else round(end_s * fs_hz))
    (red, rate_hz), (ir, _) = (_at_board_rate(lane[stretch], float(fs_hz)) for lane in (red, ir))
    light = _survey(red, ir)
    full_scale = _full_scale(light)
    stream = OximetryStream(rate_hz, full_scale=full_scale, calibration=terms)
    reason = _why_not_light(light)
    rows = [
        (start_s + from_s, start_s + to_s, each.spo2_percent, each.ratio, each.perfusion_percent)
        for from_s, to_s, each in ([] if reason else stream.push(red, ir))
    ]
    starts_s, times_s, *trends = np.array(rows, dtype=np.float64).reshape(-1, 5).T
    spo2, ratio, perfusion = (round(float(np.median(each)), 3) if rows else None for each in trends)
    duration_s = len(ir) / rate_hz
    if not rows:
        reason = reason or _why_no_reading(light / full_scale, duration_s, stream.beats)
    calibrated = terms != DEFAULT_TERMS
    caution = CALIBRATED_CAUTION if calibrated else CAUTION
    return OximetryTrend(
        spo2,
        ratio,
        perfusion,
        100 * float(np.sum(times_s - starts_s)) / duration_s if rows else 0.0,
        len(rows),
        terms,
        calibrated,
        caution + _SWAPPED if ratio and ratio > _SUSPECT_RATIO else caution,
        reason,
        starts_s,
        times_s,
        *trends,
    )


def _at_board_rate(light: NDArray, fs_hz: float) -> tuple[NDArray, float]:
    """Average or interpolate by a whole factor, if the kernels do not take this rate."""
    lowest, highest = RATES_HZ["ppg"]
    if fs_hz > highest:
        factor = math.ceil(fs_hz / highest)
        whole = len(light) // factor * factor
        return light[:whole].reshape(-1, factor).mean(axis=1), fs_hz / factor
    factor = math.ceil(0.98 * lowest / fs_hz)
    if factor > 1 and len(light):
        light = np.interp(np.arange(len(light) * factor) / factor, np.arange(len(light)), light)
    return light, fs_hz * factor


def _survey(red: NDArray, ir: NDArray) -> Floats:
    """Give a row of each colour, from instants spread over the recording that have both."""
    step = len(ir) // _SURVEYED_SAMPLES + 1
    light = np.array([red[::step], ir[::step]], dtype=np.float64)
    return light[:, np.isfinite(light).all(axis=0)]


def _full_scale(light: Floats) -> float:
    """Take the ADC's range to be the next power of two, passing over a few garbled values."""
    top = np.percentile(light, 99, axis=1, method="lower").max() if light.size else 0.0
    if top <= 0:
        return FULL_SCALE
    full_scale = 2.0 ** math.floor(math.log2(top) + 1)
    only_near_the_rail = CLIPPED_COUNTS / FULL_SCALE <= top / full_scale < _RAIL
    return 2 * full_scale if only_near_the_rail else full_scale


def _why_not_light(light: Floats) -> str | None:
    if not light.size:
        return "There are no samples of both red and IR; check the channels."
    if np.mean(light < 0, axis=1).max() > 0.1:
        return "The light goes below zero, so it has been filtered; SpO2 needs the raw counts."
    if np.ptp(light) > 0 and np.array_equal(*light):
        return "Red and IR are the same signal; set the sensor to light both LEDs."
    return None


def _why_no_reading(shares: Floats, duration_s: float, beats: int) -> str:
    """Name the likeliest cause, from the light as shares of full scale."""
    if duration_s < _SHORTEST_S:
        return f"A reading takes four clean pulses; give at least {_SHORTEST_S:g} s."
    for name, counts in (("IR", shares[1] * FULL_SCALE), ("red", shares[0] * FULL_SCALE)):
        if np.mean(counts >= CLIPPED_COUNTS) > 0.1:
            return f"The {name} light is clipped; lower its LED's current."
        if np.mean(counts < FINGER_COUNTS) > 0.5:
            return f"The {name} light is too dim; check the finger, and that its LED is on."
    if not beats:
        return "No pulse stands out in the IR light; check that a finger rests on the sensor."
    return "No four pulses in a row are clean in both colours; keep the finger still and warm."
