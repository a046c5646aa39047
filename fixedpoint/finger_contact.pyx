"""Mirror of the contact flags: deadlines on a 64-bit clock in place of countdowns."""

from libc.stdint cimport int32_t, int64_t

from .kernel cimport Kernel

cdef enum:
    PRESENT = 1 << 29


cdef class FingerContact(Kernel):
    cdef int32_t fs_hz, dark, clipped, word
    cdef int64_t now, dark_until, ir_until, red_until

    def __cinit__(self, int fs_hz, int dark, int clipped):
        self.fs_hz = fs_hz
        self.dark = dark
        self.clipped = clipped

    cdef Py_ssize_t side_length(self, Py_ssize_t count) noexcept:
        return count

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i
        cdef int32_t word
        for i in range(count):
            if block[i] < self.dark:
                self.dark_until = self.now + self.fs_hz // 2
            if block[i] >= self.clipped:
                self.ir_until = self.now + 2 * self.fs_hz
            if side[i] >= self.clipped:
                self.red_until = self.now + 2 * self.fs_hz
            word = (
                PRESENT
                + (self.now >= self.dark_until)
                + 2 * (self.now < self.ir_until)
                + 4 * (self.now < self.red_until)
            )
            block[i] = 0 if word == self.word else word
            self.word = word
            self.now += 1
        return count
