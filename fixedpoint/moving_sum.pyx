"""Mirror of the moving sum: short ones in vector lanes, long ones by a running total."""

from libc.stdint cimport int32_t
from libc.string cimport memcpy, memmove

from .kernel cimport Kernel, dispatched

cdef enum:
    TILE = 2048
    LONGEST_SHORT_SUM = 20


cdef inline void _window_sums(
    int32_t* sums, const int32_t* line, Py_ssize_t count, Py_ssize_t length
) noexcept nogil:
    """Set sums[i] to the sum of line[i : i + length], afresh, so that no output waits."""
    cdef Py_ssize_t taps = (length - 1) % 4 + 1, i
    cdef const int32_t* rest = line + taps
    if taps == 1:
        for i in range(count):
            sums[i] = line[i]
    elif taps == 2:
        for i in range(count):
            sums[i] = line[i] + line[i + 1]
    elif taps == 3:
        for i in range(count):
            sums[i] = line[i] + line[i + 1] + line[i + 2]
    else:
        for i in range(count):
            sums[i] = line[i] + line[i + 1] + line[i + 2] + line[i + 3]
    while rest < line + length:
        for i in range(count):
            sums[i] += rest[i] + rest[i + 1] + rest[i + 2] + rest[i + 3]
        rest += 4


cdef dispatched _sum_tile(
    int32_t* block, const int32_t* line, Py_ssize_t count, Py_ssize_t length, int shift,
    int32_t* running,
) noexcept nogil:
    cdef Py_ssize_t i
    cdef int32_t total = running[0]
    if length <= LONGEST_SHORT_SUM:
        _window_sums(block, line + 1, count, length)
    else:
        for i in range(count):
            total += line[i + length] - line[i]
            block[i] = total
        running[0] = total
    if shift:
        for i in range(count):
            block[i] >>= shift
    return count


cdef class MovingSum(Kernel):
    cdef int32_t* line
    cdef Py_ssize_t length
    cdef int shift
    cdef int32_t total

    def __cinit__(self, Py_ssize_t length, int shift):
        if length < 1 or not 0 <= shift <= 30:
            raise ValueError("a moving sum needs a length of 1 or more and a shift of 0 to 30")
        self.line = self.zeros(length + TILE)
        self.length = length
        self.shift = shift

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t start = 0, size
        while start < count:
            size = min(count - start, <Py_ssize_t> TILE)
            memcpy(self.line + self.length, block + start, size * sizeof(int32_t))
            _sum_tile(block + start, self.line, size, self.length, self.shift, &self.total)
            memmove(self.line, self.line + size, self.length * sizeof(int32_t))
            start += size
        return count
