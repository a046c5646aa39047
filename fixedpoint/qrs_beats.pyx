"""Mirror of the QRS decision."""

from libc.stdint cimport int32_t
from libc.stdlib cimport abs

from .kernel cimport Kernel


cdef class QrsBeats(Kernel):
    cdef int32_t hold, word, level, peak, age
    cdef int32_t[6] history

    def __cinit__(self, int hold, int stride, int delay):
        self.hold = hold
        self.word = (1 << 29) + (hold + 4) * stride * 64 + delay

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i, j
        cdef int32_t bend
        for i in range(count):
            bend = abs(block[i] - 2 * self.history[2] + self.history[5])
            for j in range(5, 0, -1):
                self.history[j] = self.history[j - 1]
            self.history[0], block[i] = block[i], 0
            self.level -= self.level >> 8
            if bend > self.peak:
                self.peak, self.age = bend, 0
            elif self.age < self.hold:
                self.age += 1
            else:
                if self.peak * 48 > self.level:
                    self.level += self.peak * 20 - (self.level >> 3)
                    block[i] = self.word
                self.peak = 0
        return count
