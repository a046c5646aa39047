"""Add to each packet of `beat_rhythm` how the beat's shape differs from the patient's usual one.

Beats are grouped into five running templates. The normal one is that which is most frequent,
least early and narrowest. Every feature is a ratio that ignores the ECG's gain and polarity.
"""

import micropython
from micropython import const

from ..viper import ptr32, words

_AGE_MASK = const(0xFFFFF)
_LABEL_BITS = const(0x1C00000)
_RHYTHM_FEATURES = const(12)
_FEATURES = const(28)
_OFFSET = const(65536)  # Keeps samples positive, for the divisions.
_CENTRE = const(28)  # The grid has a point every 10 ms, from -280 to 330 ms.

# The network was trained on the features that these numbers give: retrain it after a change.
# A beat further than this from every template starts a new one. Lower splits noisy normal beats;
# higher merges ectopic beats with them. The distance is a mismatch, plus a weighted change in size.
_NEW_SHAPE = const(1300)
_SIZE_WEIGHT = const(14)
# Only a beat less than about 8 % early teaches the usual P wave.
_ON_TIME = const(-16)
# A template moves 1/8 of the way to each beat, and the steady mean 1/16. Slower is less noisy.
_TEMPLATE_SHIFT = const(3)
_STEADY_SHIFT = const(4)
# Shares are counted over this many beats. Fewer lets a run of ectopy become the normal template.
_SHARE_BEATS = const(128)
# What the mismatches are taken to be before there is a beat to compare with.
_FIRST_QRS_MISMATCH = const(400)
_FIRST_P_MISMATCH = const(2400)
# The values at which features are zero, and so best resolved.
_MIDDLE_MISMATCH = const(800)
_MIDDLE_STEADY_MISMATCH = const(300)
_MIDDLE_WIDTH = const(144)
# Limits that follow from the arithmetic. The code tests them for the proof against overflow.
_LARGEST_COMPARED = const((1 << 21) - 1)
_MOST_APART = const((1 << 18) - 1)
_LARGEST_MOMENT = const((1 << 26) - 1)
_LATEST_CENTRE = const(16 * 24)
_QRS_MAGNITUDE = const(8192)
_NARROWEST = const(32)
_WIDEST = const(32 * 19)
_WHOLE_SHARE = const(65536)

# A record describes one beat, or the mean of several.
_QRS = const(0)  # 21 points of 10 ms from -100 ms, their magnitudes summing to 8192,
_T = const(21)  # 7 of 40 ms from 90 ms,
_P = const(28)  # and 11 of 20 ms from -280 ms, on the same scale.
_SIZE = const(39)
_WIDTH = const(40)
_STEEPEST = const(41)
_P_SIZE = const(42)
_TIMING = const(43)
_QRS_MISMATCH = const(44)
_P_MISMATCH = const(45)
_COUNT = const(46)
_SHARE = const(47)
_RECORD = const(48)

_STRIDE = const(0)
_DELAY = const(1)
_GRID_STEP = const(2)
_LENGTH = const(3)
_HEAD = const(4)
_PLACE = const(5)
_AGE = const(6)
_SEEN = const(7)
_NORMAL = const(8)
_NOISE = const(9)
_OUT = const(10)
_GRID = const(38)
_BEAT = const(100)
_PREVIOUS = const(148)
_STEADY = const(196)  # The mean of normal beats that came on time.
_TEMPLATES = const(244)
_RING = const(484)


def beat_shape_state(fs_hz: int, stride: int, delay: int) -> ptr32:
    """Take the raw rate, the raw samples for each input, and the input's lag in 1/64 of those."""
    length = 6 * fs_hz // stride
    state = words(_RING + length)
    state[_STRIDE] = stride
    state[_DELAY] = delay
    state[_GRID_STEP] = 256 * fs_hz // (100 * stride)
    state[_LENGTH] = length
    state[_NORMAL] = _TEMPLATES
    return state


@micropython.viper
def _clip(value: int) -> int:
    return -127 if value < -127 else (127 if value > 127 else value)


@micropython.viper
def _at_most(value: int, limit: int) -> int:
    return value if value < limit else limit


@micropython.viper
def _compare(value: int, other: int, gain: int) -> int:
    """Give GAIN * (value - other) / (value + other), within 8 bits."""
    if value < 0 or value > _LARGEST_COMPARED or other <= 0:
        return 0
    return int(_clip(2 * gain * value // (value + other) - gain))


@micropython.viper
def _mismatch(state: ptr32, record: int, first: int, end: int) -> int:
    """Compare a part of the beat with a record's: 0 if equal, 4096 if nowhere of one sign."""
    apart = 0
    total = 1
    for k in range(first, end):
        own = state[_BEAT + k]
        other = state[record + k]
        apart += own - other if own > other else other - own
        total += (own if own > 0 else -own) + (other if other > 0 else -other)
    if apart > _MOST_APART or apart >= total:
        return 4096
    return 4096 * apart // total


@micropython.viper
def _blend(state: ptr32, record: int, slowest: int) -> int:
    """Move a record towards the beat, by a share that falls from 1 to 2**-SLOWEST."""
    if state[record + _COUNT] < 16:
        state[record + _COUNT] += 1
    shift = 0
    while shift < slowest and 2 << shift <= state[record + _COUNT]:
        shift += 1
    half = (1 << shift) >> 1
    for k in range(_COUNT):
        state[record + k] += (state[_BEAT + k] - state[record + k] + half) >> shift
    return 0


@micropython.viper
def _sample(state: ptr32, back: int, first: int, end: int) -> int:
    """Interpolate grid points about a centre that lies `back` 1/256 inputs before the newest."""
    length = state[_LENGTH]
    for k in range(first, end):
        at = back - (k - _CENTRE) * state[_GRID_STEP]
        if at < 0:
            at = 0
        later = (state[_HEAD] + 2 * length - (at >> 8)) % length
        value = state[_RING + later]
        earlier = state[_RING + (later + length - 1) % length]
        state[_GRID + k] = _OFFSET + value + ((earlier - value) * (at & 255) >> 8)
    return 0


@micropython.viper
def _steepest(state: ptr32, first: int, end: int) -> int:
    steepest = 1
    for k in range(first, end):
        slope = state[k + 1] - state[k]
        if slope > steepest or -slope > steepest:
            steepest = slope if slope > 0 else -slope
    return steepest


@micropython.viper
def _align(state: ptr32) -> int:
    """Fill the grid about the centre of the steep slopes, wherever the detector put its mark."""
    back = 256 * _RHYTHM_FEATURES
    if state[_AGE] > state[_DELAY]:
        back += 4 * (state[_AGE] - state[_DELAY]) // state[_STRIDE]
    _sample(state, back, _CENTRE - 12, _CENTRE + 13)
    first = _GRID + _CENTRE - 12
    floor = int(_steepest(state, first, first + 24)) >> 2
    total = 0
    moment = 0
    for k in range(24):
        slope = state[first + k + 1] - state[first + k]
        weight = (slope if slope > 0 else -slope) - floor
        if weight > 0:
            total += weight
            moment += weight * k
    if total > 0:
        moment = int(_at_most(moment, _LARGEST_MOMENT))
        centre = int(_at_most(16 * moment // total, _LATEST_CENTRE))
        back -= (centre - 184) * state[_GRID_STEP] >> 4
    return int(_sample(state, back, 0, 62))


@micropython.viper
def _remove_mean(state: ptr32, first: int, end: int) -> int:
    """Centre a part of the beat, and sum its magnitudes."""
    total = 0
    for k in range(_BEAT + first, _BEAT + end):
        total += state[k]
    mean = total // (end - first)
    total = 1
    for k in range(_BEAT + first, _BEAT + end):
        state[k] -= mean
        total += state[k] if state[k] > 0 else -state[k]
    return total


@micropython.viper
def _outline(state: ptr32) -> int:
    """Cut the three waves from the grid, and scale them by the size of the QRS."""
    for k in range(21):
        state[_BEAT + _QRS + k] = state[_GRID + _CENTRE - 10 + k]
    for k in range(7):
        state[_BEAT + _T + k] = state[_GRID + _CENTRE + 9 + 4 * k]
    for k in range(11):
        chord = (state[_GRID] * (10 - k) + state[_GRID + 20] * k) // 10
        state[_BEAT + _P + k] = state[_GRID + 2 * k] - chord + 2 * _OFFSET
    size = int(_remove_mean(state, _QRS, _T))
    _remove_mean(state, _T, _P)
    _remove_mean(state, _P, _SIZE)
    limit = size if size < 2 * _OFFSET else 2 * _OFFSET - 1
    for k in range(_BEAT, _BEAT + _SIZE):
        magnitude = state[k] if state[k] > 0 else -state[k]
        magnitude = _QRS_MAGNITUDE * (magnitude if magnitude < limit else limit) // size
        if magnitude > _QRS_MAGNITUDE:
            magnitude = _QRS_MAGNITUDE
        state[k] = magnitude if state[k] > 0 else -magnitude
    state[_BEAT + _SIZE] = size
    return 0


@micropython.viper
def _measure(state: ptr32) -> int:
    """Find the spread in time of the QRS slopes, and the size and roughness of the P region."""
    steepest = int(_steepest(state, _BEAT + _QRS, _BEAT + _T - 1))
    travel = 0
    total = 1
    moment = 1
    for k in range(20):
        slope = state[_BEAT + _QRS + k + 1] - state[_BEAT + _QRS + k]
        slope = slope if slope > 0 else -slope
        travel += slope
        weight = slope - (steepest >> 3)
        if weight > 0:
            total += weight
            moment += weight * (2 * k - 19 if k > 9 else 19 - 2 * k)
    state[_BEAT + _STEEPEST] = steepest
    state[_BEAT + _WIDTH] = int(_at_most(32 * moment // total, _WIDEST))
    size = 32
    for k in range(_BEAT + _P, _BEAT + _SIZE):
        size += state[k] if state[k] > 0 else -state[k]
    state[_BEAT + _P_SIZE] = size
    roughness = 0
    for k in range(_BEAT + _P, _BEAT + _SIZE - 2):
        bend = state[k] - 2 * state[k + 1] + state[k + 2]
        roughness += bend if bend > 0 else -bend
    state[_NOISE] = int(_compare(roughness, (travel >> 3) + 1, 127))
    return 0


@micropython.viper
def _assign(state: ptr32) -> int:
    """Find the beat's template, or start one in place of the rarest, and update the shares."""
    best = _TEMPLATES
    nearest = _NEW_SHAPE
    rarest = _TEMPLATES + _RECORD if state[_NORMAL] == _TEMPLATES else _TEMPLATES
    for record in range(_TEMPLATES, _RING, _RECORD):
        if state[record + _COUNT] > 0:
            resized = int(_compare(state[_BEAT + _SIZE], state[record + _SIZE], 127))
            distance = int(_mismatch(state, record, _QRS, _T))
            distance += _SIZE_WEIGHT * (resized if resized > 0 else -resized)
            if distance < nearest:
                best = record
                nearest = distance
        if record != state[_NORMAL] and state[record + _SHARE] < state[rarest + _SHARE]:
            rarest = record
    if nearest == _NEW_SHAPE:
        best = rarest
        state[best + _COUNT] = 0
        state[best + _SHARE] = 0
        _blend(state, best, 0)
    if state[_SEEN] < _SHARE_BEATS:
        state[_SEEN] += 1
    for record in range(_TEMPLATES, _RING, _RECORD):
        state[record + _SHARE] -= state[record + _SHARE] // state[_SEEN]
    share = state[best + _SHARE] + _WHOLE_SHARE // state[_SEEN]
    state[best + _SHARE] = int(_at_most(share, _WHOLE_SHARE))
    return best


@micropython.viper
def _elect_normal(state: ptr32) -> int:
    """Choose by share * punctuality**4 / width**2, with a quarter more for the present one."""
    best = state[_NORMAL]
    highest = -1
    for record in range(_TEMPLATES, _RING, _RECORD):
        # Only a template that is in use has a width.
        if state[record + _WIDTH] >= _NARROWEST:
            punctual = (state[record + _TIMING] >> 4) + 160
            punctual = punctual * punctual >> 7
            merit = (state[record + _SHARE] >> 4) * (punctual * punctual >> 4)
            merit = 64 * (merit // state[record + _WIDTH]) // state[record + _WIDTH]
            if record == state[_NORMAL]:
                merit += merit >> 2
            if merit > highest:
                best = record
                highest = merit
    state[_NORMAL] = best
    return best


@micropython.viper
def _describe(state: ptr32) -> int:
    _align(state)
    _outline(state)
    _measure(state)
    timing = state[_OUT]
    state[_BEAT + _TIMING] = 16 * (timing if timing < 13 else 13)
    if state[_SEEN] == 0:
        state[_BEAT + _QRS_MISMATCH] = _FIRST_QRS_MISMATCH
        state[_BEAT + _P_MISMATCH] = _FIRST_P_MISMATCH
        _blend(state, _STEADY, 0)
        _blend(state, _PREVIOUS, 0)
    own = int(_assign(state))
    normal = int(_elect_normal(state))
    state[_BEAT + _QRS_MISMATCH] = int(_mismatch(state, normal, _QRS, _T))
    state[_BEAT + _P_MISMATCH] = int(_mismatch(state, _STEADY, _P, _SIZE))

    out = _OUT + _RHYTHM_FEATURES
    # The QRS: its shape, size, width and steepness.
    state[out] = int(_compare(state[_BEAT + _QRS_MISMATCH], _MIDDLE_MISMATCH, 160))
    state[out + 1] = int(_compare(state[_STEADY + _QRS_MISMATCH], _MIDDLE_STEADY_MISMATCH, 160))
    state[out + 2] = int(
        _compare(int(_mismatch(state, _PREVIOUS, _QRS, _T)), _MIDDLE_MISMATCH, 160)
    )
    state[out + 3] = int(_compare(state[_BEAT + _SIZE], state[normal + _SIZE], 192))
    state[out + 4] = int(_compare(state[_BEAT + _WIDTH], state[normal + _WIDTH], 256))
    state[out + 5] = int(_compare(state[_BEAT + _WIDTH], _MIDDLE_WIDTH, 256))
    state[out + 6] = int(_compare(state[_BEAT + _STEEPEST], state[normal + _STEEPEST], 256))
    # Its template: how common, how early and how well known.
    state[out + 7] = int(_clip((state[own + _SHARE] >> 8) - 128))
    state[out + 8] = int(_clip((state[own + _TIMING] - state[normal + _TIMING]) >> 4))
    state[out + 9] = int(_compare(state[own + _COUNT], 4, 127))
    # The T wave, the P wave and the noise.
    state[out + 10] = int(_clip((int(_mismatch(state, normal, _T, _P)) >> 4) - 128))
    state[out + 11] = int(_clip((state[_BEAT + _P_MISMATCH] >> 4) - 128))
    state[out + 12] = int(_clip((state[_STEADY + _P_MISMATCH] >> 4) - 128))
    state[out + 13] = int(_clip((int(_mismatch(state, _PREVIOUS, _P, _SIZE)) >> 4) - 128))
    state[out + 14] = int(_compare(state[_BEAT + _P_SIZE], state[_STEADY + _P_SIZE], 127))
    state[out + 15] = state[_NOISE]

    _blend(state, own, _TEMPLATE_SHIFT)
    _blend(state, _PREVIOUS, 0)
    if own == normal and state[_OUT + 1] > _ON_TIME:
        _blend(state, _STEADY, _STEADY_SHIFT)
    return 0


@micropython.viper
def beat_shape(state: ptr32, block: ptr32, side: ptr32, count: int) -> int:
    """Replace the smoothed ECG by the packets of `side`, with their shape features filled in.

    Input: |x| < 2**16 at 100 Hz or more, of which 6 s are kept. Features: -127 to 127; shifts and
    divisions floor. Delay: none. Headroom: scaling a sample by 8192 comes closest to 2**30.
    """
    head = state[_HEAD]
    place = state[_PLACE]
    for i in range(count):
        head += 1
        if head == state[_LENGTH]:
            head = 0
        state[_RING + head] = block[i]
        word = side[i]
        if place > 0:
            if place > _RHYTHM_FEATURES:
                word = state[_OUT + place - 1]
            else:
                state[_OUT + place - 1] = word
                if place == _RHYTHM_FEATURES:
                    state[_HEAD] = head
                    _describe(state)
            place = place + 1 if place < _FEATURES else 0
        elif word != 0 and word & _LABEL_BITS == 0:
            state[_AGE] = word & _AGE_MASK
            place = 1
        block[i] = word
    state[_HEAD] = head
    state[_PLACE] = place
    return count
