"""Follow a pulse through the smoothed slope of a PPG. docs/ppg.md explains the method.

Each steepest point of the slope is an upstroke, and may be a beat. A track is a chain of upstrokes.
It costs little if their strengths and intervals agree and it passes over no strong one. Each of
the last 12 upstrokes keeps the cheapest track that ends in it. The beats of the cheapest of all
are reported, once that track has gathered enough evidence of being a pulse.

Units: times are in ticks, 64 to a slope sample. Strengths, and all that compares them, are
logarithms in 16ths of an octave. A constant named _..._16THS is a weight, and _..._64THS_S a time.
"""

import micropython
from micropython import const

from ..viper import ptr32, words

# Tuned numbers. benchmarks/ppg_tuning.py searches over those from here to the end of the list.
# Filters. Both tighten as the signal gets disturbed, which holds a track and blurs its timing.
# The high-pass leak at 50 Hz is in 256ths: 16 is 0.5 Hz.
_LEAST_LEAK = const(15)
_MOST_LEAK = const(45)
_LEAK_FROM = const(5)
_LEAK_16THS = const(25)
# The low-pass lag, in 256ths of the period.
_LAG_FROM = const(6)
_MOST_LAG = const(16)
# The share of the lag that delays an upstroke, and the clarity that 80 ms of it add.
_LAG_DELAY_16THS = const(4)
_LAG_CLARITY = const(19)

# Upstrokes. One waits this share of the period for a steeper one: longer merges fast beats, and
# shorter lets noise split a slow one.
_WAIT_64THS = const(21)
_FIRST_PERIOD_64THS_S = const(40)
_LEAST_WAIT_64THS_S = const(9)
_MOST_WAIT_64THS_S = const(24)
# The fall after the steepest point adds to the strength, so that slow waves count for little.
_FALL_16THS = const(5)
# Clarity is strength over the noise. Anything fainter does not even take a place in the queue.
_LEAST_CLARITY = const(-22)

# Costs. A larger reward takes more upstrokes for beats; a cheaper new track follows a change of
# gain sooner, and artefacts too.
_BEAT_REWARD = const(32)
_NEW_TRACK = const(37)
_STRENGTH_16THS = const(24)
# Jitter is the change of interval, in about 20ths of an octave. Its cap lets an early beat pass.
_JITTER_SCALE = const(38)
_MOST_JITTER = const(15)
_FIRST_JITTER = const(1)
# Rhythm weighs (disturbance + _CALM_RHYTHM) / 32: a clean signal may have any rhythm.
_CALM_RHYTHM = const(4)
_MOST_RHYTHM = const(80)
_UNMATCHED = const(4)
_MATCH_16THS = const(72)
# A weaker upstroke this soon after a beat is probably its dicrotic wave.
_DICROTIC_64THS_S = const(30)
_DICROTIC_WEAKER = const(19)
_DICROTIC_COST = const(14)
# Beats that keep alternating by this much are a pulse and its dicrotic wave, which noise has let
# in. Each sign of that adds to a count; past the allowance, a weak beat costs 8 for each.
_ALTERNATE_BY = const(18)
_ALTERNATE_WITHIN = const(3)
_ALTERNATION_RISE = const(32)
_ALTERNATION_FALL = const(2)
_ALTERNATION_ALLOWED = const(128)
_MOST_ALTERNATION = const(255)
# A track pays for passing over an upstroke that is within this of its level.
_SKIP_WITHIN = const(45)
_SKIP_DICROTIC_WITHIN = const(19)
_SKIP_16THS = const(18)
# A track whose next beat is not due yet has not had its reward, and is credited with part of it.
_WAITING_CREDIT = const(29)
# How fast a track's level may fall, and its period follow. Faster suits breathing, slower noise.
_MOST_LEVEL_DROP = const(9)
_PERIOD_16THS = const(5)
# A beat this much stronger than the track before it, or than a lone upstroke, starts afresh.
_JOLT = const(44)
_FIRST_JOLT = const(16)

# Evidence. Lower bars find fainter pulses and shorter clips, until white noise gives beats.
_NOISE_CLARITY = const(16)
_MATCH_EVIDENCE_64THS = const(32)
_JITTER_EVIDENCE_16THS = const(34)
_MOST_FROM_A_BEAT = const(37)
_MOST_EVIDENCE = const(78)
# The bar starts low and rises with each upstroke: noise has only one start in which to be lucky.
_FIRST_BAR = const(60)
_BAR_STEP = const(1)
_BAR = const(77)

# Disturbance is a running mean of uneven strengths, of falls as steep as the rise, and of
# upstrokes that were passed over.
_UNEVEN_16THS = const(30)
_SYMMETRY_WITHIN = const(8)
_SYMMETRY_16THS = const(17)
_PASSED_WITHIN = const(20)
_PASSED_16THS = const(17)
# Faintness is a running mean of how far upstrokes fall short of this clarity. It adds to the
# disturbance where that weighs the rhythm and sets the low-pass.
_FAINT_BELOW = const(55)
_FAINT_RHYTHM_16THS = const(26)
_FAINT_LAG_16THS = const(19)

# Doubt, in 16ths. A higher limit marks more beats good, and more false ones among them.
_DOUBT_LIMIT = const(29)
_JITTER_DOUBT = const(30)
_DISTURBED_JITTER_DOUBT_16THS = const(53)
_DISTURBANCE_DOUBT = const(32)
_UNEVEN_DOUBT = const(6)
_SYMMETRY_DOUBT = const(10)
_CLEAR = const(48)
_FAINT_DOUBT = const(2)
_MATCH_TRUST = const(7)
# A doubtful beat is held this long, in case a better track appears. It adds to the latency.
_HOLD_64THS_S = const(28)
# End of the tuned numbers.

_DOUBTFUL = const(1 << 20)
_LATE = const(1 << 21)
_PRESENT = const(1 << 29)

_TICKS = const(64)
_QUEUE = const(12)
_TRACK_MASK = const((1 << _QUEUE) - 1)
# Lags of about 40 ms, which reach a period of 1.9 s.
_LAGS = const(48)
_OLDEST = const(32000)
_DEAD = const(4000)
_MOST_SLOPE = const((1 << 22) - 1)
_MOST_LOGGED = const((1 << 25) - 1)
# A broad pulse's crest wanders, so it is taken to come no later than this.
_CREST_64THS_S = const(8)
_MOST_SURPRISE = const(64)

# The busiest words come first, where an AVR reaches them with shorter code.
_RATE = const(0)
_DISTURBANCE = const(1)
_PERIOD = const(2)
_STEEPEST = const(3)
_LOWEST = const(4)
_STEEPEST_AGE = const(5)
_CREST = const(6)
_TROUGH = const(7)
_NEWEST_AGE = const(8)
_REPORTED_AGE = const(9)
_PENDING = const(10)
# The cheapest way into the upstroke in hand: from which slot, and what it showed.
_LINK = const(11)
_LINK_COST = const(12)
_LINK_STEP = const(13)
_LINK_JITTER = const(14)
_LINK_MATCH = const(15)
_ROUGHNESS = const(16)
_SIDE_1 = const(17)
_SIDE_STEP = const(18)
_INPUT_1 = const(19)
_HIGH_PASSED = const(20)
_SLOPE_1 = const(21)
_SLOPE_2 = const(22)
_LEAK = const(23)
_LAG = const(24)
_FOLLOW = const(25)
_WAIT = const(26)
_UNTIL_SIGN = const(27)
_MEAN_CREST = const(28)
_NEEDED = const(29)
_SIGN_STRIDE = const(30)
_ROUGH_SHIFT = const(31)
_NOISE_GAIN = const(32)
_FACTOR = const(33)
_DELAY = const(34)
_FAINTNESS = const(35)
_BEND = const(36)
_ALTERNATION = const(37)
_STRENGTH_1 = const(38)
_STRENGTH_2 = const(39)
# The queue, newest first. _GAPS is the time from each to the newest, and bit n of _TRACKS says
# that the upstroke n slots further on is a beat of this one's track.
_GAPS = const(40)
_LEVELS = const(_GAPS + _QUEUE)
_PERIODS = const(_LEVELS + _QUEUE)
_COSTS = const(_PERIODS + _QUEUE)
_EVIDENCE = const(_COSTS + _QUEUE)
_GOOD = const(_EVIDENCE + _QUEUE)
_TRACKS = const(_GOOD + _QUEUE)
# The slope's recent signs, and for each lag how well they matched over about 10 s.
_SIGNS = const(_TRACKS + _QUEUE)
_MATCHES = const(_SIGNS + _LAGS)
_WORDS = const(_MATCHES + _LAGS)


def pulse_tracker_state(rate_hz: int, noise_gain: int, factor: int, delay: int) -> ptr32:
    """Start with no track.

    The slope comes at `rate_hz`, one for `factor` raw samples and `delay` / 64 of them late.
    `noise_gain` is how much more of the sensor's noise it holds than the side, as a logarithm.
    """
    state = words(_WORDS)
    state[_RATE] = rate_hz
    state[_SIGN_STRIDE] = state[_UNTIL_SIGN] = (rate_hz + 12) // 25
    state[_ROUGH_SHIFT] = 4 if rate_hz < 40 else 5
    state[_NOISE_GAIN] = noise_gain + 16 - 16 * state[_ROUGH_SHIFT]
    state[_FACTOR] = factor
    state[_DELAY] = delay
    state[_PERIOD] = rate_hz * _FIRST_PERIOD_64THS_S
    state[_WAIT] = state[_PERIOD] * _WAIT_64THS >> 6
    state[_LEAK] = _LEAST_LEAK * 50 // rate_hz
    state[_FOLLOW] = 64
    state[_NEEDED] = _FIRST_BAR
    state[_NEWEST_AGE] = state[_REPORTED_AGE] = _OLDEST
    return state


@micropython.viper
def _clamp(value: int, low: int, high: int) -> int:
    if value < low:
        return low
    return high if value > high else value


@micropython.viper
def _above(value: int) -> int:
    return value if value > 0 else 0


@micropython.viper
def _size(value: int) -> int:
    return value if value > 0 else 0 - value


@micropython.viper
def _log(value: int) -> int:
    """Give 16 log2(value + 1), straight between the powers of two."""
    value = (int(_clamp(value, 0, _MOST_LOGGED)) + 1) << 4
    log = 0
    for octave in range(16, 26 * 16, 16):
        if value >= 32:
            value >>= 1
            log = octave
    return log + (value & 15)


@micropython.viper
def _correlate(state: ptr32, sign: int) -> int:
    """Update the autocorrelation of the slope's sign, to which a large artefact adds no more."""
    newer = sign
    for lag in range(_LAGS):
        older = state[_SIGNS + lag]
        state[_SIGNS + lag] = newer
        newer = older
        match = state[_MATCHES + lag]
        state[_MATCHES + lag] = match + (sign * older << 4) - ((match + 128) >> 8)
    return 0


@micropython.viper
def _match(state: ptr32, gap: int) -> int:
    """Give the autocorrelation at a gap, in 64ths."""
    position = gap // state[_SIGN_STRIDE]
    lag = int(_above((position >> 6) - 1))
    if lag >= _LAGS - 1:
        return 0
    part = position & 63
    return (state[_MATCHES + lag] * (64 - part) + state[_MATCHES + lag + 1] * part) >> 12


@micropython.viper
def _try_link(state: ptr32, slot: int, step: int, dicrotic: int) -> int:
    """Price the upstroke as the next beat of a track, being `step` above its level."""
    gap = state[_GAPS + slot]
    period = state[_PERIODS + slot]
    jitter = _FIRST_JITTER
    if period:
        jitter = int(_size(gap - period)) * _JITTER_SCALE // (gap + period)
        jitter = int(_clamp(jitter, 0, _MOST_JITTER))
    match = int(_match(state, gap))
    rhythm = (state[_DISTURBANCE] >> 4) + ((state[_FAINTNESS] >> 3) * _FAINT_RHYTHM_16THS >> 4)
    rhythm = int(_clamp(rhythm + _CALM_RHYTHM, 0, _MOST_RHYTHM))
    cost = (jitter + _UNMATCHED - (match * _MATCH_16THS >> 4)) * rhythm >> 5
    cost += state[_COSTS + slot] + (int(_size(step)) * _STRENGTH_16THS >> 4) - _BEAT_REWARD
    if dicrotic and step + _DICROTIC_WEAKER < 0:
        cost += _DICROTIC_COST
    if step + _ALTERNATE_BY < 0:
        cost += int(_above(state[_ALTERNATION] - _ALTERNATION_ALLOWED)) * 8
    if cost < state[_LINK_COST]:
        state[_LINK] = slot
        state[_LINK_COST] = cost
        state[_LINK_STEP] = step
        state[_LINK_JITTER] = jitter
        state[_LINK_MATCH] = match
    return 0


@micropython.viper
def _compare_tracks(state: ptr32, strength: int, since: int) -> int:
    """Find the cheapest link into an upstroke, and charge each track for passing it over.

    Give the slot of a track that is cheaper without it, or -1 if the upstroke is the best beat.
    """
    rate = state[_RATE]
    dicrotic_gap = int(_clamp(state[_PERIOD], 0, rate * _DICROTIC_64THS_S))
    state[_LINK] = -1
    state[_LINK_COST] = _NEW_TRACK
    state[_LINK_STEP] = 0
    state[_LINK_JITTER] = 0
    state[_LINK_MATCH] = 0
    rival = -1
    rival_cost = _DEAD
    for slot in range(_QUEUE):
        gap = int(_clamp(state[_GAPS + slot] + since, 0, _OLDEST))
        state[_GAPS + slot] = gap
        cost = _DEAD
        if gap <= rate * _TICKS * 3:
            step = strength - state[_LEVELS + slot]
            dicrotic = 1 if gap < dicrotic_gap else 0
            if gap >= rate * (_TICKS // 4):
                _try_link(state, slot, step, dicrotic)
            step += _SKIP_DICROTIC_WITHIN if dicrotic else _SKIP_WITHIN
            cost = state[_COSTS + slot] + (int(_above(step)) * _SKIP_16THS >> 4)
            period = state[_PERIODS + slot]
            credit = 0 if period and gap > period + (period >> 3) else _WAITING_CREDIT
            if cost - credit < rival_cost:
                rival = slot
                rival_cost = cost - credit
        state[_COSTS + slot] = int(_clamp(cost, 0, _DEAD))
    return rival if rival_cost < state[_LINK_COST] else -1


@micropython.viper
def _enqueue(state: ptr32, strength: int, clarity: int, good: int) -> int:
    """Put the upstroke first in the queue, with the track that its link gives it."""
    link = state[_LINK]
    step = state[_LINK_STEP]
    level = strength
    period = 0
    before = 0
    track = 1
    evidence = clarity - _NOISE_CLARITY
    if link >= 0 and step < (_JOLT if state[_PERIODS + link] else _FIRST_JOLT):
        level += int(_above(0 - step - _MOST_LEVEL_DROP))
        gap = state[_GAPS + link]
        period = state[_PERIODS + link]
        period += (gap - period) * _PERIOD_16THS >> 4 if period else gap
        evidence += state[_LINK_MATCH] * _MATCH_EVIDENCE_64THS >> 6
        evidence -= state[_LINK_JITTER] * _JITTER_EVIDENCE_16THS >> 4
        before = state[_EVIDENCE + link]
        if before:
            track += state[_TRACKS + link] << (link + 1)
    if evidence > _MOST_FROM_A_BEAT:
        evidence = _MOST_FROM_A_BEAT

    least = state[_LINK_COST]
    for slot in range(_QUEUE - 1):
        if state[_COSTS + slot] < least:
            least = state[_COSTS + slot]
    for slot in range(_QUEUE - 1, 0, -1):
        state[_GAPS + slot] = state[_GAPS + slot - 1]
        state[_LEVELS + slot] = state[_LEVELS + slot - 1]
        state[_PERIODS + slot] = state[_PERIODS + slot - 1]
        state[_COSTS + slot] = int(_clamp(state[_COSTS + slot - 1] - least, 0, _DEAD))
        state[_EVIDENCE + slot] = state[_EVIDENCE + slot - 1]
        state[_GOOD + slot] = state[_GOOD + slot - 1]
        state[_TRACKS + slot] = state[_TRACKS + slot - 1]
    state[_GAPS] = 0
    state[_LEVELS] = level & 511
    state[_PERIODS] = period & 0x3FFF
    state[_COSTS] = int(_clamp(state[_LINK_COST] - least, 0, _DEAD))
    state[_EVIDENCE] = int(_clamp(before + evidence, 0, _MOST_EVIDENCE))
    state[_GOOD] = good
    state[_TRACKS] = track & _TRACK_MASK
    return 0


@micropython.viper
def _is_good(state: ptr32, clarity: int, symmetry: int) -> int:
    disturbance = state[_DISTURBANCE] >> 4
    doubt = _JITTER_DOUBT + (disturbance * _DISTURBED_JITTER_DOUBT_16THS >> 4)
    doubt = doubt * state[_LINK_JITTER] + disturbance * _DISTURBANCE_DOUBT
    doubt += int(_size(state[_LINK_STEP])) * _UNEVEN_DOUBT + symmetry * _SYMMETRY_DOUBT
    doubt += int(_above(_CLEAR - clarity)) * _FAINT_DOUBT - state[_LINK_MATCH] * _MATCH_TRUST
    return 1 if doubt < _DOUBT_LIMIT << 4 else 0


@micropython.viper
def _lead(state: ptr32, strength: int, age: int) -> int:
    """Take the strength, period and crest of an upstroke that is now the best beat."""
    alternation = state[_ALTERNATION] - _ALTERNATION_FALL
    from_last = int(_size(strength - state[_STRENGTH_1]))
    from_one_before = int(_size(strength - state[_STRENGTH_2]))
    if from_last > _ALTERNATE_BY and from_one_before <= _ALTERNATE_WITHIN:
        alternation = state[_ALTERNATION] + _ALTERNATION_RISE
    state[_ALTERNATION] = int(_clamp(alternation, 0, _MOST_ALTERNATION))
    state[_STRENGTH_2] = state[_STRENGTH_1]
    state[_STRENGTH_1] = strength
    rate = state[_RATE]
    if state[_PERIODS]:
        state[_PERIOD] = state[_PERIODS]
    # The low-pass delays the crest by nearly all of its lag.
    crest = int(_clamp(state[_CREST] - (state[_LAG] * 7 >> 3), 0, rate * _CREST_64THS_S))
    if state[_REPORTED_AGE] - age <= rate * _TICKS * 3:
        crest = state[_MEAN_CREST] + ((crest - state[_MEAN_CREST] + 4) >> 3)
    state[_MEAN_CREST] = crest & 1023
    state[_TROUGH] = state[_LOWEST]
    return 0


@micropython.viper
def _adapt(state: ptr32) -> int:
    """Fit the wait and the filters to the period and the disturbance."""
    rate = state[_RATE]
    period = state[_PERIOD]
    disturbance = state[_DISTURBANCE] >> 4
    wait = period * _WAIT_64THS >> 6
    state[_WAIT] = int(_clamp(wait, rate * _LEAST_WAIT_64THS_S, rate * _MOST_WAIT_64THS_S))
    leak = _LEAST_LEAK + ((disturbance - _LEAK_FROM) * _LEAK_16THS >> 4)
    state[_LEAK] = int(_clamp(leak, _LEAST_LEAK, _MOST_LEAK)) * 50 // rate
    lag = disturbance + ((state[_FAINTNESS] >> 3) * _FAINT_LAG_16THS >> 4)
    lag = int(_clamp(lag - _LAG_FROM, 0, _MOST_LAG)) * period >> 8
    state[_LAG] = lag
    state[_FOLLOW] = 64 * _TICKS // (_TICKS + lag)
    return 0


@micropython.viper
def _weigh(state: ptr32) -> int:
    """Weigh a finished upstroke, and mark the beats of the best track for reporting."""
    steepest = state[_STEEPEST]
    state[_STEEPEST] = 0
    fall = int(_clamp(0 - state[_LOWEST], 0 - _MOST_SLOPE, steepest))
    strength = int(_log(steepest + (fall * _FALL_16THS >> 4)))
    clarity = strength - int(_log(state[_ROUGHNESS])) - state[_NOISE_GAIN]
    clarity += state[_LAG] * _LAG_CLARITY // (5 * state[_RATE])
    # A pulse rises faster than it falls, whatever the rhythm. Motion does not.
    symmetry = int(_above(int(_log(0 - state[_TROUGH])) - int(_log(steepest)) + _SYMMETRY_WITHIN))
    if state[_LOWEST] < state[_TROUGH]:
        state[_TROUGH] = state[_LOWEST]
    if clarity < _LEAST_CLARITY:
        return 0
    shortfall = int(_clamp(_FAINT_BELOW - clarity, 0, _MOST_SURPRISE))
    state[_FAINTNESS] += shortfall - (state[_FAINTNESS] >> 3)

    age = int(_clamp(state[_STEEPEST_AGE], 0, state[_NEWEST_AGE]))
    rival = int(_compare_tracks(state, strength, state[_NEWEST_AGE] - age))
    state[_NEWEST_AGE] = age
    if rival < 0:
        surprise = int(_size(state[_LINK_STEP])) * _UNEVEN_16THS + symmetry * _SYMMETRY_16THS
    else:
        surprise = (strength - state[_LEVELS + rival] + _PASSED_WITHIN) * _PASSED_16THS
    surprise = int(_clamp(surprise >> 4, 0, _MOST_SURPRISE))
    state[_DISTURBANCE] += surprise - (state[_DISTURBANCE] >> 4)
    _enqueue(state, strength, clarity, int(_is_good(state, clarity, symmetry)))

    best = rival + 1
    state[_PENDING] = 0
    if best < _QUEUE and state[_EVIDENCE + best] >= state[_NEEDED]:
        state[_PENDING] = (state[_TRACKS + best] << best) & _TRACK_MASK
    state[_NEEDED] = int(_clamp(state[_NEEDED] + _BAR_STEP, 0, _BAR))
    if not best:
        _lead(state, strength, age)
    _adapt(state)
    return 0


@micropython.viper
def _follow(state: ptr32, slope: int) -> int:
    """Follow an upstroke from its steepest point to its crest, while no steeper one comes."""
    previous = state[_SLOPE_1]
    rise = previous - state[_SLOPE_2]
    drop = previous - slope
    state[_SLOPE_2] = previous
    state[_SLOPE_1] = slope
    age = state[_STEEPEST_AGE] + _TICKS
    if rise >= 0 and drop > 0 and previous > state[_STEEPEST]:
        state[_STEEPEST] = previous
        state[_LOWEST] = previous
        age = _TICKS // 2 + ((drop << 6) // (rise + drop + 1) & 63)
        age += state[_LAG] * _LAG_DELAY_16THS >> 4
    if not state[_STEEPEST]:
        if slope < state[_TROUGH]:
            state[_TROUGH] = slope
        return 0
    if slope < state[_LOWEST]:
        if state[_LOWEST] > 0:
            state[_CREST] = age - (int(_above(0 - slope)) << 6) // (int(_above(drop)) + 1)
        state[_LOWEST] = slope
    state[_STEEPEST_AGE] = age & 0x1FFF
    if age >= state[_RATE] * (_TICKS // 2) or (age > state[_WAIT] and state[_LOWEST] <= 0):
        _weigh(state)
    return 0


@micropython.viper
def _report(state: ptr32) -> int:
    """Give the word of the oldest pending beat that follows the last one, if its time has come."""
    rate = state[_RATE]
    for slot in range(_QUEUE - 1, -1, -1):
        bit = 1 << slot
        if state[_PENDING] & bit:
            age = state[_GAPS + slot] + state[_NEWEST_AGE]
            if state[_REPORTED_AGE] - age >= rate * (_TICKS // 4) and age < rate * _TICKS * 5:
                if age < rate * _HOLD_64THS_S and not state[_GOOD + slot]:
                    return 0
                state[_PENDING] &= ~bit
                state[_REPORTED_AGE] = age
                word = _PRESENT if state[_GOOD + slot] else _PRESENT + _DOUBTFUL
                if age > rate * (_TICKS // 2) + _TICKS:
                    word += _LATE
                age = (age - state[_MEAN_CREST]) * state[_FACTOR] + state[_DELAY]
                return word + int(_above(age))
            state[_PENDING] &= ~bit
    return 0


@micropython.viper
def pulse_tracker(state: ptr32, block: ptr32, side: ptr32, count: int) -> int:
    """Give 0, or a beat word that dates a systolic peak. `side` is the slope before smoothing.

    Input: within +-2**25 and a side within +-2**22, at 25 to 75 Hz. The filtered slope is clipped
    to 23 bits, so that its products and the roughness stay within 2**29. Rounding: the filters
    round, and all else floors. Delay: a word comes at most half a second after the steepest point,
    or up to 5 s after if it is LATE.
    """
    for i in range(count):
        if state[_NEWEST_AGE] < _OLDEST:
            state[_NEWEST_AGE] += _TICKS
        if state[_REPORTED_AGE] < _OLDEST:
            state[_REPORTED_AGE] += _TICKS

        # The side's second difference holds little of a pulse, and so measures the noise.
        step = side[i] - state[_SIDE_1]
        bend = step - state[_SIDE_STEP]
        state[_SIDE_1] = side[i]
        state[_SIDE_STEP] = step
        # A flat stretch keeps the last bend, or a flickering last bit would look like a pulse.
        if bend or side[i]:
            state[_BEND] = bend if bend > 0 else 0 - bend
        state[_ROUGHNESS] += state[_BEND] - (state[_ROUGHNESS] >> state[_ROUGH_SHIFT])

        passed = state[_HIGH_PASSED]
        passed += (block[i] - state[_INPUT_1]) * 2 - ((passed * state[_LEAK] + 128) >> 8)
        passed = int(_clamp(passed, 0 - _MOST_SLOPE, _MOST_SLOPE))
        state[_INPUT_1] = block[i]
        state[_HIGH_PASSED] = passed
        slope = state[_SLOPE_1]
        slope += ((passed - slope) * state[_FOLLOW] + 32) >> 6
        # It lies between two clipped values already; the proof against overflow needs the test.
        slope = int(_clamp(slope, 0 - _MOST_SLOPE, _MOST_SLOPE))

        state[_UNTIL_SIGN] -= 1
        if state[_UNTIL_SIGN] <= 0:
            state[_UNTIL_SIGN] = state[_SIGN_STRIDE]
            _correlate(state, 1 if slope > 0 else -1)
        _follow(state, slope)
        block[i] = int(_report(state)) if state[_PENDING] else 0
    return count
