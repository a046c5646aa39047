"""What every mirror shares: checked access to its buffers, and a released GIL."""

from cpython.bytearray cimport PyByteArray_AsString
from libc.stdint cimport int32_t

cdef enum:
    CACHE_LINE = 64


cdef class Kernel:
    """A causal function with its state. One instance serves one thread at a time."""

    def __cinit__(self):
        self._buffers = []

    cdef int32_t* zeros(self, Py_ssize_t count) except NULL:
        """Give zeroed words that start a cache line, and live as long as the kernel."""
        cdef bytearray buffer = bytearray((count + 1) * sizeof(int32_t) + CACHE_LINE)
        cdef char* start = PyByteArray_AsString(buffer)
        self._buffers.append(buffer)
        return <int32_t*> (start + (-<size_t> start) % <size_t> CACHE_LINE)

    cdef Py_ssize_t side_length(self, Py_ssize_t count) noexcept:
        """Say how many side words the next `count` samples read."""
        return 0

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        return count

    def process(self, int32_t[::1] block not None, const int32_t[::1] side=None):
        """Work on `block` in place and return the number of outputs, which lie at its start."""
        cdef Py_ssize_t count = block.shape[0]
        cdef Py_ssize_t side_count = 0 if side is None else side.shape[0]
        cdef const int32_t* side_words = &side[0] if side_count else NULL
        if side_count < self.side_length(count):
            raise ValueError("the side input is too short for this block")
        if count:
            with nogil:
                count = self.run(&block[0], side_words, count)
        return count
