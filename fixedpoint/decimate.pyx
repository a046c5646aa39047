"""Mirror of the decimator: both sums over a whole tile in vector lanes, then a strided copy."""

from libc.stdint cimport int32_t
from libc.string cimport memcpy, memmove

from .kernel cimport Kernel, dispatched
from .window_sums cimport window_sums

cdef enum:
    TILE = 1024


cdef dispatched _sum_twice(
    const int32_t* line, int32_t* once, int32_t* twice, Py_ssize_t count,
    Py_ssize_t first, Py_ssize_t second,
) noexcept nogil:
    window_sums(once, line, count + second - 1, first)
    window_sums(twice, once, count, second)
    return count


cdef dispatched _thin(
    const int32_t* sums, int32_t* out, Py_ssize_t count, Py_ssize_t factor,
    int32_t rest, int shift,
) noexcept nogil:
    cdef Py_ssize_t i
    # A compiler vectorises a stride only if it is a constant.
    if factor == 2:
        for i in range(count):
            out[i] = (sums[2 * i] - rest) >> shift
    elif factor == 3:
        for i in range(count):
            out[i] = (sums[3 * i] - rest) >> shift
    else:
        for i in range(count):
            out[i] = (sums[factor * i] - rest) >> shift
    return count


cdef class Decimate(Kernel):
    cdef int32_t* line
    cdef int32_t* once
    cdef int32_t* twice
    cdef Py_ssize_t first, second, factor, history, phase
    # What the sums come to while the input stays at its first sample; negative before that.
    cdef int32_t rest
    cdef int shift

    def __cinit__(self, Py_ssize_t first, Py_ssize_t second, Py_ssize_t factor, int shift):
        if min(first, second, factor) < 1 or first * second > 8192 or not 0 <= shift <= 30:
            raise ValueError("a decimator needs lengths whose product is 1 to 8192, and a factor")
        self.first, self.second, self.factor, self.shift = first, second, factor, shift
        self.history = first + second - 2
        self.line = self.zeros(self.history + TILE)
        self.once = self.zeros(second + TILE)
        self.twice = self.zeros(factor + TILE)
        self.rest = -1

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t start = 0, made = 0, size, i
        if self.rest < 0:
            self.rest = block[0] * self.first * self.second
            for i in range(self.history):
                self.line[i] = block[0]
        while start < count:
            size = min(count - start, <Py_ssize_t> TILE)
            memcpy(self.line + self.history, block + start, size * sizeof(int32_t))
            _sum_twice(self.line, self.once, self.twice, size, self.first, self.second)
            made += _thin(
                self.twice + self.factor - 1 - self.phase, block + made,
                (self.phase + size) // self.factor, self.factor, self.rest, self.shift,
            )
            self.phase = (self.phase + size) % self.factor
            memmove(self.line, self.line + size, self.history * sizeof(int32_t))
            start += size
        return made
