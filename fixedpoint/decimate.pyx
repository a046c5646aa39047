"""Mirror of the decimator: integrate twice, then take differences only where an output falls."""

from libc.stdint cimport int32_t, uint32_t
from libc.string cimport memmove

from .kernel cimport Kernel

cdef enum:
    TILE = 2048


cdef class Decimate(Kernel):
    # The integrals wrap, which is harmless: the differences that are taken fit in 32 bits.
    cdef uint32_t* line
    cdef uint32_t once, twice, origin
    cdef Py_ssize_t first, second, factor, until_output
    cdef int shift
    cdef bint started

    def __cinit__(self, Py_ssize_t first, Py_ssize_t second, Py_ssize_t factor, int shift):
        if min(first, second, factor) < 1 or first * second > 8192 or not 0 <= shift <= 30:
            raise ValueError("a decimator needs lengths whose product is 1 to 8192, and a factor")
        self.line = <uint32_t*> self.zeros(first + second + TILE)
        self.first, self.second, self.factor, self.shift = first, second, factor, shift
        self.until_output = factor - 1

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t history = self.first + self.second
        cdef Py_ssize_t start = 0, made = 0, size
        if not self.started:
            self.origin, self.started = block[0], True
        while start < count:
            size = min(count - start, <Py_ssize_t> TILE)
            self.integrate(block + start, self.line + history, size)
            made += self.pick(self.line + history, block + made, size)
            memmove(self.line, self.line + size, history * sizeof(uint32_t))
            start += size
        return made

    cdef void integrate(self, const int32_t* block, uint32_t* line, Py_ssize_t size) noexcept nogil:
        cdef uint32_t once = self.once, twice = self.twice, origin = self.origin
        cdef Py_ssize_t i
        for i in range(size):
            once += <uint32_t> block[i] - origin
            twice += once
            line[i] = twice
        self.once, self.twice = once, twice

    cdef Py_ssize_t pick(self, const uint32_t* line, int32_t* out, Py_ssize_t size) noexcept nogil:
        cdef Py_ssize_t first = self.first, second = self.second, factor = self.factor
        cdef Py_ssize_t i = self.until_output, made = 0
        cdef int shift = self.shift
        while i < size:
            out[made] = <int32_t> (
                line[i] - line[i - first] - line[i - second] + line[i - first - second]
            ) >> shift
            made += 1
            i += factor
        self.until_output = i - size
        return made
