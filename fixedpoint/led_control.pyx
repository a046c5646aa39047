"""Mirror of the LED control: it counts how long a need has lasted."""

from libc.stdint cimport int32_t, int64_t

from .kernel cimport Kernel

cdef enum:
    PRESENT = 1 << 29
    LOW = 65536
    TARGET = 147456
    HIGH = 212992
    RESTORE = 16


cdef inline int _need(int32_t light) noexcept nogil:
    return (light < LOW) + 2 * (light > HIGH)


cdef inline int32_t _factor(int32_t light) noexcept nogil:
    return min(16 * TARGET // max(light, 1), 64) if _need(light) else 16


cdef class LedControl(Kernel):
    cdef int32_t half_second, dark, need, wait
    cdef int64_t lasted, due

    def __cinit__(self, int fs_hz, int dark):
        self.half_second = (fs_hz + 1) // 2
        self.dark = dark

    cdef Py_ssize_t side_length(self, Py_ssize_t count) noexcept:
        return count

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i
        cdef int32_t ir, need
        for i in range(count):
            ir, block[i] = block[i], 0
            need = RESTORE if ir < self.dark else _need(ir) + 4 * _need(side[i])
            if need != self.need:
                self.need = need
                self.lasted = 0
                self.due = self.wait = self.half_second
            self.lasted += 1
            if need and self.lasted == self.due:
                block[i] = PRESENT
                if need != RESTORE:
                    block[i] += _factor(ir) + 256 * _factor(side[i])
                self.wait = min(2 * self.wait, 32 * self.half_second)
                self.due += self.wait
        return count
