"""Mirror of the biquad: transposed, with 64-bit sums in place of the board's four partial ones."""

from libc.stdint cimport int32_t, int64_t

from .kernel cimport Kernel

cdef enum:
    FRACTION_BITS = 28
    ONE = 1 << FRACTION_BITS
    LIMIT = (1 << 24) - 1


cdef class Biquad(Kernel):
    cdef int64_t b0, b1, b2, a1, a2
    cdef int64_t next_sum, later_sum

    def __cinit__(self, int32_t b0, int32_t b1, int32_t b2, int32_t a1, int32_t a2):
        self.b0, self.b1, self.b2, self.a1, self.a2 = b0, b1, b2, a1, a2
        if not all([-2 * ONE <= b <= 2 * ONE for b in (b0, b1, b2)]):
            raise ValueError("a biquad needs b0, b1 and b2 within 2 * 2**28")
        if not (a2 < ONE and max(self.a1, -self.a1) < ONE + self.a2):
            raise ValueError("a biquad needs stable poles")

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef int64_t b0 = self.b0, b1 = self.b1, b2 = self.b2, a1 = self.a1, a2 = self.a2
        cdef int64_t feedback1 = (ONE // 2 - a1) >> FRACTION_BITS
        cdef int64_t feedback2 = (ONE // 2 - a2) >> FRACTION_BITS
        cdef int64_t next_sum = self.next_sum, later_sum = self.later_sum
        cdef int64_t x, y, total, remainder
        cdef Py_ssize_t i
        for i in range(count):
            x = block[i]
            total = b0 * x + next_sum
            remainder = total & (ONE - 1)
            y = min(max(total >> FRACTION_BITS, -LIMIT), LIMIT)
            next_sum = b1 * x + later_sum + feedback1 * remainder - a1 * y
            later_sum = b2 * x + feedback2 * remainder - a2 * y
            block[i] = <int32_t> y
        self.next_sum, self.later_sum = next_sum, later_sum
        return count
