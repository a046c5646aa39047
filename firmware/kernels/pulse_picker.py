"""Pick pulses from the smoothed slope of a PPG. docs/ppg.md explains the method.

Each steepest point of the slope is an upstroke, and joins a short queue. It is a beat if it is
strong beside the level of recent beats. When beats stop, and at the start, upstrokes that agree
with each other set a new level, and the queue is judged again. Ages are in 1/64 slope samples.
"""

import micropython
from micropython import const

from ..viper import ptr32, words

_DOUBTFUL = const(1 << 20)
_LATE = const(1 << 21)
_PRESENT = const(1 << 29)

_TICKS = const(64)
_LARGEST_INPUT = const((1 << 23) - 1)
# A level that no upstroke reaches, so that none is a beat until a level is learnt.
_NO_LEVEL = const(1 << 26)
# More upstrokes or seconds recover more beats once a level is learnt, and keep a stale one longer.
_QUEUE = const(12)
_MEMORY_S = const(8)

# The share of the level that a beat must pass: usually, within half a second of the last beat,
# and within _DICROTIC_32NDS of a second. Lower finds weak beats, and takes dicrotic waves too.
_USUAL_16THS = const(4)
_SOON_16THS = const(7)
_DICROTIC_16THS = const(9)
_DICROTIC_32NDS = const(13)
# An upstroke over four times the level is a jolt or a new gain, and lifts the level by this.
_JOLT_HALVES = const(5)
# The crest is where the slope has fallen to this share of its steepest. Lower is nearer the true
# peak, and more easily moved by noise.
_KNEE_64THS = const(11)
# An upstroke ends after this share of the mean gap. Sooner suits a fast heart; later lets the
# steepest part of a slow upstroke win.
_UPSTROKE_8THS = const(3)

# Clarity is strength over roughness. White noise stays below the first, and drift below the
# second, which is for each Hz of the slope's rate. Lower finds fainter pulses, and more false ones.
_FAINT_CLARITY = const(32)
_CLEAR_CLARITY = const(5)
# A steady beat is within a third of the usual strength, and a sixth of the last gap.
_STEADY_STRENGTH_DIVISOR = const(3)
_STEADY_GAP_DIVISOR = const(6)
# Two clear upstrokes or five steady ones set a new level. Fewer start sooner, and learn noise.
_CLEAR_VOTES = const(3)
_VOTES_TO_LEARN = const(5)
# In half seconds: a rival is dropped after the first without an upstroke, and may replace the level
# after the second without a trusted beat. Shorter follows a drop in gain sooner, and fills pauses.
_RIVAL_HALF_SECONDS = const(6)
_LOST_HALF_SECONDS = const(3)
# An implausible beat adds this much doubt and a plausible one takes 1, so good beats just after
# motion are doubted too.
_DOUBT_STEP = const(2)
_MOST_DOUBT = const(4)

# The busiest words come first, where an AVR reaches them with shorter code.
_LEVEL = const(0)
_STEEPEST = const(1)
_LOWEST = const(2)
_CREST = const(3)
_MEAN_CREST = const(4)
_HALF_SECOND = const(5)
_RIVAL = const(6)
_VOTES = const(7)
_PENDING = const(8)
_TROUGH = const(9)
_DOUBT = const(10)
_MEAN_GAP = const(11)
_ROUGHNESS = const(12)
_SLOPE_1 = const(13)
_SLOPE_2 = const(14)
_ROUGH_1 = const(15)
_ROUGH_2 = const(16)
_BEAT_GAP = const(17)
_RIVAL_GAP = const(18)
_ROUGH_SHIFT = const(19)
_FAINT = const(20)
_CLEAR = const(21)
_FACTOR = const(22)
_DELAY = const(23)
_DICROTIC = const(24)
_OLDEST = const(25)
_TRUSTED_AGE = const(26)
_STEEPEST_AGE = const(27)
_BEAT_AGE = const(28)
_RIVAL_AGE = const(29)
_AGES = const(30)
_STRENGTHS = const(42)
_WORDS = const(54)


def pulse_picker_state(rate_hz: int, smoothing: int, factor: int, delay: int) -> ptr32:
    """Start with no level and an empty queue.

    The slope comes at `rate_hz`, one for `factor` raw samples and `delay` / 64 of them late.
    It is half the sum of the last `smoothing` side samples.
    """
    state = words(_WORDS)
    # Roughness is averaged over about half a second.
    shift = 4 if rate_hz < 40 else 5
    state[_ROUGH_SHIFT] = shift
    state[_FAINT] = (_FAINT_CLARITY * smoothing >> shift) + 1
    state[_CLEAR] = (_CLEAR_CLARITY * rate_hz * smoothing >> shift) + 1
    state[_FACTOR] = factor
    state[_DELAY] = delay
    state[_LEVEL] = _NO_LEVEL
    state[_HALF_SECOND] = state[_MEAN_GAP] = rate_hz * _TICKS // 2
    state[_DICROTIC] = rate_hz * _TICKS * _DICROTIC_32NDS // 32
    state[_OLDEST] = state[_BEAT_AGE] = _MEMORY_S * rate_hz * _TICKS
    return state


@micropython.viper
def _bounded(slope: int) -> int:
    """A sum of slopes never passes the limit, but its range alone does not show that."""
    if slope > _LARGEST_INPUT or slope + _LARGEST_INPUT < 0:
        return 0
    return slope


@micropython.viper
def _ratio(part: int, whole: int) -> int:
    """Give part / whole in 64ths."""
    return (part << 6) // (whole + 1)


@micropython.viper
def _steady(strength: int, usual: int, gap: int, last_gap: int) -> int:
    """Say whether the strength is near the usual one, and the gap near the last."""
    stronger = (strength - usual) * _STEADY_STRENGTH_DIVISOR
    longer = (gap - last_gap) * _STEADY_GAP_DIVISOR
    if stronger < usual and stronger + usual > 0 and longer < gap and longer + gap > 0:
        return 1
    return 0


@micropython.viper
def _learn(state: ptr32, strength: int, age: int, clarity: int) -> int:
    """Let an upstroke vote for the rival, a candidate for the level, and adopt it if it wins."""
    half_second = state[_HALF_SECOND]
    gap = state[_RIVAL_AGE] - age
    if strength >> 1 > state[_RIVAL] or gap > half_second * _RIVAL_HALF_SECONDS:
        state[_RIVAL] = 0
        state[_VOTES] = 0
    if strength <= state[_RIVAL] >> 1:
        return 0
    votes = state[_VOTES] + _CLEAR_VOTES
    if clarity < state[_CLEAR]:
        votes = 0
        if int(_steady(strength, state[_RIVAL], gap, state[_RIVAL_GAP])):
            votes = state[_VOTES] + 1
        state[_RIVAL] = strength
    if strength > state[_RIVAL]:
        state[_RIVAL] = strength
    state[_RIVAL_AGE] = age
    state[_RIVAL_GAP] = gap
    if votes >= _VOTES_TO_LEARN:
        votes = _VOTES_TO_LEARN
        lost = half_second * _LOST_HALF_SECONDS
        if state[_TRUSTED_AGE] > lost and strength <= state[_LEVEL] >> 2:
            state[_LEVEL] = state[_RIVAL]
            state[_MEAN_CREST] = state[_CREST]
            state[_MEAN_GAP] = half_second
            state[_TRUSTED_AGE] = 0
            # The last beat's own dicrotic wave may be as strong as the new level.
            state[_BEAT_AGE] -= half_second
            state[_PENDING] = _QUEUE
            state[_TROUGH] >>= 1
    state[_VOTES] = votes
    return 0


@micropython.viper
def _enqueue(state: ptr32) -> int:
    """Queue the finished upstroke, unless it is lost in noise."""
    strength = state[_STEEPEST]
    # Strength is how far the slope falls from its steepest, so slow drift has little. A fall below
    # zero counts for at most half the steepest, or a dicrotic wave would look strong.
    fall = state[_LOWEST]
    if fall + (strength >> 1) < 0:
        fall = 0 - (strength >> 1)
    strength -= fall
    state[_STEEPEST] = 0
    clarity = int(_ratio(strength, state[_ROUGHNESS]))
    if clarity >= state[_FAINT]:
        slot = _WORDS - 1
        while slot > _AGES:
            state[slot] = state[slot - 1]
            slot -= 1
        age = state[_STEEPEST_AGE]
        state[_AGES] = age
        state[_STRENGTHS] = strength
        state[_PENDING] += 1
        if state[_BEAT_AGE] - age > state[_HALF_SECOND]:
            _learn(state, strength, age, clarity)
    return 0


@micropython.viper
def _follow(state: ptr32, slope: int) -> int:
    """Follow an upstroke from its steepest point to its crest, while no steeper one comes."""
    previous = state[_SLOPE_1]
    rise = previous - state[_SLOPE_2]
    drop = previous - slope
    state[_SLOPE_2] = previous
    state[_SLOPE_1] = slope
    if rise >= 0 and drop > 0 and previous > state[_STEEPEST]:
        state[_STEEPEST] = previous
        state[_LOWEST] = previous
        state[_STEEPEST_AGE] = _TICKS // 2 + int(_ratio(drop, rise + drop))
    if state[_STEEPEST]:
        age = state[_STEEPEST_AGE]
        if slope < state[_LOWEST]:
            knee = state[_STEEPEST] * _KNEE_64THS >> 6
            if state[_LOWEST] > knee:
                crest = age
                if slope < knee and knee - slope < drop:
                    crest -= int(_ratio(knee - slope, drop))
                state[_CREST] = crest
            state[_LOWEST] = slope
        longest = state[_MEAN_GAP] * _UPSTROKE_8THS >> 3
        if age >= state[_HALF_SECOND] or (age > longest and age != state[_CREST]):
            _enqueue(state)
    return 0


@micropython.viper
def _accept(state: ptr32, strength: int, gap: int) -> int:
    """Update the doubt and the running means with a beat."""
    plausible = int(_steady(strength, state[_LEVEL], gap, state[_BEAT_GAP]))
    if plausible or int(_ratio(strength, state[_ROUGHNESS])) >= state[_CLEAR]:
        state[_TRUSTED_AGE] = 0
        # A real pulse rises faster than it falls, whatever the rhythm; motion usually does not.
        if (strength >> 1) + state[_TROUGH] > 0:
            plausible = 1
    doubt = state[_DOUBT]
    if not plausible:
        doubt += _DOUBT_STEP
        if doubt > _MOST_DOUBT:
            doubt = _MOST_DOUBT
    elif doubt:
        doubt -= 1
    state[_DOUBT] = doubt
    state[_BEAT_GAP] = gap
    state[_RIVAL] = 0
    state[_VOTES] = 0
    half_second = state[_HALF_SECOND]
    if gap < half_second:
        gap = half_second
    if gap > half_second * 2:
        gap = half_second * 2
    state[_MEAN_GAP] += (gap - state[_MEAN_GAP]) >> 2
    state[_MEAN_CREST] += (state[_CREST] - state[_MEAN_CREST] + 4) >> 3
    return doubt


@micropython.viper
def _judge(state: ptr32) -> int:
    """Judge the oldest pending upstroke, and give its beat word or 0."""
    slot = state[_PENDING] - 1
    state[_PENDING] = slot
    strength = state[_STRENGTHS + slot]
    age = state[_AGES + slot]
    gap = state[_BEAT_AGE] - age
    level = state[_LEVEL]
    sixteenths = _USUAL_16THS
    if gap < state[_HALF_SECOND]:
        sixteenths = _SOON_16THS
    if gap < state[_DICROTIC]:
        sixteenths = _DICROTIC_16THS
    if gap <= 0 or strength <= level * sixteenths >> 4:
        return 0
    word = _PRESENT
    if int(_accept(state, strength, gap)):
        word = _PRESENT | _DOUBTFUL
    state[_BEAT_AGE] = age
    if slot:
        word |= _LATE
    else:
        state[_TROUGH] = 0
    age = (age - state[_MEAN_CREST]) * state[_FACTOR] + state[_DELAY]
    if age > 0:
        word |= age
    if strength >> 2 > level:
        # A jolt, or a new gain: follow it part of the way, and report nothing.
        state[_LEVEL] = level * _JOLT_HALVES >> 1
        return 0
    state[_LEVEL] = level + ((strength - level) >> 2)
    return word


@micropython.viper
def pulse_picker(state: ptr32, block: ptr32, side: ptr32, count: int) -> int:
    """Give 0, or a beat word that dates a systolic peak. `side` is the slope before smoothing.

    Input: both within +-(2**23 - 1), at 25 to 75 Hz. The largest intermediates are 32 second
    differences of the side, and 64 first differences of the slope: both stay below 2**30.
    Rounding: shifts and ratios floor. Delay: a word comes at most half a second after the
    steepest point, or up to 8 s after if it is LATE.
    """
    for i in range(count):
        for slot in range(_TRUSTED_AGE, _STRENGTHS):
            age = state[slot] + _TICKS
            if age > state[_OLDEST]:
                age = state[_OLDEST]
            state[slot] = age
        if state[_TRUSTED_AGE] == state[_OLDEST]:
            state[_LEVEL] = _NO_LEVEL

        rough = int(_bounded(side[i]))
        step = rough - state[_ROUGH_1]
        bend = step - state[_ROUGH_2]
        state[_ROUGH_1] = rough
        state[_ROUGH_2] = step
        if bend < 0:
            bend = 0 - bend
        state[_ROUGHNESS] += bend - (state[_ROUGHNESS] >> state[_ROUGH_SHIFT])

        slope = int(_bounded(block[i]))
        _follow(state, slope)
        if slope < state[_TROUGH] and not state[_PENDING]:
            state[_TROUGH] = slope
        word = 0
        while state[_PENDING] and not word:
            word = int(_judge(state))
        block[i] = word
    return count
