"""Mirror of the mean removal: the moving sum's mirror, then one vector pass."""

from libc.stdint cimport int32_t
from libc.string cimport memcpy, memmove

from .kernel cimport Kernel, dispatched

from .moving_sum import MovingSum

cdef enum:
    TILE = 2048


cdef dispatched _subtract_sums(
    int32_t* block, const int32_t* delayed, Py_ssize_t count, int32_t length, int shift
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        block[i] = (length * delayed[i] - block[i]) >> shift
    return count


cdef class MeanRemoval(Kernel):
    cdef Kernel sums
    cdef int32_t* line
    cdef int32_t length, delay
    cdef int shift

    def __cinit__(self, int32_t length, int32_t delay, int shift):
        if not (0 <= delay < length and 0 <= shift <= 30):
            raise ValueError("mean removal needs a delay below its length and a shift of 0 to 30")
        self.sums = MovingSum(length, 0)
        self.line = self.zeros(delay + TILE)
        self.length, self.delay, self.shift = length, delay, shift

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t start = 0, size
        while start < count:
            size = min(count - start, <Py_ssize_t> TILE)
            memcpy(self.line + self.delay, block + start, size * sizeof(int32_t))
            self.sums.run(block + start, NULL, size)
            _subtract_sums(block + start, self.line, size, self.length, self.shift)
            memmove(self.line, self.line + size, self.delay * sizeof(int32_t))
            start += size
        return count
