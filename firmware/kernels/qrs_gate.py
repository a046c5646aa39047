"""Let picks through as beats only while they look like a heart's, so that noise gives none.

A pick is evidence for a heart if it stands clear of the floor or keeps a steady rhythm, and
evidence against one otherwise. TRUST sums the evidence of the beats let through. When it falls to
zero, or the picks shrink abruptly, new picks are queued while their evidence adds up as PROOF.
Once there is enough, they are reported late.
"""

import micropython
from micropython import const

from ..viper import ptr32, words

# The words of qrs_picker.
_AGE_MASK = const(0xFFFF)
_CONTRAST_SHIFT = const(16)
_SIZE_SHIFT = const(22)
_CROWDED = const(1 << 29)
# The words of events.py.
_DOUBTFUL = const(1 << 20)
_LATE = const(1 << 21)
_PRESENT = const(1 << 29)

_SECOND = const(0)
_STRIDE = const(1)
_DELAY = const(2)
# In 1/64 inputs. ELAPSED runs from the last pick's word, and the other ages end there.
_ELAPSED = const(3)
_LAST_AGE = const(4)
_LAST_INTERVAL = const(5)
_LAST_SIZE = const(6)
_WAS_STEADY = const(7)
_DOUBTS_LEFT = const(8)
_TRUST = const(9)
_PROOF = const(10)
# In eighths of a size, which is itself in quarter octaves.
_TRUSTED_SIZE = const(11)
_QUEUED = const(12)
_READY = const(13)
# Oldest first: age << 8, a bit for doubt, and the size.
_QUEUE = const(14)
_QUEUE_LENGTH = const(12)
_QUEUED_DOUBT = const(128)
_SIZE_MASK = const(127)
# No entry waits this long. The limit is for the proof against overflow.
_OLDEST_ENTRY = const(1 << 29)

# Contrast and evidence are in eighths. The picks of white noise have a contrast of about 15.
_NEUTRAL_CONTRAST = const(21)
# What a steady rhythm needs: 10, and 12 more for each second of its interval.
_STEADY_CONTRAST = const(10)
_STEADY_CONTRAST_PER_S = const(12)
# An interval is steady within a tenth of the one before.
_STEADY_DIVISOR = const(10)
# A pick below this is doubtful. Higher doubts more true beats; lower passes more false ones.
_SURE_CONTRAST = const(28)
_STEADY_EVIDENCE = const(14)
# Less than enough proof, so that one artefact is never reported alone.
_MOST_EVIDENCE = const(24)
# More proof keeps noise out for longer, and delays the first beats.
_ENOUGH_PROOF = const(36)
# About five picks, so that a few P waves with no QRS are not taken for a drop in gain.
_PROOF_OF_A_COLLAPSE = const(100)
# More trust rides out longer noise, and gives more false beats after a lead comes off.
_MOST_TRUST = const(56)
# Differences of size: about 1.4, 3, 6 and 11 times.
_ALIKE = const(2)
_UNLIKE = const(6)
_SHRUNK = const(10)
_COLLAPSED = const(14)
# After this long without a pick, trust and the queue are forgotten.
_MEMORY_S = const(8)
# Noise lasts, so one doubtful pick also marks the next two.
_DOUBTED_PICKS = const(3)

# invariant: state[_READY] <= state[_QUEUED] <= _QUEUE_LENGTH
# invariant: state[_READY] < _QUEUE_LENGTH


def qrs_gate_state(rate_hz: int, stride: int, delay: int) -> ptr32:
    """Take the input rate, the raw samples an input, and the filters' delay in 1/64 of those."""
    state = words(_QUEUE + _QUEUE_LENGTH)
    state[_SECOND] = rate_hz * 64
    state[_STRIDE] = stride
    state[_DELAY] = delay
    return state


@micropython.viper
def _distance(one: int, other: int) -> int:
    if one > other:
        return one - other
    return other - one


@micropython.viper
def _weigh(state: ptr32, age: int, contrast: int, size: int) -> int:
    """Give a pick's evidence."""
    interval = state[_ELAPSED] + state[_LAST_AGE] - age
    growth = int(_distance(size, state[_LAST_SIZE]))
    if growth > _UNLIKE:
        state[_PROOF] = 0
    evidence = contrast - _NEUTRAL_CONTRAST
    if evidence > _MOST_EVIDENCE:
        evidence = _MOST_EVIDENCE
    # A fast, wide rhythm leaves no quiet floor to stand clear of.
    least = state[_WAS_STEADY] * _STEADY_EVIDENCE
    state[_WAS_STEADY] = 0
    margin = (contrast - _STEADY_CONTRAST) * state[_SECOND]
    if margin >= interval * _STEADY_CONTRAST_PER_S and growth <= _ALIKE:
        if int(_distance(interval, state[_LAST_INTERVAL])) * _STEADY_DIVISOR < interval:
            state[_WAS_STEADY] = 1
            if evidence < least:
                evidence = least
    state[_LAST_AGE] = age
    state[_LAST_INTERVAL] = interval
    state[_LAST_SIZE] = size
    return evidence


@micropython.viper
def _pop(state: ptr32) -> int:
    oldest = state[_QUEUE]
    state[_QUEUED] -= 1
    for at in range(_QUEUE, _QUEUE + state[_QUEUED]):
        state[at] = state[at + 1]
    return oldest


@micropython.viper
def _release(state: ptr32, size: int) -> int:
    """Make ready the held picks that are recent, and not dwarfed by the one that proved them."""
    for at in range(_QUEUE + state[_READY], _QUEUE + state[_QUEUED]):
        entry = state[at]
        if (entry & _SIZE_MASK) >= size - _UNLIKE and entry >> 8 < state[_SECOND] * _MEMORY_S:
            if state[_READY] < state[_QUEUED]:
                state[_QUEUE + state[_READY]] = entry
                state[_READY] += 1
    state[_QUEUED] = state[_READY]
    state[_TRUST] = state[_PROOF]
    state[_PROOF] = 0
    state[_TRUSTED_SIZE] = size * 8
    return 0


@micropython.viper
def _pass(state: ptr32, entry: int, evidence: int) -> int:
    """Make a trusted pick ready, in place of any that are held."""
    state[_QUEUE + state[_READY]] = entry
    state[_READY] += 1
    state[_QUEUED] = state[_READY]
    state[_PROOF] = 0
    state[_TRUST] += evidence
    if state[_TRUST] > _MOST_TRUST:
        state[_TRUST] = _MOST_TRUST
    growth = (entry & _SIZE_MASK) - (state[_TRUSTED_SIZE] >> 3)
    if growth > 4:
        growth = 4
    state[_TRUSTED_SIZE] += growth
    return 0


@micropython.viper
def _on_pick(state: ptr32, pick: int) -> int:
    age = pick & _AGE_MASK
    contrast = pick >> _CONTRAST_SHIFT & 63
    size = pick >> _SIZE_SHIFT & _SIZE_MASK
    evidence = int(_weigh(state, age, contrast, size))
    entry = (age << 8) + size
    if contrast < _SURE_CONTRAST or pick & _CROWDED:
        state[_DOUBTS_LEFT] = 1
        if state[_TRUST] > 0:
            state[_DOUBTS_LEFT] = _DOUBTED_PICKS
    if state[_DOUBTS_LEFT]:
        state[_DOUBTS_LEFT] -= 1
        if not state[_WAS_STEADY]:
            entry += _QUEUED_DOUBT
    for at in range(_QUEUE, _QUEUE + state[_QUEUED]):
        if state[at] < _OLDEST_ENTRY:
            state[at] += state[_ELAPSED] << 8
    state[_ELAPSED] = 0
    needed = _ENOUGH_PROOF
    if state[_TRUST] > 0:
        shrinkage = (state[_TRUSTED_SIZE] >> 3) - size
        if shrinkage <= _SHRUNK:
            return int(_pass(state, entry, evidence))
        # These may well be P waves that no complex follows.
        if shrinkage > _COLLAPSED:
            needed = _PROOF_OF_A_COLLAPSE
    if state[_QUEUED] == _QUEUE_LENGTH:
        _pop(state)
    state[_QUEUE + state[_QUEUED]] = entry
    state[_QUEUED] += 1
    state[_PROOF] += evidence
    if state[_PROOF] < 0:
        state[_PROOF] = 0
    if state[_PROOF] >= needed:
        _release(state, size)
    return 0


@micropython.viper
def _report(state: ptr32) -> int:
    state[_READY] -= 1
    entry = int(_pop(state))
    age = (entry >> 8) + state[_ELAPSED]
    word = _PRESENT + age * state[_STRIDE] + state[_DELAY]
    if entry & _QUEUED_DOUBT:
        word += _DOUBTFUL
    if age * 2 > state[_SECOND]:
        word += _LATE
    return word


@micropython.viper
def qrs_gate(state: ptr32, block: ptr32, count: int) -> int:
    """Replace the words of qrs_picker by beat words, at most one an input.

    Input: 100 to 199 Hz, STRIDE <= 10. Headroom: a queued age stays below 102 s, so its entry
    stays below 2**29. Nothing is rounded. Delay: none while trusted, else up to 8 s.
    """
    memory = state[_SECOND] * _MEMORY_S
    for i in range(count):
        if state[_ELAPSED] < memory:
            state[_ELAPSED] += 64
        else:
            state[_TRUST] = 0
        if block[i]:
            _on_pick(state, block[i])
            block[i] = 0
        if state[_READY]:
            block[i] = int(_report(state))
    return count
