"""Mirror of the oximeter: it keeps a run's depth words, and sums them when the run is full."""

from libc.stdint cimport int32_t
from libc.stdlib cimport abs

from .kernel cimport Kernel

cdef enum:
    UNTRUSTED = 1 << 20 | 1 << 21
    PRESENT = 1 << 29
    BEATS = 4
    WIDEST_SPREAD = 200


cdef class Oximeter(Kernel):
    cdef Py_ssize_t stride, filled, length
    cdef int32_t a, b, c, deepest
    cdef int32_t depths[BEATS]

    def __cinit__(self, Py_ssize_t stride, int a, int b, int c):
        if stride < 1 or max(abs(a), abs(b), abs(c)) > 30000:
            raise ValueError("an oximeter needs a stride of 1 or more and terms within 30000")
        self.stride = stride
        self.a, self.b, self.c = a, b, c

    cdef Py_ssize_t side_length(self, Py_ssize_t count) noexcept:
        return (self.filled + count) // self.stride

    cdef int32_t reading(self) noexcept nogil:
        cdef int32_t ratio = 0, perfusion = 0, spo2
        cdef Py_ssize_t i
        for i in range(BEATS):
            ratio += self.depths[i] % 4096
            perfusion += self.depths[i] // 4096
        ratio //= BEATS
        spo2 = self.a + (ratio * (self.b + (ratio * self.c >> 10)) >> 10)
        return (
            PRESENT
            | (100 * ratio + 512) // 1024 << 21
            | perfusion // BEATS << 10
            | (max(min(spo2, 10000), 0) + 5) // 10
        )

    cdef int32_t take_beat(self, int32_t beat) noexcept nogil:
        cdef int32_t deepest = self.deepest
        self.deepest = 0
        if beat & UNTRUSTED or deepest == 0:
            self.length = 0
            return 0
        if abs(deepest % 4096 - self.depths[0] % 4096) > WIDEST_SPREAD:
            self.length = 0
        self.depths[self.length] = deepest
        self.length = (self.length + 1) % BEATS
        return 0 if self.length else self.reading()

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i, outputs = 0
        for i in range(count):
            self.deepest = max(self.deepest, block[i])
            self.filled += 1
            if self.filled == self.stride:
                self.filled = 0
                block[outputs] = self.take_beat(side[outputs]) if side[outputs] else 0
                outputs += 1
        return outputs
