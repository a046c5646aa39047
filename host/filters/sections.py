"""Butterworth filters as cascades of the `biquad` kernel."""

import math

import numpy as np
from scipy import signal

from ..arrays import Floats
from ..errors import InputError
from ..reference.biquad import FRACTION_BITS
from .band import Band, Quantised, Response, check_range

# A coefficient lies within ±2, which takes a sign and one whole bit.
MOST_BITS = FRACTION_BITS + 2
_LIMIT = 2**24 - 1
_LONGEST_RESPONSE = 4_000_000
_DIED_AWAY = 1e-12


def ideal_sections(band: Band, order: int) -> Floats:
    """Give scipy's sections, with the gain shared out so that each output peaks near 1."""
    sections = signal.butter(
        order, np.squeeze(band.corners_hz), band.shape, fs=band.fs_hz, output="sos"
    )
    for i in range(len(sections) - 1):
        _move_gain(sections, i, i + 1, np.abs(_response(sections[: i + 1], band)).max())
    for i in range(len(sections) - 1, 0, -1):
        _move_gain(sections, i, i - 1, max(np.abs(sections[i, :3]).max() / 2, 1))
    return sections


def quantise_sections(band: Band, order: int | None, bits: int | None, largest: int) -> Quantised:
    """Design the cascade for inputs of up to ±`largest`."""
    order, bits = 2 if order is None else order, MOST_BITS if bits is None else bits
    check_range("The order of a biquad cascade", order, 1, 8)
    check_range("The number of coefficient bits", bits, 4, MOST_BITS)
    ideal = ideal_sections(band, order)
    sections = np.array([_rounded(section, 2.0 ** (2 - bits)) for section in ideal])
    radius = max(float(np.abs(np.roots(section[3:])).max()) for section in sections)
    remedy = "use more coefficient bits, a lower order or rate, or a wider band"
    if radius > _DIED_AWAY ** (1 / _LONGEST_RESPONSE):
        raise InputError(
            f"With {bits}-bit coefficients this filter is not safely stable; {remedy}."
        )
    if not sections[:, 0].all() or np.abs(sections[:, :3]).max() > 2:
        raise InputError(f"This filter's gain does not fit {bits}-bit coefficients; {remedy}.")
    worst_case, rounding_error = _bounds(sections, radius, largest)
    words = (np.delete(sections, 3, axis=1) * 2**FRACTION_BITS).astype(int)
    return Quantised(
        params=tuple(map(tuple, words.tolist())),
        order=order,
        coefficient_bits=bits,
        ideal=_response(ideal, band),
        actual=_response(sections, band),
        pole_radius=radius,
        worst_case=math.ceil(worst_case),
        limit=_LIMIT,
        rounding_error_lsb=rounding_error,
    )


def _move_gain(sections: Floats, source: int, target: int, gain: float) -> None:
    sections[source, :3] /= gain
    sections[target, :3] *= gain


def _response(sections: Floats, band: Band) -> Response:
    return signal.sosfreqz(sections, band.grid_hz, fs=band.fs_hz)[1]


def _rounded(section: Floats, step: float) -> Floats:
    """Round b0 first and the others in proportion, so that zeros at DC stay exactly there."""
    numerator = np.round(section[0] / step) * section[:3] / section[0]
    steps: Floats = np.round(np.concatenate([numerator, section[3:] / step]))
    return steps * step


def _bounds(sections: Floats, radius: float, largest: int) -> tuple[float, float]:
    """Bound the output of every section, and the rounding error of the last.

    No input makes an output larger than the sum of its absolute impulse response. Each section
    adds a source of error below 1, shaped by its remainder feedback.
    """
    # The tiny floor keeps the tails clear of subnormal numbers, which are slow.
    impulse = np.full(64 + math.ceil(math.log(_DIED_AWAY, max(radius, 0.5))), 1e-30)
    impulse[0] = 1
    responses = largest * impulse[None]
    worst_case = 0.0
    for section in sections:
        shaping = -np.floor(0.5 - section[3:])
        own_error = signal.lfilter(shaping, section[3:], impulse)
        responses = np.vstack([signal.lfilter(section[:3], section[3:], responses), own_error])
        worst_case = max(worst_case, float(np.abs(responses).sum()))
    return worst_case, float(np.abs(responses[1:]).sum())
