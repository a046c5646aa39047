"""Linear-phase filters for the `fir` kernel, by the window method."""

import math

import numpy as np
from scipy import signal

from ..arrays import Floats
from ..errors import InputError
from .band import Band, Quantised, check_range

_LIMIT = 2**30 - 1
_HIGHEST_ORDER = 512
_USUAL_BITS = 16
_FEWEST_BITS = 4
# A Hamming window takes this many times fs / order to get from the pass band to the stop band.
_TRANSITION = 3.3


def quantise_taps(band: Band, order: int | None, bits: int | None, largest: int) -> Quantised:
    """Design the taps for inputs of up to ±`largest`; by default with the most bits that fit."""
    order = _order_for(band) if order is None else order
    check_range("The order of a FIR filter", order, 2, _HIGHEST_ORDER)
    if order % 2:
        raise InputError(f"A FIR filter of order {order} has no centre tap; choose an even order.")
    ideal = signal.firwin(int(order) + 1, band.corners_hz, pass_zero=band.shape, fs=band.fs_hz)
    if bits is None:
        bits = next(
            (
                each
                for each in range(_USUAL_BITS, _FEWEST_BITS, -1)
                if largest * sum(map(abs, _rounded(ideal, each)[1:])) <= _LIMIT
            ),
            _FEWEST_BITS,
        )
    check_range("The number of coefficient bits", bits, _FEWEST_BITS, 30)
    shift, *taps = _rounded(ideal, bits)
    return Quantised(
        params=((shift, *taps),),
        order=order,
        coefficient_bits=bits,
        ideal=signal.freqz(ideal, worN=band.grid_hz, fs=band.fs_hz)[1],
        actual=signal.freqz(taps, 2.0**shift, band.grid_hz, fs=band.fs_hz)[1],
        pole_radius=0.0,
        worst_case=largest * sum(map(abs, taps)),
        limit=_LIMIT,
        rounding_error_lsb=1.0,
    )


def _order_for(band: Band) -> int:
    """Make each transition as wide as the narrowest band beside it."""
    narrowest_hz = np.diff([0, *band.corners_hz, band.fs_hz / 2]).min()
    order = 2 * math.ceil(_TRANSITION * band.fs_hz / narrowest_hz / 2)
    if order > _HIGHEST_ORDER:
        raise InputError(
            f"This band needs a FIR filter of order {order}, and the limit is {_HIGHEST_ORDER}; "
            "use --kind biquad, which suits low corners and narrow bands."
        )
    return order


def _rounded(taps: Floats, bits: int) -> list[int]:
    """Give the largest shift with which the taps fit `bits`, and then the taps."""
    shift = min(math.floor(math.log2((2 ** (bits - 1) - 1) / np.abs(taps).max())), 30)
    return [shift, *np.round(taps * 2.0**shift).astype(int).tolist()]
