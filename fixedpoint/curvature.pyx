"""Mirror of the curvature: three taps over a line of samples, in vector lanes."""

from libc.stdint cimport int32_t
from libc.stdlib cimport abs
from libc.string cimport memmove

from .kernel cimport Kernel, dispatched
from .word_runs cimport copy_words

cdef enum:
    TILE = 2048


cdef dispatched _bend_tile(
    int32_t* block, int32_t* line, Py_ssize_t count, Py_ssize_t lag
) noexcept nogil:
    cdef const int32_t* middle = line + lag
    cdef int32_t* newest = line + 2 * lag
    cdef Py_ssize_t i
    copy_words(newest, block, count)
    for i in range(count):
        block[i] = abs(line[i] - 2 * middle[i] + newest[i])
    return count


cdef class Curvature(Kernel):
    cdef int32_t* line
    cdef Py_ssize_t lag

    def __cinit__(self, Py_ssize_t lag):
        if lag < 1:
            raise ValueError("a curvature needs a lag of 1 or more")
        self.line = self.zeros(2 * lag + TILE)
        self.lag = lag

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t start = 0, history = 2 * self.lag, size
        while start < count:
            size = min(count - start, <Py_ssize_t> TILE)
            _bend_tile(block + start, self.line, size, self.lag)
            memmove(self.line, self.line + size, history * sizeof(int32_t))
            start += size
        return count
