"""Put the beats of one channel on the board's clock.

A clock reading is never earlier than the block's last sample, so the sampling instants lie along
the lower envelope of clock against sample count. The kernel keeps that envelope as a convex hull:
a stack of edges, each so many samples in so many microseconds, whose slopes rise. The edge across
the middle gives the true period.
"""

import micropython
from micropython import const

from ..viper import ptr32, words

_TAG_SHIFT = const(26)
_CLOCK_MASK = const(0x3FFFFFF)
_CLOCK_TAG = const(0)
_BEAT_TAG = const(3)
_RESTARTED = const(0x2000000)
_COUNT_MASK = const(0xFFF)
_AGE_MASK = const(0xFFFFF)
_DOUBTFUL_AGE = const(0x100000)
_DOUBTFUL_TIME = const(0x20000000)
_LONGEST_STEP_US = const(0x200000)
_LONGEST_SPAN_US = const(0x2000000)
# The hull never holds more than these.
_MOST_SAMPLES = const(0x7FFF)
_MOST_US = const(_LONGEST_SPAN_US + _LONGEST_STEP_US)
_LONGEST_DURATION_US = const(0x10000000)

_CHANNEL = const(0)
_NOMINAL = const(1)
_MEMORY = const(2)
_SETTLED = const(3)
_OURS = const(4)
_RUNNING = const(5)
_PENDING = const(6)
_NOW = const(7)
_SPAN = const(8)
_SPAN_US = const(9)
_TOP = const(10)
_HULL = const(11)
_HULL_END = const(59)

_SAMPLES = const(0)
_MICROS = const(1)
_SLOPE = const(2)
_EDGE = const(3)


def beat_clock_state(channel: int, fs_hz: int) -> ptr32:
    """Remember 16 s of readings, and trust them from 1.5 s and 150 samples on."""
    state = words(_HULL_END)
    state[_CHANNEL] = channel
    state[_NOMINAL] = 256_000_000 // fs_hz
    state[_MEMORY] = 16 * fs_hz
    state[_SETTLED] = max(150, 3 * fs_hz // 2)
    state[_TOP] = _HULL
    return state


@micropython.viper
def _within(value: int, most: int) -> int:
    """Keep a value from 0 to `most`. It always is; the proof against overflow needs the test."""
    if value < 0:
        return 0
    return value if value < most else most


@micropython.viper
def _duration_us(samples: int, period: int) -> int:
    whole_us = period >> 8
    if samples <= 0 or whole_us > _LONGEST_DURATION_US // samples:
        return 0
    return samples * whole_us + ((samples * (period & 255)) >> 8)


@micropython.viper
def _lengthen(state: ptr32, samples: int, micros: int) -> int:
    state[_SPAN] = int(_within(state[_SPAN] + samples, _MOST_SAMPLES))
    state[_SPAN_US] = int(_within(state[_SPAN_US] + micros, _MOST_US))
    return 0


@micropython.viper
def _forget(state: ptr32, samples: int) -> int:
    """Cut the oldest samples off the hull."""
    _lengthen(state, 0 - samples, 0)
    while samples > 0 and state[_TOP] > _HULL:
        left = state[_HULL + _SAMPLES] - samples
        samples = 0 - left
        _lengthen(state, 0, 0 - state[_HULL + _MICROS])
        if left > 0:
            state[_HULL + _SAMPLES] = left
            micros = int(_within(int(_duration_us(left, state[_HULL + _SLOPE])), _MOST_US))
            state[_HULL + _MICROS] = micros
            return int(_lengthen(state, 0, micros))
        state[_TOP] -= _EDGE
        for i in range(_HULL, state[_TOP]):
            state[i] = state[i + _EDGE]
    return 0


@micropython.viper
def _extend(state: ptr32, samples: int, micros: int) -> int:
    """Add an edge, merged with those before it that are as steep."""
    if state[_TOP] == _HULL_END:
        _forget(state, state[_HULL + _SAMPLES])
    _lengthen(state, samples, micros)
    top = state[_TOP] if state[_TOP] < _HULL_END else _HULL_END - _EDGE
    slope = 0
    while True:
        slope = int(_within(micros // samples, _LONGEST_STEP_US)) << 8
        slope += ((micros % samples) << 8) // samples
        if top == _HULL or state[top - _EDGE + _SLOPE] < slope:
            break
        top -= _EDGE
        samples = int(_within(samples + state[top + _SAMPLES], _MOST_SAMPLES))
        micros = int(_within(micros + state[top + _MICROS], _MOST_US))
    state[top + _SAMPLES] = samples
    state[top + _MICROS] = micros
    state[top + _SLOPE] = slope
    state[_TOP] = top + _EDGE
    if state[_SPAN] > state[_MEMORY]:
        _forget(state, state[_SPAN] - state[_MEMORY] + (state[_MEMORY] >> 2))
    return 0


@micropython.viper
def _stamp(state: ptr32, beat: int) -> int:
    """Turn a beat's age into its time."""
    age = beat & _AGE_MASK
    period = state[_NOMINAL]
    samples = 0
    micros = 0
    edge = state[_TOP]
    while samples + samples < state[_SPAN] and edge > _HULL:
        edge -= _EDGE
        samples += state[edge + _SAMPLES]
        micros += state[edge + _MICROS]
        period = state[edge + _SLOPE]
    word = (_BEAT_TAG + state[_CHANNEL]) << _TAG_SHIFT
    if (beat & _DOUBTFUL_AGE) != 0 or state[_SPAN] < state[_SETTLED]:
        word |= _DOUBTFUL_TIME
    slack = state[_NOMINAL] >> 3
    lag = 0
    if period < state[_NOMINAL] - slack or period > state[_NOMINAL] + slack:
        word |= _DOUBTFUL_TIME
        period = state[_NOMINAL]
    else:
        lag = int(_within(micros, _MOST_US)) - int(_duration_us(samples, period))
    age_us = int(_duration_us(age >> 6, period)) + (((age & 63) * period) >> 14)
    return word | ((state[_NOW] - lag - age_us) & _CLOCK_MASK)


@micropython.viper
def beat_clock(state: ptr32, block: ptr32, count: int) -> int:
    """Replace each beat word of CHANNEL by `(3 + CHANNEL) << 26 | time`, plus 2**29 if doubtful.

    Input: the words of the timing lane, for 25 to 1000 Hz and blocks of under 4096 samples. Other
    words pass unchanged, and so does a beat over 16 s old. Scaling: times are microseconds modulo
    2**26 and periods 1/256 microseconds. Rounding floors, which costs under 0.1 ms. Delay: none.
    Headroom: a step of 2**21 or a span of 2**25 microseconds starts the hull again, which keeps a
    slope under 2**29.
    """
    for i in range(count):
        tag = block[i] >> _TAG_SHIFT
        value = block[i] & _CLOCK_MASK
        if tag == _CLOCK_TAG:
            if state[_PENDING]:
                step_us = (value - state[_NOW]) & _CLOCK_MASK
                if step_us >= _LONGEST_STEP_US or state[_SPAN_US] >= _LONGEST_SPAN_US:
                    state[_RUNNING] = 0
                if state[_RUNNING]:
                    _extend(state, state[_PENDING], step_us)
                else:
                    _forget(state, state[_SPAN])
                state[_RUNNING] = 1
                state[_PENDING] = 0
                state[_NOW] = value
        elif tag < _BEAT_TAG:
            state[_OURS] = 0
            state[_PENDING] = 0
            if tag == state[_CHANNEL]:
                state[_OURS] = 1
                state[_PENDING] = value & _COUNT_MASK
                if value & _RESTARTED:
                    state[_RUNNING] = 0
        elif tag == _BEAT_TAG and state[_OURS] != 0 and state[_RUNNING] != 0:
            if ((value & _AGE_MASK) >> 6) <= state[_MEMORY]:
                block[i] = int(_stamp(state, value))
    return count
