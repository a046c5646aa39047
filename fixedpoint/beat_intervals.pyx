"""Mirror of the interval kernel: beats lie on a 64-bit clock, so idle ticks cost only a test."""

from libc.stdint cimport int32_t, int64_t

from .kernel cimport Kernel

cdef enum:
    AGE_MASK = 0xFFFFF
    AGE_STEPS = 64
    DOUBTFUL = 0x100000
    REJECTED = -1
    RESTART = -2
    RECENT = 8


cdef class BeatIntervals(Kernel):
    cdef int64_t second, tick, clock, last_beat, seen
    cdef int64_t recent[RECENT]
    cdef bint last_spoils

    def __cinit__(self, int fs_hz, int stride):
        if not 1 <= fs_hz <= 1000 or stride < 1:
            raise ValueError("beat intervals need a rate of 1 to 1000 Hz and a stride of 1 or more")
        self.second = AGE_STEPS * fs_hz
        self.tick = AGE_STEPS * <int64_t> stride
        self.last_beat = -10 * self.second - AGE_MASK

    cdef int32_t judge(self, int64_t interval, bint doubtful) noexcept nogil:
        cdef int64_t known = min(self.seen, <int64_t> RECENT), total = 0, k
        cdef bint spoilt = doubtful or self.last_spoils
        cdef bint plausible = self.second <= 5 * interval <= 15 * self.second
        for k in range(known):
            total += self.recent[k]
        cdef bint early = 5 * interval < self.second or 4 * known * interval < 3 * total
        cdef bint overdue = 2 * known * interval > 3 * total
        self.last_spoils = doubtful or early
        if interval >= 10 * self.second:
            self.seen = 0
            return RESTART
        if plausible:
            self.recent[self.seen % RECENT] = interval
            self.seen += 1
        return <int32_t> interval if plausible and not (spoilt or early or overdue) else REJECTED

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i
        cdef int64_t beat
        for i in range(count):
            if block[i]:
                beat = self.clock + (i + 1) * self.tick - (block[i] & AGE_MASK)
                block[i] = self.judge(beat - self.last_beat, (block[i] & DOUBTFUL) != 0)
                self.last_beat = beat
        self.clock += count * self.tick
        return count
