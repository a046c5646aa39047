"""Hold each beat until the next is known, then describe its place in the rhythm.

The output is a stream of packets, one word a sample: the beat word, 12 rhythm features, and 16
zeros that `beat_shape` fills in. A beat that is too old to describe, or that came while the signal
was unusable, goes out alone, labelled Q.
"""

import micropython
from micropython import const

from ..viper import ptr32, words

_AGE_MASK = const(0xFFFFF)
# The beat word's PRESENT, UNUSABLE, LATE and DOUBTFUL.
_FLAGS_MASK = const(0x22300000)
_UNUSABLE = const(1 << 25)
_UNCLASSIFIED = const(0x1400000)
_FEATURES = const(28)
_SLOTS = const(32)
# Intervals are compared in 2**-18 s, within 0.15 to 2 s.
_SHORTEST = const(39424)
_RESTING = const(209664)
_LONGEST = const(524288)
# In 1/64 s. A beat waits at least until its T wave is over, and at most 2.5 s for the next beat.
# After 5 s, `beat_shape` no longer holds its ECG.
_T_WAVE_64THS = const(26)
_PATIENCE_64THS = const(160)
_OLDEST_64THS = const(320)
# Far beyond the span of 32 waiting beats.
_WIDEST_SPAN = const(1 << 28)

# The network was trained on the features that the numbers below give: retrain it after a change.
# The means' memories, in beats. Shorter follows exercise; longer holds through a run of ectopy.
_SHORT_BEATS = const(4)
_FOLLOWING_BEATS = const(12)
_HOLDING_BEATS = const(32)
_LONG_HOLDING_BEATS = const(256)
_IRREGULARITY_BEATS = const(16)
# An interval that changes by over 1/6 is abrupt. The rate is back within 1/8 of its long mean.
_ABRUPT_DIVISOR = const(6)
_RETURN_DIVISOR = const(8)
# An interval of half or twice the mean fills the 8 bits. Higher resolves small changes better.
_INTERVAL_GAIN = const(384)

_FS_HZ = const(0)
_STEP = const(1)
_SINCE = const(2)  # The newest beat's age, in the beat word's unit.
_SPAN = const(3)  # From the oldest waiting beat to the newest.
_WAITING = const(4)
_OLDEST = const(5)
_UNSENT = const(6)
_SEEN = const(7)
_JUMPED = const(8)  # The rate left its long mean abruptly, and has not come back.
_SHORT_MEAN = const(9)
_MEAN = const(10)
_LONG_MEAN = const(11)
_CHANGE = const(12)  # The mean change from one interval to the next.
_JITTER = const(13)  # The same, with large changes capped.
_NOVELTY = const(14)  # The mean distance to the nearest of the recent intervals.
_RECENT = const(15)  # The last four intervals, newest first.
_OUT = const(19)
_FLAGS = const(47)
_INTERVALS = const(79)
_WORDS = const(111)


def beat_rhythm_state(fs_hz: int, stride: int) -> ptr32:
    """Take the raw rate, and the raw samples for each input word."""
    state = words(_WORDS)
    state[_FS_HZ] = fs_hz
    state[_STEP] = 64 * stride
    for field in range(_SHORT_MEAN, _OUT):
        state[field] = _RESTING
    return state


@micropython.viper
def _contrast(value: int, other: int, gain: int) -> int:
    """Give GAIN * (value - other) / (value + other), within 8 bits."""
    result = 2 * gain * value // (value + other) - gain
    if result < -127:
        return -127
    return 127 if result > 127 else result


@micropython.viper
def _average(state: ptr32, field: int, value: int, memory: int) -> int:
    """Move a mean of about `memory` beats; until there are that many, it is their plain mean."""
    if memory > state[_SEEN] + 1:
        memory = state[_SEEN] + 1
    state[field] = (state[field] * (memory - 1) + value + (memory >> 1)) // memory
    return 0


@micropython.viper
def _interval(state: ptr32, slot: int) -> int:
    steps = state[_INTERVALS + slot]
    if steps >= 128 * state[_FS_HZ]:
        return _LONGEST
    if steps * 16 <= (_SHORTEST >> 8) * state[_FS_HZ]:
        return _SHORTEST
    return steps * 4096 // state[_FS_HZ]


@micropython.viper
def _learn(state: ptr32, before: int, change: int, nearest: int) -> int:
    """Follow a gradual change of rate quickly, as in exercise, and an abrupt one slowly."""
    mean = state[_MEAN]
    abrupt = 1 if _ABRUPT_DIVISOR * change > state[_RECENT] else 0
    departure = _RETURN_DIVISOR * (before - state[_LONG_MEAN])
    if departure < state[_LONG_MEAN] and -departure < state[_LONG_MEAN]:
        state[_JUMPED] = 0
    else:
        state[_JUMPED] |= abrupt
    slowly = state[_JUMPED] | abrupt
    if state[_SEEN] < _LONG_HOLDING_BEATS:
        state[_SEEN] += 1
    _average(state, _SHORT_MEAN, before, _SHORT_BEATS)
    _average(state, _MEAN, before, _HOLDING_BEATS if slowly else _FOLLOWING_BEATS)
    _average(state, _LONG_MEAN, before, _LONG_HOLDING_BEATS if slowly else _FOLLOWING_BEATS)
    _average(state, _CHANGE, change, _IRREGULARITY_BEATS)
    # Capped, so that a few ectopic beats do not pass for an irregular rhythm.
    cap = 2 * state[_JITTER] + (mean >> 7)
    _average(state, _JITTER, change if change < cap else cap, _IRREGULARITY_BEATS)
    _average(state, _NOVELTY, nearest if nearest < mean >> 3 else mean >> 3, _IRREGULARITY_BEATS)
    for k in range(3):
        state[_RECENT + 3 - k] = state[_RECENT + 2 - k]
    state[_RECENT] = before
    return 0


@micropython.viper
def _describe(state: ptr32, before: int, after: int) -> int:
    if state[_SEEN] == 0:
        # Nothing is known of the time before the first beat.
        before = after if after < _LONGEST else _RESTING
        for field in range(_SHORT_MEAN, _OUT):
            state[field] = before
        state[_CHANGE] = before >> 5
        state[_JITTER] = before >> 5
        state[_NOVELTY] = before >> 6
    mean = state[_MEAN]
    nearest = _LONGEST
    change = 0
    for k in range(4):
        # Oldest first, so that the last change is that from the previous interval.
        change = before - state[_RECENT + 3 - k]
        if change < 0:
            change = -change
        if change < nearest:
            nearest = change
    slack = 2 * state[_JITTER] + (mean >> 5)
    early = state[_SHORT_MEAN] - before

    # Intervals against the means, then prematurity against this rhythm's usual scatter.
    state[_OUT] = int(_contrast(before, state[_LONG_MEAN], _INTERVAL_GAIN))
    state[_OUT + 1] = int(_contrast(before, mean, _INTERVAL_GAIN))
    state[_OUT + 2] = int(_contrast(before, state[_SHORT_MEAN], _INTERVAL_GAIN))
    state[_OUT + 3] = int(_contrast(after, mean, _INTERVAL_GAIN))
    state[_OUT + 4] = int(_contrast(state[_RECENT], mean, _INTERVAL_GAIN))
    if early > 0:
        state[_OUT + 5] = int(_contrast(slack, slack + early, 127))
    else:
        state[_OUT + 5] = int(_contrast(slack - early, slack, 127))
    # How new the interval is, the rate, how irregular the rhythm is, and how long it is known.
    state[_OUT + 6] = int(_contrast(nearest, mean >> 4, 127))
    state[_OUT + 7] = int(_contrast(mean, _RESTING, 256))
    state[_OUT + 8] = int(_contrast(state[_CHANGE], mean >> 3, 127))
    state[_OUT + 9] = int(_contrast(state[_JITTER], mean >> 4, 127))
    state[_OUT + 10] = int(_contrast(state[_NOVELTY], mean >> 5, 127))
    state[_OUT + 11] = int(_contrast(state[_SEEN] if state[_SEEN] < 32 else 32, 6, 127))
    return int(_learn(state, before, change, nearest))


@micropython.viper
def _stretch(state: ptr32, change: int) -> int:
    """Change SPAN. It never comes near this limit, which is for the proof against overflow."""
    span = state[_SPAN] + change
    if span < _WIDEST_SPAN and span > -_WIDEST_SPAN:
        state[_SPAN] = span
    return 0


@micropython.viper
def _release(state: ptr32, age: int) -> int:
    """Take the oldest beat off the queue, and give its word."""
    slot = state[_OLDEST]
    following = (slot + 1) & (_SLOTS - 1)
    state[_OLDEST] = following
    state[_WAITING] -= 1
    after = _LONGEST
    if state[_WAITING] > 0:
        _stretch(state, -state[_INTERVALS + following])
        after = int(_interval(state, following))
    _describe(state, int(_interval(state, slot)), after)
    if age > _OLDEST_64THS * state[_FS_HZ] or state[_FLAGS + slot] & _UNUSABLE:
        return state[_FLAGS + slot] | _UNCLASSIFIED | (age if age < _AGE_MASK else _AGE_MASK)
    state[_UNSENT] = _FEATURES
    return state[_FLAGS + slot] | age


@micropython.viper
def beat_rhythm(state: ptr32, block: ptr32, count: int) -> int:
    """Turn beat words into packets.

    Input: beat words at 100 or more a second. Features: -127 to 127; divisions floor. Delay: a
    beat leaves once the next has come and it is 0.4 s old, or else at 2.5 s; past 5 s it is Q.
    Beats that find 32 waiting are dropped. Headroom: ages stop at 2**24, products stay below
    2**29.
    """
    since = state[_SINCE]
    for i in range(count):
        word = block[i]
        block[i] = 0
        if since < 0x1000000:
            since += state[_STEP]
        if word != 0 and state[_WAITING] < _SLOTS:
            slot = (state[_OLDEST] + state[_WAITING]) & (_SLOTS - 1)
            interval = since - (word & _AGE_MASK)
            since = word & _AGE_MASK
            state[_FLAGS + slot] = word & _FLAGS_MASK
            state[_INTERVALS + slot] = interval
            if state[_WAITING] > 0:
                _stretch(state, interval)
            state[_WAITING] += 1
        if state[_UNSENT] > 0:
            block[i] = state[_OUT + _FEATURES - state[_UNSENT]]
            state[_UNSENT] -= 1
        elif state[_WAITING] > 0:
            age = since + state[_SPAN]
            wait = _T_WAVE_64THS if state[_WAITING] > 1 else _PATIENCE_64THS
            if age >= wait * state[_FS_HZ]:
                block[i] = int(_release(state, age))
    state[_SINCE] = since
    return count
