"""Decide whether a channel is usable, from its raw samples and the beats found in them.

Each frame of a quarter second is checked for a signal that is dark, stuck or flat. Each beat adds
to a score of noise or takes from it. A long silence is a real pause only in an ECG that stays
live and quiet. Times are in samples from the start of the present frame, so most are negative.
"""

import micropython
from micropython import const

from ..viper import ptr32, words

# The words of events.py.
_AGE_MASK = const(0xFFFFF)
_DOUBTFUL = const(1 << 20)
_STATE_SHIFT = const(20)
_PRESENT = const(1 << 29)
_USABLE = const(0)
_NOISY = const(1)
_CLIPPED = const(2)
_LEAD_OFF = const(3)
_NO_FINGER = const(4)

# Samples are summed in groups of 40 ms. A frame of six groups is longer than any QRS complex.
_FRAME_GROUPS = const(6)
_KEPT_GROUPS = const(32)
# No sample, height or sum of a group reaches this. Masking shows that to `dicrotic prove`.
_SUM_MASK = const(0xFFFFFF)
# Frames in a row. Fewer would take a slow heart's diastole for a fault; more would miss short ones.
_SATURATED_FRAMES = const(3)
_STUCK_FRAMES = const(4)
_FLAT_FRAMES = const(8)
# More loud frames than a complex and its T wave account for.
_LOUD_FRAMES = const(6)
# Longer than a slow beat and the detector's delay together.
_SILENCE_S = const(3)
# A beat that is reported late cancels the silence, if it fell this soon after the last one.
_SLOWEST_INTERVAL_S = const(2)
_OLDEST_S = const(12)
# An ECG within this of either end of its range is at a rail.
_RAIL_COUNTS = const(4096)
_TOP_COUNTS = const(65535)

# A clean beat takes _CLEAN from the score. No single beat reaches _NOISY_SCORE, so one odd
# complex is never noise, and three clean beats always end it. Of doubtful beats, five out of
# rhythm (_STUMBLE) are noise, and so are ten of any kind (_DOUBT) in an ECG.
_CLEAN = const(16)
_WORST = const(24)
_DOUBT = const(4)
_STUMBLE = const(8)
_NOISY_SCORE = const(40)
_MOST_SCORE = const(46)
# A baseline that differs by a fifth of the QRS height scores zero. More here finds gentler motion,
# and labels more ectopic beats as noise.
_SCORE_PER_HEIGHT = const(80)
# Dim light with a pulse in it is a finger: a good beat counts 2 and a doubtful one 1. Less would
# take the last beats of a lifted finger for one; more would lose more of a dim pulse.
_DIM_PULSE = const(12)

_IS_ECG = const(0)
_SECOND = const(1)
_STRIDE = const(2)
_GROUP = const(3)
_DARK = const(4)
_SATURATED = const(5)
# The loop's own.
_UNTIL_OUTPUT = const(6)
_FILLED = const(7)
_SUM = const(8)
_LOW = const(9)
_HIGH = const(10)
_GROUPS = const(11)
_HEAD = const(12)
# The last whole frame; its top is -1 once it has been checked.
_FRAME_LOW = const(13)
_FRAME_HIGH = const(14)
_STATE = const(15)
_STUCK_RUN = const(16)
_FLAT_RUN = const(17)
_RAIL_RUN = const(18)
_LOUD = const(19)
_SCORE = const(20)
# The last interval between two beats, or 0 after a fault or a silence.
_INTERVAL = const(21)
# The QRS height, or 0 while unknown; the largest swing since the last beat; the level before it.
_HEIGHT = const(22)
_TALLEST = const(23)
_BASELINE = const(24)
# Three times: the last beat, the last beat with a score of zero, and the end of the last fault.
_LAST_BEAT = const(25)
_LAST_CALM = const(26)
_LAST_FAULT = const(27)
_DIM_BEATS = const(28)
# Three levels before each of the last three beats, the newest first.
_LEVELS = const(29)
_RING = const(38)


def signal_state_state(is_ecg: int, fs_hz: int, stride: int, dark: int, saturated: int) -> ptr32:
    """Start as usable. `stride` samples make one beat word. Only a PPG has the two light levels."""
    state = words(_RING + _KEPT_GROUPS)
    state[_IS_ECG] = is_ecg
    state[_SECOND] = fs_hz
    state[_STRIDE] = state[_UNTIL_OUTPUT] = stride
    state[_GROUP] = (fs_hz + 12) // 25
    state[_DARK] = dark
    state[_SATURATED] = saturated
    state[_LOW] = _SUM_MASK
    state[_FRAME_HIGH] = state[_LAST_BEAT] = state[_LAST_CALM] = state[_LAST_FAULT] = -1
    return state


@micropython.viper
def _least(one: int, other: int) -> int:
    return one if one < other else other


@micropython.viper
def _most(one: int, other: int) -> int:
    return one if one > other else other


@micropython.viper
def _enter(state: ptr32, new: int, age: int) -> int:
    """Give the word for a state that began `age` samples ago, unless it holds already."""
    if new == state[_STATE]:
        return 0
    state[_STATE] = new
    age = int(_least(age, state[_SECOND] * _OLDEST_S))
    return _PRESENT + (new << _STATE_SHIFT) + (age & _AGE_MASK)


@micropython.viper
def _count_run(state: ptr32, run: int, holds: int) -> int:
    state[run] = int(_least(state[run] + 1, _FLAT_FRAMES)) if holds else 0
    return state[run]


@micropython.viper
def _ecg_fault(state: ptr32, low: int, high: int) -> int:
    """Look for an ECG that lies still, far from its baseline."""
    height = state[_HEIGHT]
    away = int(_most(low - state[_BASELINE], state[_BASELINE] - high))
    stuck = 1 if height and (high - low) * 8 <= height and away * 4 > height * 3 else 0
    if int(_count_run(state, _STUCK_RUN, stuck)) >= _STUCK_FRAMES:
        return _LEAD_OFF
    if stuck and low == high:
        return _LEAD_OFF if state[_STATE] == _LEAD_OFF else _CLIPPED
    return _USABLE


@micropython.viper
def _ppg_fault(state: ptr32, low: int, high: int) -> int:
    saturated = int(_count_run(state, _STUCK_RUN, 1 if low >= state[_SATURATED] else 0))
    if state[_DIM_BEATS] < _DIM_PULSE:
        if high < state[_DARK]:
            return _NO_FINGER
        state[_DIM_BEATS] = 0
    return _CLIPPED if saturated >= _SATURATED_FRAMES else _USABLE


@micropython.viper
def _at_rail(level: int) -> int:
    return 1 if level < _RAIL_COUNTS or level > _TOP_COUNTS - _RAIL_COUNTS else 0


@micropython.viper
def _on_frame(state: ptr32, now: int) -> int:
    low = state[_FRAME_LOW]
    high = state[_FRAME_HIGH]
    state[_FRAME_HIGH] = -1
    frame = state[_GROUP] * _FRAME_GROUPS
    is_ecg = state[_IS_ECG]
    fault = int(_ecg_fault(state, low, high)) if is_ecg else int(_ppg_fault(state, low, high))
    # A fault began somewhere in the frame before the first that it fills.
    age = now + (int(_most(state[_STUCK_RUN], 1)) + 1) * frame
    if int(_count_run(state, _FLAT_RUN, 1 if low == high else 0)) == _FLAT_FRAMES and not fault:
        fault = _LEAD_OFF if is_ecg else _NO_FINGER
        age = now + (_FLAT_FRAMES + 1) * frame

    state[_TALLEST] = int(_most(state[_TALLEST], high - low))
    if (high - low) * 2 >= state[_HEIGHT]:
        state[_LOUD] = int(_least(state[_LOUD] + 1, _FLAT_FRAMES))
    elif state[_LOUD] > 0:
        state[_LOUD] -= 1
    silence = now - int(_most(state[_LAST_BEAT], state[_LAST_FAULT]))
    overdue = 1 if silence > state[_SECOND] * _SILENCE_S else 0
    railed = int(_count_run(state, _RAIL_RUN, is_ecg & int(_at_rail(low)) & int(_at_rail(high))))
    if not fault and state[_LOUD] >= _LOUD_FRAMES:
        # The last beat is included, since it may have been the fault's own edge.
        age = silence + 1
        if railed == _FLAT_FRAMES and (overdue or state[_STATE] == _LEAD_OFF):
            fault = _LEAD_OFF
        elif overdue:
            state[_DIM_BEATS] = 0
            return int(_enter(state, _NOISY, age))
    if not fault:
        return 0
    # The way back may fill the next frame.
    state[_LAST_FAULT] = frame
    state[_SCORE] = 0
    state[_TALLEST] = 0
    return int(_enter(state, fault, age))


@micropython.viper
def _level(state: ptr32, back: int) -> int:
    """Sum the two groups that begin `back` groups ago: 80 ms, which holds little mains hum."""
    at = state[_HEAD] + _KEPT_GROUPS - back
    return state[_RING + (at & (_KEPT_GROUPS - 1))] + state[_RING + ((at + 1) & (_KEPT_GROUPS - 1))]


@micropython.viper
def _mismatch(state: ptr32, back: int) -> int:
    """Compare the baseline before a beat with that before each of the last three, and keep it.

    The best match counts, so that ectopic beats in a pattern find their like. A change of shape
    counts four times as much as a change of level, which breathing also makes.
    """
    first = int(_level(state, back + 8))
    second = int(_level(state, back + 6))
    third = int(_level(state, back + 4))
    best = _PRESENT if state[_HEIGHT] else 0
    for at in range(_LEVELS, _LEVELS + 9, 3):
        one = first - state[at]
        two = second - state[at + 1]
        three = third - state[at + 2]
        shape = int(_most(int(_most(one, two)), three)) - int(_least(int(_least(one, two)), three))
        best = int(_least(best, shape + (int(_most(three, 0 - three)) >> 2)))
    for at in range(_LEVELS + 8, _LEVELS + 2, -1):
        state[at] = state[at - 3]
    state[_LEVELS] = first
    state[_LEVELS + 1] = second
    state[_LEVELS + 2] = third
    state[_BASELINE] = third // (state[_GROUP] * 2)
    return int(_most(best, 0))


@micropython.viper
def _ecg_evidence(state: ptr32, time: int, early: int) -> int:
    """Score the baseline before a beat, if it is still in the ring, and learn the QRS height."""
    group = state[_GROUP]
    back = int(_most(state[_GROUPS] * group + group - 1 - time, 0)) // group
    if back + 8 > _KEPT_GROUPS or time - group * 9 < state[_LAST_FAULT]:
        return 0 - _CLEAN
    mismatch = int(_mismatch(state, back))
    height = state[_HEIGHT]
    if not height:
        height = state[_TALLEST]
    elif state[_TALLEST]:
        height += (int(_least(state[_TALLEST], height * 2 + 8)) - height) >> 3
    height &= _SUM_MASK
    state[_HEIGHT] = height
    state[_TALLEST] = 0
    one_point = int(_least(height, _TOP_COUNTS)) * group * 2 // _SCORE_PER_HEIGHT + 1
    evidence = mismatch // one_point - _CLEAN
    # A premature beat stands on the T wave before it, so a mismatch says nothing.
    return int(_least(evidence, 0 if early else _WORST))


@micropython.viper
def _evidence(state: ptr32, time: int, interval: int, doubtful: int) -> int:
    """Say what a beat adds to the score of noise."""
    last = state[_INTERVAL]
    if state[_IS_ECG]:
        early = 1 if interval * 5 < last * 4 and not doubtful else 0
        evidence = int(_ecg_evidence(state, time, early))
        if doubtful:
            evidence = int(_most(evidence, _DOUBT))
    else:
        # A doubtful pulse that keeps its rhythm still gives a rate.
        evidence = 0 - (_CLEAN if doubtful else _MOST_SCORE)
    if doubtful and last and int(_most(interval - last, last - interval)) * 4 > last:
        return int(_most(evidence, _STUMBLE))
    return evidence


@micropython.viper
def _on_beat(state: ptr32, now: int, word: int) -> int:
    second = state[_SECOND]
    age = int(_least((word & _AGE_MASK) >> 6, second * _OLDEST_S))
    time = now - age
    if state[_STATE] == _NO_FINGER:
        worth = 1 if word & _DOUBTFUL else 2
        state[_DIM_BEATS] = int(_least(state[_DIM_BEATS] + worth, _DIM_PULSE))
    if time <= state[_LAST_FAULT] or time <= state[_LAST_BEAT]:
        return 0
    since = time - int(_most(state[_LAST_BEAT], state[_LAST_FAULT]))
    interval = int(_least(since, second * _SILENCE_S))
    before = state[_SCORE]
    evidence = int(_evidence(state, time, interval, word & _DOUBTFUL))
    score = int(_least(int(_most(before + evidence, 0)), _MOST_SCORE))
    state[_SCORE] = score
    unbroken = 1 if state[_LAST_BEAT] > state[_LAST_FAULT] and since < second * _SILENCE_S else 0
    state[_INTERVAL] = interval if unbroken else 0
    state[_LAST_BEAT] = time
    state[_LOUD] = 0
    if score >= _NOISY_SCORE:
        # The last calm beat is included, since the noise may have begun inside its complex.
        calm = int(_most(state[_LAST_CALM], state[_LAST_FAULT]))
        return int(_enter(state, _NOISY, age + int(_least(time - calm, second * _SILENCE_S)) + 1))
    if score == 0:
        state[_LAST_CALM] = time
    elif before and state[_STATE] == _NOISY:
        return 0
    if since > second * _SLOWEST_INTERVAL_S:
        return int(_enter(state, _USABLE, age + 1))
    return int(_enter(state, _USABLE, age + since + 1))


@micropython.viper
def _end_group(state: ptr32, total: int) -> int:
    """Keep a group's sum, and say whether it ends a frame."""
    state[_RING + state[_HEAD]] = total
    state[_HEAD] = (state[_HEAD] + 1) & (_KEPT_GROUPS - 1)
    state[_GROUPS] += 1
    if state[_GROUPS] < _FRAME_GROUPS:
        return 0
    state[_GROUPS] = 0
    longest_ago = 0 - state[_SECOND] * _OLDEST_S * 2
    for at in range(_LAST_BEAT, _LAST_FAULT + 1):
        state[at] = int(_most(state[at] - state[_GROUP] * _FRAME_GROUPS, longest_ago))
    return 1


@micropython.viper
def signal_state(state: ptr32, block: ptr32, side: ptr32, count: int) -> int:
    """Give one output for each beat word in `side`: a state word at each change, else 0.

    A state word says how long ago the state began, and overrules what was said of that time.
    Input: a raw lane at 25 to 1000 Hz, with several beat words to a frame. Headroom: a level
    sums 80 samples, and a mismatch stays below 2**26. Rounding: shifts and divisions floor.
    Delay: 0.5 to 1.2 s for a stuck or dark signal, 2 s for a flat one, two beats or 3 s for noise.
    """
    until_output = state[_UNTIL_OUTPUT]
    filled = state[_FILLED]
    total = state[_SUM]
    low = state[_LOW]
    high = state[_HIGH]
    made = 0
    for i in range(count):
        sample = block[i]
        total = (total + sample) & _SUM_MASK
        if sample < low:
            low = sample
        if sample > high:
            high = sample
        filled += 1
        if filled >= state[_GROUP]:
            if int(_end_group(state, total)):
                state[_FRAME_LOW] = low
                state[_FRAME_HIGH] = high
                low = _SUM_MASK
                high = 0
            filled = 0
            total = 0
        until_output -= 1
        if until_output <= 0:
            until_output = state[_STRIDE]
            word = side[made]
            # One output holds one word, so a frame waits for an output with no beat.
            if word:
                word = int(_on_beat(state, state[_GROUPS] * state[_GROUP] + filled - 1, word))
            elif state[_FRAME_HIGH] >= 0:
                word = int(_on_frame(state, state[_GROUPS] * state[_GROUP] + filled - 1))
            block[made] = word
            made += 1
    state[_UNTIL_OUTPUT] = until_output
    state[_FILLED] = filled
    state[_SUM] = total
    state[_LOW] = low
    state[_HIGH] = high
    return made
