"""Mirror of the pulse picker."""

from libc.stdint cimport int32_t

from .kernel cimport Kernel


cdef class PulsePicker(Kernel):
    cdef int32_t rate, factor, delay, previous, steepest, level, since

    def __cinit__(self, int rate_hz, int factor, int delay):
        self.rate, self.factor, self.delay = max(rate_hz, 1), factor, delay

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i
        cdef int32_t slope, late
        for i in range(count):
            slope, block[i] = block[i], 0
            self.level -= self.level // self.rate
            self.since = min(self.since + 1, self.rate)
            self.steepest = max(self.steepest, slope)
            if slope <= 0 < self.previous:
                if self.steepest > self.level and self.since * 4 > self.rate:
                    late = -slope * 64 // (self.previous - slope)
                    block[i] = 1 << 29 | (late * self.factor + self.delay)
                    self.level, self.since = self.steepest * 3 >> 2, 0
                self.steepest = 0
            self.previous = slope
        return count
