"""The decision rules of Pan and Tompkins: two sets of thresholds, search-back, the T-wave test."""

import micropython
from micropython import const

from ..viper import ptr32, words

_REFRACTORY = const(0)
_T_WAVE = const(1)
_SILENCE = const(2)
_DELAY = const(3)
_LEARNING = const(4)
_LEARNT = const(5)
_LATE_FLAG = const(6)
_LAST_ENERGY = const(7)
_LAST_FILTERED = const(8)
_STOOD = const(9)
_QUEUED = const(10)
_IRREGULAR = const(11)
_MISSED_AFTER = const(12)
# Pairs, for the energy and for the filtered signal.
_SIGNAL = const(13)
_NOISE = const(15)
_REMAINDER = const(17)
# The last eight intervals, and the last eight that were near their own mean; the newest last.
_RECENT = const(19)
_USUAL = const(27)
# Records: the last beat, the best peak for search-back, the extremes since the last peak, the
# peak being watched, and the peaks not yet judged, of which two seconds hold at most ten.
_BEAT = const(35)
_RESERVE = const(39)
_EDGE = const(43)
_PEAK = const(47)
_QUEUE = const(51)
_SIZE = const(99)
# A record starts with its age. One with no energy is empty.
_ENERGY = const(1)
_AMPLITUDE = const(2)
_SLOPE = const(3)
_RECORD = const(4)

# A smaller peak of the energy is rounding noise. Higher loses the beats of a very small ECG.
_FLOOR = const(16)
# Ages stop here, so that they fit a beat word.
_OLDEST = const(16000)
# After this long without a beat the signal level is halved. Sooner takes noise in a pause.
_SILENCE_S = const(5)
# The paper's numbers. Intervals within these shares of their mean are regular.
_LEARNING_S = const(2)
_REGULAR_FROM_PERCENT = const(92)
_REGULAR_TO_PERCENT = const(116)
_SEARCH_BACK_PERCENT = const(166)
# A level moves 1/8 of the way to each peak, or 1/4 to one that search-back found.
_LEVEL_SHIFT = const(3)
_SEARCH_BACK_SHIFT = const(2)
# The threshold lies a quarter of the way from the noise level to the signal level.
_THRESHOLD_SHIFT = const(2)
_LATE = const(1 << 21)
_PRESENT = const(1 << 29)

# While it learns, each noise level grows by no more than its input does.
# invariant: 4 * fs_hz * (state[_NOISE] - 1) + state[_REMAINDER] <= 2 * high * state[_LEARNT]
# invariant: 4 * fs_hz * state[_NOISE + 1] + state[_REMAINDER + 1] <= _PRESENT * state[_LEARNT]


def pan_tompkins_state(fs_hz: int, refractory: int, t_wave: int, delay: int) -> ptr32:
    """Take the rate, and in samples 200 ms, 360 ms and the delay of `side`."""
    state = words(_SIZE)
    state[_REFRACTORY] = refractory
    state[_T_WAVE] = t_wave
    state[_SILENCE] = _SILENCE_S * fs_hz
    state[_DELAY] = delay
    state[_LEARNING] = _LEARNING_S * fs_hz
    state[_LATE_FLAG] = _LATE
    state[_MISSED_AFTER] = _SEARCH_BACK_PERCENT * fs_hz // 100
    state[_BEAT] = refractory
    state[_EDGE + _AMPLITUDE] = -1
    return state


@micropython.viper
def _copy(state: ptr32, to: int, source: int, length: int) -> int:
    for k in range(length):
        state[to + k] = state[source + k]
    return 0


@micropython.viper
def _learn(state: ptr32, which: int, value: int) -> int:
    """Build a third of the maximum and half of the mean, without a sum that could overflow."""
    if value // 3 > state[_SIGNAL + which]:
        state[_SIGNAL + which] = value // 3
    total = state[_REMAINDER + which] + value
    state[_NOISE + which] += total // (2 * state[_LEARNING])
    state[_REMAINDER + which] = total % (2 * state[_LEARNING])
    return 0


@micropython.viper
def _sum_of_eight(state: ptr32, first: int) -> int:
    total = 0
    for k in range(8):
        total += state[first + k]
    return total


@micropython.viper
def _add_interval(state: ptr32, interval: int) -> int:
    for k in range(7):
        state[_RECENT + k] = state[_RECENT + k + 1]
        if state[_RECENT + k] == 0:
            state[_RECENT + k] = interval
    state[_RECENT + 7] = interval
    total = int(_sum_of_eight(state, _RECENT))
    state[_IRREGULAR] = 0
    for k in range(8):
        if (
            800 * state[_RECENT + k] < _REGULAR_FROM_PERCENT * total
            or 800 * state[_RECENT + k] > _REGULAR_TO_PERCENT * total
        ):
            state[_IRREGULAR] = 1
    total = int(_sum_of_eight(state, _USUAL))
    if state[_IRREGULAR] == 0:
        _copy(state, _USUAL, _RECENT, 8)
    elif (
        800 * interval >= _REGULAR_FROM_PERCENT * total
        and 800 * interval <= _REGULAR_TO_PERCENT * total
    ):
        _copy(state, _USUAL, _USUAL + 1, 7)
        state[_USUAL + 7] = interval
    total = int(_sum_of_eight(state, _USUAL))
    state[_MISSED_AFTER] = _SEARCH_BACK_PERCENT * total // 800
    return 0


@micropython.viper
def _accept(state: ptr32, peak: int, weight_shift: int) -> int:
    for k in range(2):
        state[_SIGNAL + k] += state[peak + _ENERGY + k] - state[_SIGNAL + k] >> weight_shift
    if state[_BEAT + _ENERGY] > 0:
        interval = state[_BEAT] - state[peak]
        if interval > state[_SILENCE]:
            interval = state[_SILENCE]
        _add_interval(state, interval)
    _copy(state, _BEAT, peak, _RECORD)
    state[_RESERVE + _ENERGY] = 0
    return _PRESENT + (state[_BEAT] + state[_DELAY] << 6)


@micropython.viper
def _passes(state: ptr32, halvings: int) -> int:
    """Say whether the oldest peak is above both first thresholds, halved so many times."""
    for k in range(2):
        threshold = state[_NOISE + k] + (state[_SIGNAL + k] - state[_NOISE + k] >> _THRESHOLD_SHIFT)
        if state[_QUEUE + _ENERGY + k] <= threshold >> halvings:
            return 0
    return 1


@micropython.viper
def _judge_oldest(state: ptr32) -> int:
    interval = state[_BEAT] - state[_QUEUE]
    if interval < state[_REFRACTORY]:
        return 0
    if interval >= state[_T_WAVE] or 2 * state[_QUEUE + _SLOPE] >= state[_BEAT + _SLOPE]:
        if int(_passes(state, state[_IRREGULAR])) == 1:
            word = int(_accept(state, _QUEUE, _LEVEL_SHIFT))
            return word + state[_LATE_FLAG]
        lead = state[_QUEUE + _ENERGY] - state[_RESERVE + _ENERGY]
        if lead > 0 and int(_passes(state, state[_IRREGULAR] + 1)) == 1:
            _copy(state, _RESERVE, _QUEUE, _RECORD)
    for k in range(2):
        state[_NOISE + k] += state[_QUEUE + _ENERGY + k] - state[_NOISE + k] >> _LEVEL_SHIFT
        if interval > state[_SILENCE]:
            state[_SIGNAL + k] >>= 1
    return 0


@micropython.viper
def pan_tompkins(state: ptr32, block: ptr32, side: ptr32, count: int) -> int:
    """Turn the integrated energy into beat words. `side` is the band-passed signal.

    Input: energy 0 to 2**30 - 4096, |side| < 2**28. Headroom: levels stay between inputs, and the
    largest product of intervals is 166 * 8 * 5 s. Rounding: shifts floor. Delay: a peak is judged
    once it has stood for the refractory time; those of the first 2 s wait for the thresholds.
    """
    for i in range(count):
        for k in range(4 + state[_QUEUED]):
            if state[_BEAT + _RECORD * k] < _OLDEST:
                state[_BEAT + _RECORD * k] += 1
        energy = block[i]
        amplitude = side[i]
        slope = amplitude - state[_LAST_FILTERED]
        state[_LAST_FILTERED] = amplitude
        if amplitude < 0:
            amplitude = -amplitude
        if slope < 0:
            slope = -slope
        if amplitude > state[_EDGE + _AMPLITUDE]:
            state[_EDGE] = 0
            state[_EDGE + _AMPLITUDE] = amplitude
        if slope > state[_EDGE + _SLOPE]:
            state[_EDGE + _SLOPE] = slope

        if energy > state[_LAST_ENERGY] and energy > state[_PEAK + _ENERGY] and energy >= _FLOOR:
            state[_EDGE + _ENERGY] = energy
            for k in range(_RECORD):
                state[_PEAK + k] = state[_EDGE + k]
            state[_STOOD] = 0
        elif state[_PEAK + _ENERGY] > 0:
            state[_STOOD] += 1
            if state[_STOOD] == state[_REFRACTORY]:
                slot = _QUEUE + _RECORD * state[_QUEUED]
                if slot < _SIZE:
                    _copy(state, slot, _PEAK, _RECORD)
                    state[_QUEUED] += 1
                state[_STOOD] = 0
                state[_PEAK + _ENERGY] = 0
                state[_EDGE + _AMPLITUDE] = -1
                state[_EDGE + _SLOPE] = 0
        state[_LAST_ENERGY] = energy

        block[i] = 0
        if state[_LEARNT] < state[_LEARNING]:
            state[_LEARNT] += 1
            _learn(state, 0, energy)
            _learn(state, 1, amplitude)
        elif state[_QUEUED] > 0:
            block[i] = int(_judge_oldest(state))
            state[_QUEUED] -= 1
            _copy(state, _QUEUE, _QUEUE + _RECORD, _RECORD * state[_QUEUED])
        else:
            state[_LATE_FLAG] = 0
            overdue = state[_BEAT] - state[_MISSED_AFTER] - state[_REFRACTORY]
            if overdue > 0 and state[_RESERVE + _ENERGY] > 0:
                block[i] = int(_accept(state, _RESERVE, _SEARCH_BACK_SHIFT)) + _LATE
    return count
