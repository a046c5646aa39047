"""Mirror of the beat screen: it keeps the marks that the next beat is due."""

from libc.stdint cimport int32_t

from .kernel cimport Kernel

cdef enum:
    DOUBTFUL = 1 << 20
    UNUSABLE = 1 << 25
    STATE_SHIFT = 20


cdef class BeatScreen(Kernel):
    cdef int32_t marks

    cdef Py_ssize_t side_length(self, Py_ssize_t count) noexcept:
        return count

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(count):
            if side[i] >> STATE_SHIFT & 7:
                self.marks = DOUBTFUL | UNUSABLE
            elif side[i]:
                self.marks &= DOUBTFUL
            if block[i]:
                block[i] |= self.marks
                if not self.marks & UNUSABLE:
                    self.marks = 0
        return count
