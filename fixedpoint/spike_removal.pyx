"""Mirror of the spike removal: the window stays in registers, and the median is a network."""

from libc.stdint cimport int32_t
from libc.stdlib cimport abs

from .kernel cimport Kernel

cdef enum:
    LIMIT = (1 << 19) - 1


cdef inline int32_t _median(int32_t a, int32_t b, int32_t c, int32_t d, int32_t e) noexcept nogil:
    cdef int32_t low = max(min(a, b), min(c, d)), high = min(max(a, b), max(c, d))
    return max(min(low, high), min(max(low, high), e))


cdef class SpikeRemoval(Kernel):
    cdef int32_t a, b, c, d, peak

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef int32_t a = self.a, b = self.b, c = self.c, d = self.d, peak = self.peak
        cdef int32_t e, value, median
        cdef Py_ssize_t i
        for i in range(count):
            e = min(max(block[i], <int32_t> -LIMIT), <int32_t> LIMIT)
            value = c
            if abs(c) << 6 > 3 * peak:
                median = _median(a, b, c, d, e)
                if (abs(c) - 4 * abs(median)) * 64 > 3 * peak:
                    value = median
            peak = max(<int32_t> (<unsigned int> peak * 127u >> 7), abs(value) << 6)
            block[i] = value
            a, b, c, d = b, c, d, e
        self.a, self.b, self.c, self.d, self.peak = a, b, c, d, peak
        return count
