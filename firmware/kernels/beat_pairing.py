"""Pair each R peak with the pulse peak that it caused, whichever is reported first."""

import micropython
from micropython import const

from ..viper import ptr32, words

_TAG_SHIFT = const(26)
_CLOCK_MASK = const(0x3FFFFFF)
_CLOCK_TAG = const(0)
_R_TAG = const(4)
_PULSE_TAG = const(5)
_DOUBTFUL_TIME = const(0x20000000)

_SHORTEST_US = const(150_000)
_LONGEST_US = const(750_000)
_LARGEST_JUMP_US = const(100_000)
_OLDEST_US = const(16_000_000)

_AGE_SHIFT = const(14)
_DOUBTFUL = const(0x10000000)
_PRESENT = const(0x20000000)

_NOW = const(0)
_PREVIOUS_US = const(1)
_HEAD = const(2)
_SWEEP = const(3)
_SLOTS = const(32)
_BEATS = const(4)
_PAIRED = const(36)


def beat_pairing_state() -> ptr32:
    """Start with no beats in memory."""
    return words(_PAIRED + _SLOTS)


@micropython.viper
def _pair(state: ptr32, beat: int) -> int:
    """Remember a beat, and give its report if the nearest beat that fits it is still single."""
    tag = (beat >> _TAG_SHIFT) & 7
    partner = -1
    arrival_us = _LONGEST_US + 1
    for slot in range(_SLOTS):
        other = state[_BEATS + slot]
        if ((other >> _TAG_SHIFT) & 7) + tag == _R_TAG + _PULSE_TAG:
            delay_us = (other - beat) & _CLOCK_MASK
            if tag == _PULSE_TAG:
                delay_us = (beat - other) & _CLOCK_MASK
            if delay_us >= _SHORTEST_US and delay_us < arrival_us:
                partner = slot
                arrival_us = delay_us
    report = 0
    if partner >= 0 and state[_PAIRED + partner] == 0:
        state[_PAIRED + partner] = 1
        r_peak = beat
        if tag == _PULSE_TAG:
            r_peak = state[_BEATS + partner]
        age_ms = ((state[_NOW] - r_peak) & _CLOCK_MASK) // 1000
        if age_ms >> _AGE_SHIFT:
            age_ms = (1 << _AGE_SHIFT) - 1
        report = _PRESENT | (age_ms << _AGE_SHIFT) | ((arrival_us + 50) // 100)
        jump_us = arrival_us - state[_PREVIOUS_US]
        if jump_us < 0:
            jump_us = 0 - jump_us
        if state[_PREVIOUS_US] != 0 and jump_us > _LARGEST_JUMP_US:
            report |= _DOUBTFUL
        if (beat | state[_BEATS + partner]) & _DOUBTFUL_TIME:
            report |= _DOUBTFUL
        state[_PREVIOUS_US] = arrival_us
    head = state[_HEAD]
    state[_BEATS + head] = beat
    state[_PAIRED + head] = report
    state[_HEAD] = (head + 1) & (_SLOTS - 1)
    return report


@micropython.viper
def beat_pairing(state: ptr32, block: ptr32, count: int) -> int:
    """Give 0, or a report for the word that completes a pair 150 to 750 ms apart.

    Input: the timing lane with both channels' beats on the board's clock. A report holds, from the
    lowest bit: the arrival time in 0.1 ms, rounded (14 bits); the R peak's age at the last clock
    word in ms, floored (14 bits); doubt, which comes from either beat or from a jump of over 100 ms
    (1 bit); and a 1. Delay: that of the later beat. Headroom: only differences of words below 2**30
    are taken. Each clock word checks one of the last 32 beats and drops it once it is 16 s old,
    long before the clock comes round.
    """
    for i in range(count):
        word = block[i]
        block[i] = 0
        tag = (word >> _TAG_SHIFT) & 7
        if tag == _CLOCK_TAG:
            state[_NOW] = word & _CLOCK_MASK
            slot = state[_SWEEP]
            state[_SWEEP] = (slot + 1) & (_SLOTS - 1)
            age_us = (word - state[_BEATS + slot]) & _CLOCK_MASK
            if age_us > _OLDEST_US and age_us < _CLOCK_MASK - _LONGEST_US:
                state[_BEATS + slot] = 0
        elif tag == _R_TAG or tag == _PULSE_TAG:
            block[i] = int(_pair(state, word))
    return count
