"""From beat words to the intervals that HRV may use."""

import micropython
from micropython import const

from ..viper import ptr32, words

# The layout of a beat word, as in events.py.
_AGE_MASK = const(0xFFFFF)
_DOUBTFUL = const(0x100000)
_AGE_STEPS = const(64)

_REJECTED = const(-1)
_RESTART = const(-2)
_RECENT = const(8)

_SECOND = const(0)
_TICK = const(1)
_SINCE = const(2)
_SPOILT = const(3)
_SUM = const(4)
_FILLED = const(5)
_HEAD = const(6)
_RING = const(7)

# invariant: state[_SUM] == sum(state[_RING:])


def beat_intervals_state(fs_hz: int, stride: int) -> ptr32:
    """Start as after a long silence. `stride` is the number of raw samples to a beat word."""
    state = words(_RING + _RECENT)
    state[_SECOND] = _AGE_STEPS * fs_hz
    state[_TICK] = _AGE_STEPS * stride
    state[_SINCE] = 10 * state[_SECOND] + _AGE_MASK
    return state


@micropython.viper
def _judge(state: ptr32, interval: int, doubtful: int) -> int:
    """Give the word for one interval, and remember what the next one needs."""
    rejected = state[_SPOILT] | doubtful
    state[_SPOILT] = doubtful
    if interval >= 10 * state[_SECOND]:
        state[_SUM] = 0
        state[_FILLED] = 0
        for slot in range(_RING, _RING + _RECENT):
            state[slot] = 0
        return _RESTART
    if interval > 3 * state[_SECOND]:
        return _REJECTED
    if 5 * interval < state[_SECOND]:
        state[_SPOILT] = 1
        return _REJECTED

    scaled = interval * state[_FILLED]
    if 4 * scaled < 3 * state[_SUM]:
        state[_SPOILT] = 1
        rejected = 1
    if 2 * scaled > 3 * state[_SUM]:
        rejected = 1

    # Rejected intervals count towards the mean too, so that it follows a real change of rate.
    head = state[_HEAD]
    if state[_FILLED] < _RECENT:
        state[_FILLED] += 1
    state[_SUM] += interval - state[_RING + head]
    state[_RING + head] = interval
    state[_HEAD] = (head + 1) & (_RECENT - 1)
    if rejected:
        return _REJECTED
    return interval


@micropython.viper
def beat_intervals(state: ptr32, block: ptr32, count: int) -> int:
    """Replace each beat word by the time since the beat before, in 1/64 raw samples.

    Beats are placed by their age, so one that is reported late still gives its true interval.
    The output is -2 for a first beat or one after 10 s of silence, and -1 for a rejected interval:
    next to a doubtful beat, outside 0.2 to 3 s, above 3/2 or below 3/4 of the mean of the last
    eight, or following one that was too short.

    Input: beat words at up to 1000 Hz. Rounding: none. Delay: none. Headroom: the time since a
    beat saturates below 2**21, and the largest product is below 2**23.
    """
    since = state[_SINCE]
    tick = state[_TICK]
    silence = 10 * state[_SECOND] + _AGE_MASK
    for i in range(count):
        if since < silence:
            since += tick
        word = block[i]
        if word:
            age = word & _AGE_MASK
            block[i] = int(_judge(state, since - age, word & _DOUBTFUL))
            since = age
    state[_SINCE] = since
    return count
