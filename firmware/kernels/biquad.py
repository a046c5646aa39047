"""A second-order section, direct form I, whose 56-bit sum is built from small integers.

A low corner puts the poles so close to 1 that short coefficients miss it, and that plain rounding
is amplified by up to 10**7. So coefficients have 28 fractional bits, and the remainders of the
last two outputs are fed back, weighted by the integers nearest to -a1 and -a2.
"""

import micropython
from micropython import const

from ..viper import ptr32, words

# b0, b1, b2, -a1 and -a2, and the five values that they weigh.
_WEIGHTS = const(0)
_X0 = const(5)
_X1 = const(6)
_X2 = const(7)
_Y1 = const(8)
_Y2 = const(9)
_FEEDBACK1 = const(10)
_FEEDBACK2 = const(11)
_REMAINDER1 = const(12)
_REMAINDER2 = const(13)
_SIZE = const(14)

# More bits place a low corner more exactly; with 28, a coefficient of 2 still fits a word.
_FRACTION_BITS = const(28)
_HALF = const(1 << (_FRACTION_BITS - 1))
# The output saturates here. Any higher, and a partial sum could pass 2**30.
_LIMIT = const((1 << 24) - 1)


def biquad_state(b0: int, b1: int, b2: int, a1: int, a2: int) -> ptr32:
    """Start at rest. The coefficients are scipy's, with a0 = 1, times 2**28."""
    state = words(_SIZE)
    for i, weight in enumerate((b0, b1, b2, -a1, -a2)):
        state[_WEIGHTS + i] = weight
    state[_FEEDBACK1] = (_HALF - a1) >> _FRACTION_BITS
    state[_FEEDBACK2] = (_HALF - a2) >> _FRACTION_BITS
    return state


@micropython.viper
def biquad(state: ptr32, block: ptr32, count: int) -> int:
    """Filter by (b0 + b1/z + b2/z**2) / (1 + a1/z + a2/z**2).

    Input: |x| < 2**24, |b| <= 2 and stable poles. The output saturates at the same limit. Weights
    split at bit 14 and values at bit 12, so no partial sum reaches 13 * 2**26. Rounding: floors;
    with the feedback, a low corner errs by under 2. Delay: that of the design.
    """
    for i in range(count):
        state[_X0] = block[i]
        # Each product is cut into four that fit a word. `atN` sums those worth 2**N each.
        at0 = state[_FEEDBACK1] * state[_REMAINDER1] + state[_FEEDBACK2] * state[_REMAINDER2]
        at12 = 0
        at14 = 0
        at26 = 0
        for k in range(5):
            weight_high = state[_WEIGHTS + k] >> 14
            weight_low = state[_WEIGHTS + k] & 0x3FFF
            value_high = state[_X0 + k] >> 12
            value_low = state[_X0 + k] & 0xFFF
            at0 += weight_low * value_low
            at12 += weight_low * value_high
            at14 += weight_high * value_low
            at26 += weight_high * value_high
        # Carry upwards. What the shifts drop is this output's remainder.
        at12 += at0 >> 12
        at14 += at12 >> 2
        at26 += at14 >> 12
        output = at26 >> 2
        if output > _LIMIT:
            output = _LIMIT
        elif output < -_LIMIT:
            output = -_LIMIT
        state[_REMAINDER2] = state[_REMAINDER1]
        state[_REMAINDER1] = (
            (at26 & 3) << 26 | (at14 & 0xFFF) << 14 | (at12 & 3) << 12 | at0 & 0xFFF
        )
        state[_X2] = state[_X1]
        state[_X1] = state[_X0]
        state[_Y2] = state[_Y1]
        state[_Y1] = output
        block[i] = output
    return count
