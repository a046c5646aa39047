"""Mirror of the decimating slope: whole groups in unrolled loops, the ragged ends apart."""

from libc.stdint cimport int32_t

from .kernel cimport Kernel, dispatched


cdef inline int32_t _total(const int32_t* samples, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    cdef int32_t total = 0
    for i in range(count):
        total += samples[i]
    return total


cdef inline void _sum_groups(
    int32_t* sums, const int32_t* samples, Py_ssize_t groups, Py_ssize_t factor
) noexcept nogil:
    cdef Py_ssize_t group
    for group in range(groups):
        sums[group] = _total(samples + group * factor, factor)


cdef dispatched _sum_any_groups(
    int32_t* sums, const int32_t* samples, Py_ssize_t groups, Py_ssize_t factor
) noexcept nogil:
    # A constant factor lets the compiler unroll the groups that are shorter than a vector.
    if factor == 1:
        _sum_groups(sums, samples, groups, 1)
    elif factor == 2:
        _sum_groups(sums, samples, groups, 2)
    elif factor == 3:
        _sum_groups(sums, samples, groups, 3)
    elif factor == 4:
        _sum_groups(sums, samples, groups, 4)
    elif factor == 5:
        _sum_groups(sums, samples, groups, 5)
    elif factor == 6:
        _sum_groups(sums, samples, groups, 6)
    else:
        _sum_groups(sums, samples, groups, factor)
    return groups


cdef class FallingSlope(Kernel):
    cdef Py_ssize_t factor, filled
    cdef int32_t partial, previous
    cdef bint started

    def __cinit__(self, Py_ssize_t factor):
        if not 1 <= factor <= 4096:
            raise ValueError("a falling slope needs a factor of 1 to 4096")
        self.factor = factor

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t head = self.factor - self.filled, groups, i
        cdef int32_t newest
        if count < head:
            self.partial += _total(block, count)
            self.filled += count
            return 0
        block[0] = self.partial + _total(block, head)
        groups = 1 + (count - head) // self.factor
        self.filled = (count - head) % self.factor
        self.partial = _total(block + count - self.filled, self.filled)
        _sum_any_groups(block + 1, block + head, groups - 1, self.factor)

        newest = block[groups - 1]
        for i in range(groups - 1, 0, -1):
            block[i] = block[i - 1] - block[i]
        block[0] = self.previous - block[0] if self.started else 0
        self.previous = newest
        self.started = True
        return groups
