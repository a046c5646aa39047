"""Pick QRS complexes among the peaks of an envelope, and time them on the ECG beside it.

A peak that passes the threshold is PENDING for a while, during which a better one may replace it.
The tallest peak that fails is the RESERVE. If no beat comes, search-back may take it after all;
otherwise it measures the noise. Times are in inputs ("ticks") since the last beat.
"""

import micropython
from micropython import const

from ..viper import ptr32, words

# A pick's word: its age in 1/64 ticks, its height over the floor in eighths, its height in
# quarter octaves, and whether the rejected peaks come close to the beats.
_CONTRAST_SHIFT = const(16)
_MOST_CONTRAST = const(63)
_SIZE_SHIFT = const(22)
_CROWDED = const(1 << 29)

# Settings, in ticks.
_STEP = const(0)
_GUARD = const(1)
_REFRACTORY = const(2)
_HOLD = const(3)
_T_WAVE = const(4)
_SECOND = const(5)
_SPAN = const(6)
# The loop's own.
_HEAD = const(7)
_UNTIL_STEP = const(8)
_RISING = const(9)
_PREVIOUS = const(10)
_NOW = const(11)
# What has been learnt. FLOOR is in sixteenths and INTERVAL in 1/64 ticks.
_STEPS_SEEN = const(12)
_FLOOR = const(13)
_LEVEL = const(14)
_NOISE = const(15)
_TALLEST = const(16)
_LAST_HEIGHT = const(17)
_INTERVAL = const(18)
_LEAN = const(19)
_PENDING_FIT = const(20)
_RIVAL = const(21)
# Two peaks, each with the fields below; a height of zero means none.
_PENDING = const(22)
_RESERVE = const(27)
# The rules for clipped complexes and slow hearts are on, and the last step to or from a rail.
_THOROUGH = const(32)
_WIDEST = const(33)
_EDGE_TIME = const(34)
_EDGE_RISE = const(35)
_RING = const(36)

_HEIGHT = const(0)
_BACKGROUND = const(1)
_TIME = const(2)
_APEX_AGE = const(3)
_SIGN = const(4)

# Added to the floor, so that one count of noise on a flat line is not a peak.
_LEAST_BACKGROUND = const(8)
# The floor starts as the mean of this many steps, each 1/16 s.
_PRIMING_STEPS = const(6)
# How many beats of one sign it takes to prefer that sign fully, in 16ths of the complex's swing.
_MOST_LEAN = const(4)
# Time stops here, hours after the last beat. Only ever better pending peaks could take so long.
_LATEST = const(1 << 21)

# Times in hundredths of a second. No beat follows another sooner than the first: about 300 bpm.
_REFRACTORY_CS = const(19)
# A longer hold lets a QRS replace more P waves and artefacts, and delays every beat.
_HOLD_CS = const(31)
# This soon after a beat, a peak a quarter as tall is its T wave.
_T_WAVE_CS = const(38)
_T_WAVE_RATIO = const(4)
# Two opposite steps this close are one clipped complex. Longer admits brief losses of contact.
_WIDEST_CS = const(22)

# The threshold's shares of the level and the noise. Higher loses small beats; lower admits noise.
_LEVEL_64THS = const(9)
_NOISE_64THS = const(40)
# Its bounds: a usual beat always passes, and a ripple of the floor never does.
_HIGHEST_LEVEL_8THS = const(5)
_LOWEST_BACKGROUND_HALVES = const(3)
# Phases of the usual interval. In noise, a peak outside these must be taller to win.
_EARLY_BELOW_256THS = const(216)
_LATE_ABOVE_256THS = const(280)
# The signal is noisy when the level is at most this many times the noise.
_NOISY_RATIO = const(3)
# Two close peaks are both beats only this many times above the noise.
_CLEAR_RATIO = const(6)

# Search-back starts after 64/40 = 1.6 intervals. Sooner takes noise for beats in a pause.
_OVERDUE_DIVISOR = const(40)
# A peak under 2.5 backgrounds is faint: it cannot set a new level, and may be a T wave.
_FAINT_HALVES = const(5)
# Search-back leaves out a faint, small peak that came before this share of the interval.
_ON_TIME_QUARTERS = const(3)
# The interval is learnt up to 1.5 s, in 64ths, so that search-back never waits over 2.4 s.
_LONGEST_INTERVAL_64THS = const(96)
# A step overshoots its ends by under 1/8 of its swing, and one end drifts by under 1/128.
_OVERSHOOT_DIVISOR = const(8)
_DRIFT_DIVISOR = const(128)


def qrs_picker_state(rate_hz: int, span: int, thorough: int = 0) -> ptr32:
    """Take the tick rate, and how many ticks of ECG lie behind one peak of the envelope.

    `thorough` adds the rules for clipped complexes and for the T waves of a slow heart.
    """
    state = words(_RING + span)
    state[_STEP] = state[_UNTIL_STEP] = (rate_hz + 8) // 16
    state[_GUARD] = rate_hz // 10
    state[_REFRACTORY] = (rate_hz * _REFRACTORY_CS + 50) // 100
    state[_HOLD] = rate_hz * _HOLD_CS // 100
    state[_T_WAVE] = rate_hz * _T_WAVE_CS // 100
    state[_SECOND] = rate_hz
    state[_SPAN] = span
    state[_THOROUGH] = thorough
    state[_WIDEST] = rate_hz * _WIDEST_CS // 100
    state[_NOW] = rate_hz * 4 // 5
    state[_INTERVAL] = state[_NOW] * 64
    state[_PENDING + _BACKGROUND] = state[_RESERVE + _BACKGROUND] = _LEAST_BACKGROUND
    return state


@micropython.viper
def _clamp(value: int, low: int, high: int) -> int:
    if value > high:
        return high
    if value < low:
        return low
    return value


@micropython.viper
def _quarter_octaves(height: int) -> int:
    size = 0
    while height >= 8:
        height >>= 1
        size += 4
    return size + height


@micropython.viper
def _ecg(state: ptr32, age: int) -> int:
    at = state[_HEAD] + age
    if at >= state[_SPAN]:
        at -= state[_SPAN]
    return state[_RING + at]


@micropython.viper
def _is_settled(state: ptr32, age: int, swing: int) -> int:
    """Say whether the ECG lies still for the two ticks before `age`."""
    drift = (int(_ecg(state, age)) - int(_ecg(state, age + 2))) * _DRIFT_DIVISOR
    if -swing <= drift and drift <= swing:
        return 1
    return 0


@micropython.viper
def _time_apex(state: ptr32, peak: int, age: int, sign: int) -> int:
    """Note the vertex of a parabola through the extreme at `age` and its neighbours."""
    apex = int(_ecg(state, age))
    after = (apex - int(_ecg(state, age - 1))) * sign
    before = (apex - int(_ecg(state, age + 1))) * sign
    # An extreme always passes this test, which is here for the proof against overflow.
    if after > 0 and before >= 0:
        state[peak + _APEX_AGE] = age * 64 - 32 + after * 64 // (after + before)
    state[peak + _SIGN] = sign
    return 0


@micropython.viper
def _clipped_width(state: ptr32, rise: int) -> int:
    """Note a step. If it undoes the last one soon enough, give the ticks between them, else 0."""
    apart = state[_NOW] - state[_EDGE_TIME]
    before = state[_EDGE_RISE]
    state[_EDGE_TIME] = state[_NOW]
    state[_EDGE_RISE] = rise
    if rise < 0:
        rise = 0 - rise
        before = 0 - before
    # The earlier step must be opposite, and at least a quarter as large.
    if apart > state[_WIDEST] or before * 4 + rise >= 0:
        return 0
    return apart


@micropython.viper
def _move_origin(state: ptr32, ticks: int) -> int:
    """Count time from `ticks` later."""
    state[_NOW] = int(_clamp(state[_NOW] - ticks, 0, _LATEST))
    if state[_THOROUGH]:
        state[_EDGE_TIME] -= ticks
        if state[_EDGE_TIME] + state[_SECOND] < 0:
            state[_EDGE_TIME] = 0 - state[_SECOND]
    return 0


@micropython.viper
def _keep(state: ptr32, peak: int, height: int) -> int:
    """Put the newest peak in a slot and return 1, unless it is only a step to or from a rail."""
    last = state[_SPAN] - 1
    newest = int(_ecg(state, 0))
    top = newest
    bottom = newest
    oldest = newest
    top_age = 0
    bottom_age = 0
    for age in range(1, last + 1):
        oldest = int(_ecg(state, age))
        if oldest > top:
            top = oldest
            top_age = age
        if oldest < bottom:
            bottom = oldest
            bottom_age = age
    up = top - int(_clamp(newest, oldest, top))
    down = int(_clamp(newest, bottom, oldest)) - bottom
    swing = top - bottom
    # Preferring the recent sign keeps an R and an S of like size from taking turns as the apex.
    upward = (up - down) * 16 + state[_LEAN] * (up + down)
    width = 0
    if (up + down) * _OVERSHOOT_DIVISOR <= swing:
        if int(_is_settled(state, 0, swing)) or int(_is_settled(state, last - 2, swing)):
            if state[_THOROUGH]:
                width = int(_clipped_width(state, newest - oldest))
            if width == 0:
                return 0
            # A clipped complex has no apex, so it is timed midway between its two steps.
            upward = 0
    if upward > 0:
        _time_apex(state, peak, top_age, 1)
    elif upward < 0:
        _time_apex(state, peak, bottom_age, -1)
    else:
        state[peak + _APEX_AGE] = (last + width) * 32
        state[peak + _SIGN] = 0
    state[peak + _HEIGHT] = height
    state[peak + _BACKGROUND] = (state[_FLOOR] >> 4) + _LEAST_BACKGROUND
    state[peak + _TIME] = state[_NOW]
    return 1


@micropython.viper
def _learn_noise(state: ptr32, beat_height: int, beat_time: int) -> int:
    """Move the noise towards the reserve that a beat has passed over: fast up, slowly down."""
    height = state[_RESERVE + _HEIGHT]
    excess = height - state[_NOISE]
    if excess > 0:
        excess *= 3
    state[_NOISE] += excess >> 3
    # A rejected peak as tall as this beat, halfway since the last one, was probably a missed beat.
    # Counting it as noise would keep the detector at half the true rate.
    if height * 4 > beat_height * 3 and height > state[_RESERVE + _BACKGROUND] * 2:
        off_centre = (state[_RESERVE + _TIME] * 2 - beat_time) * 16
        if -beat_time < off_centre and off_centre < beat_time:
            state[_NOISE] >>= 2
    return 0


@micropython.viper
def _learn(state: ptr32, peak: int) -> int:
    """Move the interval, the beats' level and the noise's towards what this beat showed."""
    height = state[peak + _HEIGHT]
    time = state[peak + _TIME]
    level = state[_LEVEL]
    interval = state[_INTERVAL]
    change = (int(_clamp(time * 64, 0, interval * 3 >> 1)) - interval) >> 4
    if level <= state[_NOISE] * _NOISY_RATIO:
        change >>= 1
    state[_INTERVAL] = int(_clamp(interval + change, 1, state[_SECOND] * _LONGEST_INTERVAL_64THS))

    tallest = state[_TALLEST]
    if height > level * 2 and tallest > level * 2:
        # One tall peak may be an artefact; two mean that the gain has risen.
        state[_LEVEL] = int(_clamp(height, 0, tallest))
    elif peak == _RESERVE:
        state[_LEVEL] += (int(_clamp(height, 0, level * 4)) - level) >> 1
    else:
        state[_LEVEL] += (int(_clamp(height, 0, level * 4)) - level) >> 2
    tallest -= tallest >> 2
    if height > tallest:
        tallest = height
    state[_TALLEST] = tallest

    if state[_RESERVE + _TIME] < time - state[_GUARD]:
        _learn_noise(state, height, time)
    return 0


@micropython.viper
def _accept(state: ptr32, peak: int) -> int:
    """Make a slot's peak the last beat, and give its word."""
    height = state[peak + _HEIGHT]
    contrast = int(_clamp(height * 8 // state[peak + _BACKGROUND], 0, _MOST_CONTRAST))
    _learn(state, peak)
    state[_LAST_HEIGHT] = height
    state[_LEAN] = int(_clamp(state[_LEAN] + state[peak + _SIGN], -_MOST_LEAN, _MOST_LEAN))
    _move_origin(state, state[peak + _TIME])
    state[_PENDING + _HEIGHT] = 0
    state[_RESERVE + _HEIGHT] = 0
    state[_RESERVE + _TIME] = 0
    word = state[_NOW] * 64 + state[peak + _APEX_AGE]
    word += (contrast << _CONTRAST_SHIFT) + (int(_quarter_octaves(height)) << _SIZE_SHIFT)
    level = state[_LEVEL]
    if height < state[_RIVAL] * 2 or (
        level <= state[_NOISE] * _NOISY_RATIO and height <= level * 4
    ):
        word += _CROWDED
    state[_RIVAL] = 0
    return word


@micropython.viper
def _fit(state: ptr32, height: int, background: int) -> int:
    """Rate the newest peak as the next beat; 0 if it fails the threshold.

    In a clean signal, early beats are accepted. In noise, a peak must arrive near the expected
    time.
    """
    level = state[_LEVEL]
    noise = state[_NOISE]
    # In 1/256 of the usual interval.
    phase = int(_clamp(state[_NOW], 0, state[_SECOND] * 4)) * 16384 // state[_INTERVAL]
    threshold = ((level * _LEVEL_64THS + noise * _NOISE_64THS) >> 6) + background
    threshold = int(_clamp(threshold, 0, level * _HIGHEST_LEVEL_8THS >> 3))
    # The earliest peaks must pass a quarter more, plus 5/8 of the noise.
    threshold += (threshold * 2 + noise * 5) * int(_clamp(_EARLY_BELOW_256THS - phase, 0, 64)) >> 9
    if threshold < background * _LOWEST_BACKGROUND_HALVES >> 1:
        threshold = background * _LOWEST_BACKGROUND_HALVES >> 1
    if height <= threshold:
        return 0
    if state[_NOW] < state[_T_WAVE] and height * _T_WAVE_RATIO <= state[_LAST_HEIGHT]:
        return 0
    # Height beyond the usual counts for little, so that an artefact does not win by size alone.
    if height > level:
        height = level + ((height - level) >> 2)
    threshold += (noise * int(_clamp(phase - _LATE_ABOVE_256THS, 0, 256)) >> 8) * 3
    return height * 256 // threshold + 1


@micropython.viper
def _outlasts(state: ptr32, height: int, background: int) -> int:
    """Say whether the pending peak is a beat of its own, whatever becomes of the newest."""
    apart = state[_NOW] - state[_PENDING + _TIME]
    if apart < state[_REFRACTORY]:
        return 0
    if apart > state[_HOLD] or apart * 128 > state[_INTERVAL]:
        return 1
    # Two clear peaks of like height are the start of a fast run.
    pending = state[_PENDING + _HEIGHT]
    clear = background + state[_NOISE] * _CLEAR_RATIO
    if height * 5 > pending * 3 and pending * 5 > height * 3 and height > clear and pending > clear:
        return 1
    return 0


@micropython.viper
def _on_peak(state: ptr32, height: int) -> int:
    word = 0
    background = (state[_FLOOR] >> 4) + _LEAST_BACKGROUND
    pending = state[_PENDING + _HEIGHT]
    if pending:
        if int(_outlasts(state, height, background)):
            word = int(_accept(state, _PENDING))
        elif (state[_NOW] - state[_PENDING + _TIME]) * 2 > state[_HOLD]:
            # Too far apart to be one complex, so the lesser of the two is noise.
            lesser = int(_clamp(height, 0, pending))
            if lesser > state[_RIVAL]:
                state[_RIVAL] = lesser
    fit = int(_fit(state, height, background))
    if state[_PENDING + _HEIGHT] == 0:
        state[_PENDING_FIT] = 0
        if fit == 0 and height > state[_RESERVE + _HEIGHT]:
            _keep(state, _RESERVE, height)
    if fit > state[_PENDING_FIT] and int(_keep(state, _PENDING, height)):
        state[_PENDING_FIT] = fit
    return word


@micropython.viper
def _is_after_wave(state: ptr32) -> int:
    """Say whether the reserve is faint, early and under half the last beat, as a T wave is.

    In a heart slower than the learnt interval, search-back would take such a wave after every
    beat, and the true interval would never be learnt.
    """
    doubled = state[_RESERVE + _HEIGHT] * 2
    if doubled < state[_LAST_HEIGHT] and doubled < state[_RESERVE + _BACKGROUND] * _FAINT_HALVES:
        if state[_RESERVE + _TIME] * 256 < state[_INTERVAL] * _ON_TIME_QUARTERS:
            return 1
    return 0


@micropython.viper
def _search_back(state: ptr32) -> int:
    """Take the reserve if a beat is overdue; if long overdue, learn the level anew from it."""
    height = state[_RESERVE + _HEIGHT]
    background = state[_RESERVE + _BACKGROUND]
    if height and state[_NOW] - state[_RESERVE + _TIME] < state[_REFRACTORY]:
        return 0
    # The lower threshold: 1/8 of the level, 1/3 of the noise and 2/3 of the background.
    if height * 24 > state[_LEVEL] * 3 + state[_NOISE] * 8 + background * 16:
        if state[_THOROUGH] == 0 or int(_is_after_wave(state)) == 0:
            return int(_accept(state, _RESERVE))
    lost = (state[_INTERVAL] >> 6) + (state[_SECOND] * 5 >> 2)
    if state[_NOW] > lost:
        if height * 2 > background * _FAINT_HALVES:
            state[_LEVEL] = height
            state[_TALLEST] = 0
            state[_NOISE] = 0
            return int(_accept(state, _RESERVE))
        state[_RESERVE + _HEIGHT] = 0
        state[_RESERVE + _TIME] = 0
        _move_origin(state, state[_NOW] - lost)
    return 0


@micropython.viper
def _on_step(state: ptr32, envelope: int) -> int:
    """Follow the envelope's floor, which complexes barely lift, and see what has fallen due."""
    floor = state[_FLOOR]
    seen = state[_STEPS_SEEN]
    if seen < _PRIMING_STEPS:
        state[_STEPS_SEEN] = seen + 1
        state[_FLOOR] = (floor * seen + envelope * 16) // (seen + 1)
    elif envelope * 16 <= floor:
        state[_FLOOR] += (envelope * 16 - floor) >> 3
    else:
        state[_FLOOR] += int(_clamp(envelope * 16 - floor, 0, floor + _LEAST_BACKGROUND * 64)) >> 4
    if state[_PENDING + _HEIGHT]:
        if state[_NOW] - state[_PENDING + _TIME] > state[_HOLD]:
            return int(_accept(state, _PENDING))
    elif state[_NOW] * _OVERDUE_DIVISOR > state[_INTERVAL]:
        return int(_search_back(state))
    return 0


@micropython.viper
def qrs_picker(state: ptr32, block: ptr32, side: ptr32, count: int) -> int:
    """Replace the envelope by 0, or by the word of a pick.

    Input: an envelope of 0 to 2**21 - 1, and as `side` an ECG that spans less than 2**18, at 100
    to 199 Hz. Headroom: the largest product, in `_fit`, is 448 heights, below 2**30. Rounding:
    shifts and divisions floor. Delay: about 0.4 s, or up to 3.1 s by search-back.
    """
    head = state[_HEAD]
    until_step = state[_UNTIL_STEP]
    rising = state[_RISING]
    previous = state[_PREVIOUS]
    for i in range(count):
        if head == 0:
            head = state[_SPAN]
        head -= 1
        state[_RING + head] = side[i]
        if state[_NOW] < _LATEST:
            state[_NOW] += 1
        envelope = block[i]
        word = 0
        if envelope > previous:
            rising = 1
        elif rising:
            rising = 0
            if previous > (state[_FLOOR] >> 4) + _LEAST_BACKGROUND:
                if state[_NOW] >= state[_REFRACTORY]:
                    state[_HEAD] = head
                    word = int(_on_peak(state, previous))
        previous = envelope
        until_step -= 1
        if until_step == 0:
            until_step = state[_STEP]
            # A peak that has just given a word leaves nothing due, so the two never collide.
            word |= int(_on_step(state, envelope))
        block[i] = word
    state[_HEAD] = head
    state[_UNTIL_STEP] = until_step
    state[_RISING] = rising
    state[_PREVIOUS] = previous
    return count
