"""Mirror of the pairing of R peaks and pulses, over unpacked beats."""

from libc.stdint cimport int32_t
from libc.stdlib cimport abs

from .kernel cimport Kernel

cdef enum:
    TAG_SHIFT = 26
    CLOCK_MASK = (1 << 26) - 1
    CLOCK_TAG = 0
    R_TAG = 4
    PULSE_TAG = 5
    SHORTEST_US = 150_000
    LONGEST_US = 750_000
    LARGEST_JUMP_US = 100_000
    OLDEST_US = 16_000_000
    FIELD_BITS = 14
    SLOTS = 32


cdef struct Beat:
    int tag
    int32_t time_us
    bint doubtful
    bint paired


cdef inline int32_t _elapsed_us(int32_t earlier, int32_t later) noexcept nogil:
    return (later - earlier) & CLOCK_MASK


cdef class BeatPairing(Kernel):
    cdef Beat beats[SLOTS]
    cdef int head, sweep
    cdef int32_t now_us, previous_us

    cdef Beat* nearest(self, const Beat* beat) noexcept nogil:
        cdef Beat* found = NULL
        cdef int32_t delay_us, best_us = LONGEST_US + 1
        cdef int slot
        for slot in range(SLOTS):
            if beat.tag == R_TAG and self.beats[slot].tag == PULSE_TAG:
                delay_us = _elapsed_us(beat.time_us, self.beats[slot].time_us)
            elif beat.tag == PULSE_TAG and self.beats[slot].tag == R_TAG:
                delay_us = _elapsed_us(self.beats[slot].time_us, beat.time_us)
            else:
                continue
            if SHORTEST_US <= delay_us < best_us:
                found, best_us = &self.beats[slot], delay_us
        return found

    cdef int32_t report(self, Beat* r_peak, Beat* pulse) noexcept nogil:
        cdef int32_t arrival_us = _elapsed_us(r_peak.time_us, pulse.time_us)
        cdef int32_t age_ms = _elapsed_us(r_peak.time_us, self.now_us) // 1000
        cdef bint jumped = self.previous_us and abs(arrival_us - self.previous_us) > LARGEST_JUMP_US
        cdef int32_t flags = 3 if jumped or r_peak.doubtful or pulse.doubtful else 2
        r_peak.paired = pulse.paired = True
        self.previous_us = arrival_us
        age_ms = min(age_ms, (1 << FIELD_BITS) - 1)
        return (flags << FIELD_BITS | age_ms) << FIELD_BITS | (arrival_us + 50) // 100

    cdef int32_t admit(self, Beat beat) noexcept nogil:
        cdef Beat* other = self.nearest(&beat)
        cdef int32_t word = 0
        if other != NULL and not other.paired:
            word = self.report(&beat, other) if beat.tag == R_TAG else self.report(other, &beat)
        self.beats[self.head] = beat
        self.head = (self.head + 1) % SLOTS
        return word

    cdef void tick(self, int32_t now_us) noexcept nogil:
        cdef Beat* beat = &self.beats[self.sweep]
        if OLDEST_US < _elapsed_us(beat.time_us, now_us) < CLOCK_MASK - LONGEST_US:
            beat.tag = CLOCK_TAG
        self.now_us = now_us
        self.sweep = (self.sweep + 1) % SLOTS

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i
        cdef Beat word
        for i in range(count):
            word = Beat(block[i] >> TAG_SHIFT & 7, block[i] & CLOCK_MASK, block[i] >> 29, False)
            block[i] = 0
            if word.tag == CLOCK_TAG:
                self.tick(word.time_us)
            elif word.tag == R_TAG or word.tag == PULSE_TAG:
                block[i] = self.admit(word)
        return count
