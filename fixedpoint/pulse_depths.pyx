"""Mirror of the pulse depths: both colours as one kind of record, and groups by number."""

from libc.stdint cimport int32_t, int64_t

from .kernel cimport Kernel

cdef struct Colour:
    int32_t total, mean, top


cdef inline int32_t _depth(const Colour* colour) noexcept nogil:
    cdef int32_t fall = colour.top - colour.mean
    return fall * 256 // ((colour.top + colour.mean) // 512) if 0 < 3 * fall < colour.top else 0


cdef class PulseDepths(Kernel):
    cdef int32_t group, dark, clipped, filled
    cdef int64_t number, top_number, usable_from
    cdef Colour ir, red

    def __cinit__(self, int group, int dark, int clipped):
        if not 1 <= group <= 256 or dark < 32:
            raise ValueError("pulse depths need a group of 1 to 256 and a dark level of 32 or more")
        self.group = group
        self.dark = dark
        self.clipped = clipped

    cdef Py_ssize_t side_length(self, Py_ssize_t count) noexcept:
        return count

    cdef int32_t measure(self) noexcept nogil:
        cdef int32_t depth = _depth(&self.ir), perfusion = depth * 10000 // 65536, ratio
        if not 0 < perfusion <= 2000:
            return 0
        ratio = _depth(&self.red) * 1024 // depth
        return perfusion * 4096 + ratio if 0 < ratio < 2612 else 0

    cdef int32_t end_group(self) noexcept nogil:
        cdef int32_t ir = self.ir.total * 16 // self.group, red = self.red.total * 16 // self.group
        cdef int32_t word = 0
        if ir >= self.ir.mean:
            if self.top_number >= self.usable_from:
                word = self.measure()
            self.ir.top, self.red.top, self.top_number = ir, red, self.number
        self.ir.mean, self.red.mean = ir, red
        self.ir.total = self.red.total = self.filled = 0
        self.number += 1
        return word

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(count):
            if min(block[i], side[i]) < self.dark or max(block[i], side[i]) >= self.clipped:
                self.usable_from = self.number + 1
            self.ir.total += block[i]
            self.red.total += side[i]
            self.filled += 1
            block[i] = self.end_group() if self.filled == self.group else 0
        return count
