"""Take spikes, dropped samples and steps out of a slope, and leave the rest untouched."""

import micropython
from micropython import const

from ..viper import ptr32, words

_LIMIT = const((1 << 19) - 1)
# A spike exceeds this many times the recent peak, plus this many times its neighbours' median.
# Lower values catch smaller spikes, but start to flatten the first upstroke of a slow pulse.
_TIMES_PEAK = const(3)
_TIMES_MEDIAN = const(4)
# The recent peak is kept in 64ths, and fades over 128 samples: longer than the slowest beat.
_PEAK_BITS = const(6)
_FADE_BITS = const(7)

_PEAK = const(0)
_WINDOW = const(1)
_WORDS = const(6)


def spike_removal_state() -> ptr32:
    """Start from silence."""
    return words(_WORDS)


@micropython.viper
def _median(state: ptr32) -> int:
    """Give the smallest value of the window that no more than two others exceed."""
    median = _LIMIT
    for slot in range(_WINDOW, _WORDS):
        above = 0
        for other in range(_WINDOW, _WORDS):
            if state[other] > state[slot]:
                above += 1
        if above < 3 and state[slot] < median:
            median = state[slot]
    return median


@micropython.viper
def spike_removal(state: ptr32, block: ptr32, count: int) -> int:
    """Replace each sample that stands far out by the median of the five around it.

    Input: any; it is clipped to +-(2**19 - 1), which is the output's range too. Intermediates stay
    below 2**27. Rounding: the peak fades by at least a 64th a sample. Delay: 2 samples.
    """
    for i in range(count):
        value = block[i]
        if value > _LIMIT:
            value = _LIMIT
        if value < 0 - _LIMIT:
            value = 0 - _LIMIT
        for slot in range(_WINDOW, _WORDS - 1):
            state[slot] = state[slot + 1]
        state[_WORDS - 1] = value

        value = state[_WINDOW + 2]
        size = value if value > 0 else 0 - value
        peak = state[_PEAK]
        excess = size - (peak * _TIMES_PEAK >> _PEAK_BITS)
        if excess > 0:
            median = int(_median(state))
            usual = median if median > 0 else 0 - median
            if excess > usual * _TIMES_MEDIAN:
                value = median
                size = usual
        peak -= (peak + (1 << _FADE_BITS) - 1) >> _FADE_BITS
        size <<= _PEAK_BITS
        state[_PEAK] = size if size > peak else peak
        block[i] = value
    return count
