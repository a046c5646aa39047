"""Rate, SDNN, RMSSD, pNN50 and stress over a sliding window of intervals."""

import micropython
from micropython import const

from ..viper import ptr32, words

_RESTART = const(-2)
_PRESENT = const(0x20000000)
_TAG_SHIFT = const(24)
_RATE = const(1)
_SDNN = const(2)
_RMSSD = const(3)
_PNN50 = const(4)
_STRESS = const(5)
_FEWEST_STEPS = const(8)
# Bins of 50 ms, up to and including 3 s.
_BIN_COUNT = const(61)
# 3 s, in eighths of a millisecond.
_LONGEST = const(24000)

_FS = const(0)
_LENGTH = const(1)
_HEAD = const(2)
_LAST = const(3)
_KEPT = const(4)
_TOTAL = const(5)
_STEPS = const(6)
_NEXT_TAG = const(7)
_BINS = const(8)
# LENGTH intervals, 0 where there is none; then the sizes of their differences, in rising order.
_RING = const(69)


def hrv_window_state(fs_hz: int, length: int) -> ptr32:
    """Start with an empty window of `length` intervals, 9 to 256."""
    state = words(_RING + 2 * length)
    state[_FS] = fs_hz
    state[_LENGTH] = length
    return state


@micropython.viper
def _within(value: int, most: int) -> int:
    """Keep a value from 0 to `most`. It always is; the proof against overflow needs the test."""
    if value < 0:
        return 0
    return value if value < most else most


@micropython.viper
def _tally(state: ptr32, interval: int, sign: int) -> int:
    """Count an interval in, or out with a sign of -1."""
    fs = state[_FS]
    length = state[_LENGTH]
    state[_KEPT] = int(_within(state[_KEPT] + sign, length))
    total = state[_TOTAL] + sign * ((125 * interval + (fs >> 1)) // fs)
    state[_TOTAL] = int(_within(total, _LONGEST * length))
    slot = _BINS + 5 * interval // (16 * fs)
    state[slot] = int(_within(state[slot] + sign, length))
    return 0


@micropython.viper
def _add_step(state: ptr32, step: int) -> int:
    if step < 0:
        step = -step
    first = _RING + state[_LENGTH]
    steps = int(_within(state[_STEPS], state[_LENGTH] - 1))
    at = first + steps
    while at > first and state[at - 1] > step:
        state[at] = state[at - 1]
        at -= 1
    state[at] = step
    state[_STEPS] = steps + 1
    return 0


@micropython.viper
def _drop_step(state: ptr32, step: int) -> int:
    if step < 0:
        step = -step
    state[_STEPS] = int(_within(state[_STEPS] - 1, state[_LENGTH] - 1))
    first = _RING + state[_LENGTH]
    for at in range(first, first + state[_STEPS]):
        if state[at] >= step:
            state[at] = state[at + 1]
    return 0


@micropython.viper
def _slide(state: ptr32, interval: int) -> int:
    """Let the oldest interval out and a new one, or 0, in."""
    head = state[_HEAD]
    after = head + 1
    if after == state[_LENGTH]:
        after = 0
    oldest = state[_RING + head]
    if oldest:
        _tally(state, oldest, -1)
        if state[_RING + after]:
            _drop_step(state, state[_RING + after] - oldest)
    if interval:
        _tally(state, interval, 1)
        if state[_LAST]:
            _add_step(state, interval - state[_LAST])
    state[_RING + head] = interval
    state[_LAST] = interval
    state[_HEAD] = after
    return 0


@micropython.viper
def _root_mean_square(state: ptr32, first: int, count: int, centre: int) -> int:
    """Give sqrt(sum((x - centre)**2) / N) in 1/8 ms.

    A centre of 0 is for the differences, and N counts them. Else N is one less than the intervals.
    """
    fs = state[_FS]
    divisor = count
    if centre:
        divisor = state[_KEPT] - 1
    # The sum needs 37 bits, so it is kept as two words.
    high = 0
    low = 0
    for at in range(first, first + count):
        if state[at]:
            offset = (125 * state[at] + (fs >> 1)) // fs - centre
            square = offset * offset
            high += square >> 10
            low += square & 1023
    mean = int(_within(high // divisor, _LONGEST * _LONGEST >> 10)) << 10
    mean += (((high % divisor) << 10) + low) // divisor
    root = 0
    bit = 1 << 14
    while bit:
        if (root + bit) * (root + bit) <= mean:
            root += bit
        bit >>= 1
    if mean - root * root > root:
        root += 1
    return root


@micropython.viper
def _pnn50(state: ptr32) -> int:
    steps = state[_STEPS]
    top = _RING + state[_LENGTH] + steps - 1
    large = 0
    while large < steps and 5 * state[top - large] > 16 * state[_FS]:
        large += 1
    return (800 * large + (steps >> 1)) // steps


@micropython.viper
def _stress(state: ptr32) -> int:
    fullest = 0
    for at in range(_BINS, _BINS + _BIN_COUNT):
        if state[at] > fullest:
            fullest = state[at]
    amo = (800 * fullest + (state[_KEPT] >> 1)) // state[_KEPT]
    if amo > 480:
        amo = 480
    pnn50 = int(_pnn50(state))
    if pnn50 > 320:
        pnn50 = 320
    first = _RING + state[_LENGTH]
    middle = state[first + ((state[_STEPS] - 1) >> 1)] + state[first + (state[_STEPS] >> 1)]
    medsd = (125 * middle + state[_FS]) // (2 * state[_FS])
    if medsd > 800:
        medsd = 800
    return (10 * amo + 15 * (320 - pnn50) + 6 * (800 - medsd) + 9) // 18


@micropython.viper
def _measure(state: ptr32, tag: int) -> int:
    kept = state[_KEPT]
    total = state[_TOTAL]
    length = state[_LENGTH]
    # A window with enough differences always passes this test.
    if kept < 2 or total == 0 or state[_STEPS] == 0:
        return 0
    if tag == _RATE:
        return (3840000 * kept + (total >> 1)) // total
    if tag == _SDNN:
        mean = int(_within((total + (kept >> 1)) // kept, _LONGEST))
        return int(_root_mean_square(state, _RING, length, mean))
    if tag == _RMSSD:
        return int(_root_mean_square(state, _RING + length, state[_STEPS], 0))
    if tag == _PNN50:
        return int(_pnn50(state))
    return int(_stress(state))


@micropython.viper
def hrv_window(state: ptr32, block: ptr32, count: int) -> int:
    """After each interval give five words, one a tick: rate, SDNN, RMSSD, pNN50 and stress.

    A word is PRESENT, its tag (1 to 5) from bit 24, and its value in eighths of a bpm, a ms or a
    percent. A new interval starts the five again. There are none until the window holds eight
    successive differences; a rejected interval takes a place in it and breaks the succession.

    Input: the words of `beat_intervals`. Rounding: limits and bins use the exact intervals, and
    all else rounds to the nearest eighth. Delay: 0 to 4 ticks. Work: a tick makes at most three
    passes over the window. Headroom: 2.8 s squared, in eighths of a ms, is below 2**29, and the
    rate's numerator is below 2**30 for 256 intervals.
    """
    tag = state[_NEXT_TAG]
    for i in range(count):
        word = block[i]
        if word:
            if word == _RESTART:
                for at in range(_HEAD, _RING + state[_LENGTH]):
                    state[at] = 0
            elif word < 0:
                _slide(state, 0)
            else:
                _slide(state, word)
            tag = 0
            if state[_STEPS] >= _FEWEST_STEPS:
                tag = _RATE
            block[i] = 0
        if tag:
            block[i] = _PRESENT | (tag << _TAG_SHIFT) | int(_measure(state, tag))
            tag += 1
            if tag > _STRESS:
                tag = 0
    state[_NEXT_TAG] = tag
    return count
