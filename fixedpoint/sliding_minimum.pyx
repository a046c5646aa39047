"""Mirror of the sliding minimum: a straight line of history, searched only at local minima."""

from libc.stdint cimport int32_t
from libc.string cimport memcpy, memmove

from .kernel cimport Kernel

cdef enum:
    TILE = 4096
    PRESENT = 1 << 29


cdef inline int32_t _least(const int32_t* samples, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    cdef int32_t least = 0x7FFFFFFF
    for i in range(count):
        least = min(least, samples[i])
    return least


cdef class SlidingMinimum(Kernel):
    cdef int32_t* line
    cdef Py_ssize_t before, after
    cdef int32_t word

    def __cinit__(self, Py_ssize_t before, Py_ssize_t after, Py_ssize_t delay):
        if not 1 <= before <= after or not 0 <= delay < 16384 - after:
            raise ValueError("a sliding minimum needs 1 <= before <= after < 16384 - delay")
        self.line = self.zeros(before + after + TILE)
        self.before = before
        self.after = after
        self.word = PRESENT | (after + delay) * 64

    cdef inline bint is_minimum(self, const int32_t* centre) noexcept nogil:
        return (
            centre[-1] > centre[0] <= centre[1]
            and _least(centre - self.before, self.before) > centre[0]
            and _least(centre + 1, self.after) >= centre[0]
        )

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t history = self.before + self.after, start = 0, size, i
        while start < count:
            size = min(count - start, <Py_ssize_t> TILE)
            memcpy(self.line + history, block + start, size * sizeof(int32_t))
            for i in range(size):
                block[start + i] = self.word if self.is_minimum(self.line + self.before + i) else 0
            memmove(self.line, self.line + size, history * sizeof(int32_t))
            start += size
        return count
