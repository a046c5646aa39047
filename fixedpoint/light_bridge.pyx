"""Mirror of the light bridge: deadlines on a 64-bit clock in place of countdowns."""

from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport abs

from .kernel cimport Kernel

cdef enum:
    MIDDLE = 1 << 17
    TOP = (1 << 25) - 1
    UNITY = 1 << 26
    JUMP = 1 << 18


cdef class LightBridge(Kernel):
    cdef int32_t half_second, dark, clipped, leak_shift, previous, change, level
    cdef int64_t now, dark_until, warned_until, jumped_at

    def __cinit__(self, fs_hz, int dark, int clipped):
        if not 2 <= fs_hz <= 100_000 or dark < 1:
            raise ValueError("a light bridge needs 2 to 100000 Hz and a dark level above 0")
        self.half_second = fs_hz // 2
        self.dark = dark
        self.clipped = self.previous = clipped
        self.leak_shift = (16 * fs_hz - 1).bit_length()
        self.jumped_at = -2

    cdef Py_ssize_t side_length(self, Py_ssize_t count) noexcept:
        return count

    cdef inline int32_t advance(self, int32_t light) noexcept nogil:
        """Move the level on to a usable sample, and give the change that was kept."""
        cdef int32_t change = (light - self.previous) * (UNITY // (light + self.previous))
        if self.now < self.warned_until and abs(change) > JUMP:
            self.jumped_at = self.now
            self.level -= self.change
        if self.now - self.jumped_at <= 1:
            change = 0
        self.level += change - (self.level >> self.leak_shift)
        self.level = max(min(self.level, <int32_t> TOP), -<int32_t> TOP)
        return change

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(count):
            if block[i] < self.dark:
                self.dark_until = self.now + self.half_second
            if side[i]:
                self.warned_until = self.now + self.half_second
            if self.now < self.dark_until or max(block[i], self.previous) >= self.clipped:
                self.change = 0
            else:
                self.change = self.advance(block[i])
            self.previous = block[i]
            block[i] = MIDDLE + (self.level >> 8)
            self.now += 1
        return count
