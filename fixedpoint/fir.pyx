"""Mirror of the FIR filter: one pass over a tile for each tap that is not zero."""

from libc.stdint cimport int32_t
from libc.string cimport memcpy, memmove, memset

from .kernel cimport Kernel, dispatched

cdef enum:
    TILE = 2048


cdef dispatched _filter_tile(
    int32_t* block, const int32_t* line, Py_ssize_t count, const int32_t* taps, Py_ssize_t length,
    int shift,
) noexcept nogil:
    cdef Py_ssize_t i, k
    cdef int32_t tap
    cdef const int32_t* delayed
    memset(block, 0, count * sizeof(int32_t))
    for k in range(length):
        tap = taps[k]
        delayed = line + length - k
        if tap:
            for i in range(count):
                block[i] += tap * delayed[i]
    for i in range(count):
        block[i] >>= shift
    return count


cdef class Fir(Kernel):
    cdef int32_t* taps
    cdef int32_t* line
    cdef Py_ssize_t length
    cdef int shift

    def __cinit__(self, int shift, *taps):
        if not taps or not 0 <= shift <= 30:
            raise ValueError("a FIR filter needs a shift of 0 to 30 and at least one tap")
        self.shift = shift
        self.length = len(taps)
        self.line = self.zeros(self.length + TILE)
        self.taps = self.zeros(self.length)
        for k, tap in enumerate(taps):
            self.taps[k] = tap

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t start = 0, size
        while start < count:
            size = min(count - start, <Py_ssize_t> TILE)
            memcpy(self.line + self.length, block + start, size * sizeof(int32_t))
            _filter_tile(block + start, self.line, size, self.taps, self.length, self.shift)
            memmove(self.line, self.line + size, self.length * sizeof(int32_t))
            start += size
        return count
