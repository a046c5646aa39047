"""Mirror of the rhythm features: beats are queued by their place on a 64-bit clock."""

from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport abs

from .kernel cimport Kernel
from .packets cimport AGE_MASK, CLASSES, FEATURES, LABEL_SHIFT, check_rate, contrast

cdef enum:
    SLOTS = 32
    UNUSABLE = 1 << 25
    KEPT_FLAGS = (1 << 29) | UNUSABLE | (3 << 20)
    SHORTEST = 154 << 8
    RESTING = 819 << 8
    LONGEST = 1 << 19


cdef struct Beat:
    int64_t time
    int32_t flags
    int32_t interval


cdef class BeatRhythm(Kernel):
    cdef Beat queue[SLOTS]
    cdef int32_t packet[FEATURES]
    cdef int32_t recent[4]
    cdef int64_t now, latest, arrived, left
    cdef int32_t fs_hz, step, sent, seen
    cdef int32_t short_mean, mean, long_mean, change, jitter, novelty
    cdef bint jumped

    def __cinit__(self, int fs_hz, int stride):
        check_rate(fs_hz, stride)
        self.fs_hz, self.step, self.sent = fs_hz, 64 * stride, FEATURES

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(count):
            self.now += self.step
            if block[i] and self.arrived - self.left < SLOTS:
                self.admit(block[i])
            if self.sent < FEATURES:
                block[i] = self.packet[self.sent]
                self.sent += 1
            else:
                block[i] = self.release() if self.arrived > self.left else 0
        return count

    cdef void admit(self, int32_t word) noexcept nogil:
        cdef Beat* beat = &self.queue[self.arrived % SLOTS]
        beat.time = self.now - (word & AGE_MASK)
        beat.flags = word & KEPT_FLAGS
        beat.interval = min(max((beat.time - self.latest) * 4096 // self.fs_hz, SHORTEST), LONGEST)
        self.latest = beat.time
        self.arrived += 1

    cdef int32_t release(self) noexcept nogil:
        cdef Beat* beat = &self.queue[self.left % SLOTS]
        cdef int64_t age = self.now - beat.time
        cdef bint followed = self.arrived - self.left > 1
        if age < (26 if followed else 160) * self.fs_hz:
            return 0
        self.left += 1
        cdef int32_t after = self.queue[self.left % SLOTS].interval if followed else LONGEST
        self.describe(beat.interval if self.seen else self.start(after), after)
        if age > 320 * self.fs_hz or beat.flags & UNUSABLE:
            return beat.flags | CLASSES << LABEL_SHIFT | min(age, AGE_MASK)
        self.sent = 0
        return beat.flags | age

    cdef int32_t start(self, int32_t after) noexcept nogil:
        cdef int32_t guess = RESTING if after == LONGEST else after
        self.short_mean = self.mean = self.long_mean = guess
        self.recent[0] = self.recent[1] = self.recent[2] = self.recent[3] = guess
        self.change = self.jitter = guess // 32
        self.novelty = guess // 64
        return guess

    cdef void describe(self, int32_t before, int32_t after) noexcept nogil:
        cdef int32_t* recent = self.recent
        cdef int32_t mean = self.mean, late = before - self.short_mean
        cdef int32_t change = abs(before - recent[0])
        cdef int32_t nearest = min(
            change, abs(before - recent[1]), abs(before - recent[2]), abs(before - recent[3])
        )
        cdef int32_t slack = 2 * self.jitter + mean // 32
        self.packet[0] = contrast(before, self.long_mean, 384)
        self.packet[1] = contrast(before, mean, 384)
        self.packet[2] = contrast(before, self.short_mean, 384)
        self.packet[3] = contrast(after, mean, 384)
        self.packet[4] = contrast(recent[0], mean, 384)
        self.packet[5] = contrast(slack + max(late, 0), slack - min(late, 0), 127)
        self.packet[6] = contrast(nearest, mean // 16, 127)
        self.packet[7] = contrast(mean, RESTING, 256)
        self.packet[8] = contrast(self.change, mean // 8, 127)
        self.packet[9] = contrast(self.jitter, mean // 16, 127)
        self.packet[10] = contrast(self.novelty, mean // 32, 127)
        self.packet[11] = contrast(min(self.seen, 32), 6, 127)
        self.learn(before, change, nearest)

    cdef void learn(self, int32_t before, int32_t change, int32_t nearest) noexcept nogil:
        cdef int32_t* recent = self.recent
        cdef int32_t mean = self.mean
        cdef bint abrupt = 6 * change > recent[0]
        cdef bint away = 8 * abs(before - self.long_mean) >= self.long_mean
        self.jumped = away and (self.jumped or abrupt)
        cdef bint gradual = not (self.jumped or abrupt)
        self.seen = min(self.seen + 1, 256)
        self.short_mean = self.moved(self.short_mean, before, 4)
        self.mean = self.moved(mean, before, 12 if gradual else 32)
        self.long_mean = self.moved(self.long_mean, before, 12 if gradual else 256)
        self.change = self.moved(self.change, change, 16)
        self.jitter = self.moved(self.jitter, min(change, 2 * self.jitter + mean // 128), 16)
        self.novelty = self.moved(self.novelty, min(nearest, mean // 8), 16)
        recent[0], recent[1], recent[2], recent[3] = before, recent[0], recent[1], recent[2]

    cdef int32_t moved(self, int32_t mean, int32_t value, int32_t memory) noexcept nogil:
        memory = min(memory, self.seen + 1)
        return (mean * (memory - 1) + value + memory // 2) // memory
