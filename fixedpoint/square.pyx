"""Mirror of the saturating square, without branches."""

from libc.stdint cimport int32_t

from .kernel cimport Kernel, dispatched

cdef enum:
    LIMIT = 32767


cdef dispatched _square(int32_t* block, Py_ssize_t count, int shift) noexcept nogil:
    cdef Py_ssize_t i
    cdef int32_t clipped
    for i in range(count):
        clipped = min(max(block[i], -LIMIT), LIMIT)
        block[i] = clipped * clipped >> shift
    return count


cdef class Square(Kernel):
    cdef int shift

    def __cinit__(self, int shift):
        if not 0 <= shift <= 30:
            raise ValueError("a square needs a shift of 0 to 30")
        self.shift = shift

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        return _square(block, count, self.shift)
