"""The decision rule of the moving-average QRS detector."""

import micropython
from micropython import const

from ..viper import ptr32, words

_REFRACTORY = const(0)
_SILENCE = const(1)
_DELAY = const(2)
_LEARNING_LEFT = const(3)
_LATE_FLAG = const(4)
_THRESHOLD = const(5)
_LAST_ENERGY = const(6)
_STOOD = const(7)
_QUEUED = const(8)
# Records of an age and a height: the last beat, the largest |side| since the last peak, the peak
# being watched, and the peaks not yet judged, of which two seconds hold at most ten.
_BEAT = const(9)
_EDGE = const(11)
_PEAK = const(13)
_QUEUE = const(15)
_SIZE = const(39)
_HEIGHT = const(1)

# A smaller peak of the energy is rounding noise. Higher loses the beats of a very small ECG.
_FLOOR = const(16)
# Ages stop here, so that they fit a beat word.
_OLDEST = const(16000)
_LEARNING_S = const(2)
# After this long without a beat the threshold is halved. Sooner takes noise in a pause.
_SILENCE_S = const(5)
# The threshold tends to this share of the beats. Higher loses small beats; lower admits T waves.
_GAMMA_32NDS = const(5)
# Each beat moves it this share of the way. Higher follows the gain sooner, and artefacts too.
_ALPHA_256THS = const(13)
_LATE = const(1 << 21)
_PRESENT = const(1 << 29)


def energy_threshold_state(fs_hz: int, refractory: int, delay: int) -> ptr32:
    """Take the rate, and in samples the refractory time (200 ms) and the delay of `side`."""
    state = words(_SIZE)
    state[_REFRACTORY] = refractory
    state[_SILENCE] = _SILENCE_S * fs_hz
    state[_DELAY] = delay
    state[_LEARNING_LEFT] = _LEARNING_S * fs_hz
    state[_LATE_FLAG] = _LATE
    state[_BEAT] = refractory
    state[_EDGE + _HEIGHT] = -1
    return state


@micropython.viper
def _judge_oldest(state: ptr32) -> int:
    age = state[_QUEUE]
    height = state[_QUEUE + _HEIGHT]
    state[_QUEUED] -= 1
    for k in range(2 * state[_QUEUED]):
        state[_QUEUE + k] = state[_QUEUE + 2 + k]
    interval = state[_BEAT] - age
    if interval >= state[_REFRACTORY] and height > state[_THRESHOLD]:
        state[_THRESHOLD] += (
            ((height >> 3) * _GAMMA_32NDS >> 2) - state[_THRESHOLD] >> 2
        ) * _ALPHA_256THS >> 6
        state[_BEAT] = age
        return _PRESENT + state[_LATE_FLAG] + (age + state[_DELAY] << 6)
    if interval > state[_SILENCE]:
        state[_THRESHOLD] >>= 1
    return 0


@micropython.viper
def energy_threshold(state: ptr32, block: ptr32, side: ptr32, count: int) -> int:
    """Turn the energy into beat words. `side` is the filtered signal, which times the beats.

    Input: energy 0 to 2**30 - 1, |side| < 2**29. Headroom: shifts come before products, none of
    which passes 5/8 of the largest energy. Rounding: shifts floor. Delay: a peak is judged once
    it has stood for the refractory time; those of the first 2 s wait until the threshold is set.
    """
    for i in range(count):
        for k in range(3 + state[_QUEUED]):
            if state[_BEAT + 2 * k] < _OLDEST:
                state[_BEAT + 2 * k] += 1
        energy = block[i]
        amplitude = side[i]
        if amplitude < 0:
            amplitude = -amplitude
        if amplitude > state[_EDGE + _HEIGHT]:
            state[_EDGE] = 0
            state[_EDGE + _HEIGHT] = amplitude

        if energy > state[_LAST_ENERGY] and energy > state[_PEAK + _HEIGHT] and energy >= _FLOOR:
            state[_PEAK] = state[_EDGE]
            state[_PEAK + _HEIGHT] = energy
            state[_STOOD] = 0
        elif state[_PEAK + _HEIGHT] > 0:
            state[_STOOD] += 1
            if state[_STOOD] == state[_REFRACTORY]:
                slot = _QUEUE + 2 * state[_QUEUED]
                if slot < _SIZE:
                    state[slot] = state[_PEAK]
                    state[slot + _HEIGHT] = state[_PEAK + _HEIGHT]
                    state[_QUEUED] += 1
                state[_STOOD] = 0
                state[_PEAK + _HEIGHT] = 0
                state[_EDGE + _HEIGHT] = -1
        state[_LAST_ENERGY] = energy

        block[i] = 0
        if state[_LEARNING_LEFT] > 0:
            state[_LEARNING_LEFT] -= 1
            share = (energy >> 3) * _GAMMA_32NDS >> 2
            if share > state[_THRESHOLD]:
                state[_THRESHOLD] = share
        elif state[_QUEUED] > 0:
            block[i] = int(_judge_oldest(state))
        else:
            state[_LATE_FLAG] = 0
    return count
