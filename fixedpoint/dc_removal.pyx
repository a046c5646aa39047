"""Mirror of the DC removal: the level and its fraction share one 64-bit word."""

from libc.stdint cimport int32_t, int64_t

from .kernel cimport Kernel


cdef class DcRemoval(Kernel):
    cdef int64_t scaled_level
    cdef int shift
    cdef bint started

    def __cinit__(self, int shift):
        if not 1 <= shift <= 28:
            raise ValueError("DC removal needs a shift of 1 to 28")
        self.shift = shift

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i
        cdef int shift = self.shift
        cdef int64_t level, sample, scaled = self.scaled_level
        if not self.started:
            scaled = <int64_t> block[0] * (1 << shift)
        for i in range(count):
            sample = block[i]
            level = scaled >> shift
            scaled = scaled + sample - level
            block[i] = <int32_t> (sample - level)
        self.scaled_level = scaled
        self.started = True
        return count
