"""Mirror of the moving sum: short ones in vector lanes, long ones by a running total."""

from libc.stdint cimport int32_t
from libc.string cimport memmove

from .kernel cimport Kernel, dispatched
from .word_runs cimport copy_words

cdef enum:
    TILE = 2048
    LONGEST_SHORT_SUM = 20
    TAPS_A_PASS = 5


cdef inline void _add_taps(
    int32_t* sums, const int32_t* line, Py_ssize_t count, int taps, bint first, int shift
) noexcept nogil:
    cdef Py_ssize_t i, tap
    cdef int32_t total
    for i in range(count):
        total = 0 if first else sums[i]
        for tap in range(taps):
            total += line[i + tap]
        sums[i] = total >> shift


cdef inline void _window_sums(
    int32_t* sums, const int32_t* line, Py_ssize_t count, Py_ssize_t length, int shift
) noexcept nogil:
    """Set sums[i] to the sum of line[i : i + length], afresh, so that no output waits."""
    cdef Py_ssize_t done = (length - 1) % TAPS_A_PASS + 1
    cdef int first_shift = shift if done == length else 0
    # A compiler unrolls only a constant number of taps.
    if done == 1:
        _add_taps(sums, line, count, 1, True, first_shift)
    elif done == 2:
        _add_taps(sums, line, count, 2, True, first_shift)
    elif done == 3:
        _add_taps(sums, line, count, 3, True, first_shift)
    elif done == 4:
        _add_taps(sums, line, count, 4, True, first_shift)
    else:
        _add_taps(sums, line, count, TAPS_A_PASS, True, first_shift)
    while done < length:
        done += TAPS_A_PASS
        _add_taps(
            sums, line + done - TAPS_A_PASS, count, TAPS_A_PASS, False, shift * (done == length)
        )


cdef dispatched _sum_tile(
    int32_t* block, int32_t* line, Py_ssize_t count, Py_ssize_t length, int shift, int32_t* running
) noexcept nogil:
    cdef Py_ssize_t i
    cdef int32_t total = running[0]
    copy_words(line + length, block, count)
    if length <= LONGEST_SHORT_SUM:
        _window_sums(block, line + 1, count, length, shift)
    else:
        for i in range(count):
            total += line[i + length] - line[i]
            block[i] = total >> shift
        running[0] = total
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
            _sum_tile(block + start, self.line, size, self.length, self.shift, &self.total)
            memmove(self.line, self.line + size, self.length * sizeof(int32_t))
            start += size
        return count
