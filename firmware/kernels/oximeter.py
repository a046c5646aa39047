"""Turn the depths of four good beats into a perfusion index and an uncalibrated SpO2."""

import micropython
from micropython import const

from ..viper import ptr32, words

_DOUBTFUL = const(1 << 20)
_LATE = const(1 << 21)
_PRESENT = const(1 << 29)
_DEPTH_SHIFT = const(12)
_RATIO_MASK = const(0xFFF)
# More beats in a reading steady it, and make a clean run of them rarer.
_BEATS = const(4)
# In 1/1024. A beat whose R is further from the first one's is motion, and starts a new run.
_WIDEST_SPREAD = const(200)

_STRIDE = const(0)
_A = const(1)
_B = const(2)
_C = const(3)
_LEFT = const(4)
_DEEPEST = const(5)
_COUNT = const(6)
_FIRST_RATIO = const(7)
_RATIOS = const(8)
_PERFUSIONS = const(9)

# invariant: state[_RATIOS] <= _RATIO_MASK * state[_COUNT]
# invariant: state[_PERFUSIONS] * 4096 <= high * state[_COUNT]


def oximeter_state(stride: int, a: int, b: int, c: int) -> ptr32:
    """Take the depth words for each beat word, and SpO2 = a + b*R + c*R*R in hundredths."""
    state = words(10)
    state[_STRIDE] = state[_LEFT] = stride
    state[_A] = a
    state[_B] = b
    state[_C] = c
    return state


@micropython.viper
def _reading(state: ptr32) -> int:
    ratio = state[_RATIOS] // _BEATS
    spo2 = state[_A] + ((state[_B] + (state[_C] * ratio >> 10)) * ratio >> 10)
    if spo2 < 0:
        spo2 = 0
    if spo2 > 10000:
        spo2 = 10000
    perfusion = state[_PERFUSIONS] // _BEATS
    return _PRESENT | ((ratio * 100 + 512) >> 10) << 21 | perfusion << 10 | (spo2 + 5) // 10


@micropython.viper
def _end_run(state: ptr32) -> int:
    state[_COUNT] = 0
    state[_RATIOS] = 0
    state[_PERFUSIONS] = 0
    return 0


@micropython.viper
def _take_beat(state: ptr32, beat: int) -> int:
    """Add the deepest fall since the last beat to the run, and give a full run's reading."""
    deepest = state[_DEEPEST]
    state[_DEEPEST] = 0
    if beat & (_DOUBTFUL | _LATE) or not deepest:
        return int(_end_run(state))
    ratio = deepest & _RATIO_MASK
    spread = ratio - state[_FIRST_RATIO]
    if state[_COUNT] == 0 or spread > _WIDEST_SPREAD or spread + _WIDEST_SPREAD < 0:
        _end_run(state)
        state[_FIRST_RATIO] = ratio
    state[_RATIOS] += ratio
    state[_PERFUSIONS] += deepest >> _DEPTH_SHIFT
    state[_COUNT] += 1
    if state[_COUNT] < _BEATS:
        return 0
    word = int(_reading(state))
    _end_run(state)
    return word


@micropython.viper
def oximeter(state: ptr32, block: ptr32, side: ptr32, count: int) -> int:
    """Give 0 or an oximetry word for each STRIDE depth words. `side` holds the beat words.

    A run of beats starts again after a doubtful one, or when a ratio is 0.2 from the first.
    Input: the words of `pulse_depths`; |a|, |b|, |c| <= 30000, so intermediates stay below 2**29.
    Rounding: to the nearest step of each field; perfusion floors. Delay: the four beats.
    """
    outputs = 0
    for i in range(count):
        if block[i] > state[_DEEPEST]:
            state[_DEEPEST] = block[i]
        state[_LEFT] -= 1
        if state[_LEFT] == 0:
            state[_LEFT] = state[_STRIDE]
            block[outputs] = 0
            if side[outputs]:
                block[outputs] = int(_take_beat(state, side[outputs]))
            outputs += 1
    return outputs
