"""Mirror of the HRV window: it keeps no running totals, and measures afresh in 64 bits."""

from libc.math cimport lround, sqrt
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport abs, qsort
from libc.string cimport memmove, memset

from .kernel cimport Kernel

cdef enum:
    RESTART = -2
    PRESENT = 0x20000000
    TAG_SHIFT = 24
    MEASURES = 5
    FEWEST_STEPS = 8
    LONGEST = 256
    BINS = 61


cdef inline int64_t _nearest(int64_t numerator, int64_t denominator) noexcept nogil:
    return (numerator + denominator // 2) // denominator


cdef inline int32_t _root(int64_t total, int64_t count) noexcept nogil:
    return <int32_t> lround(sqrt(<double> (total // count)))


cdef int _rising(const void* a, const void* b) noexcept nogil:
    return (<const int32_t*> a)[0] - (<const int32_t*> b)[0]


cdef class HrvWindow(Kernel):
    cdef int32_t window[LONGEST]
    cdef int32_t report[MEASURES]
    cdef int64_t fs
    cdef int length, unsent

    def __cinit__(self, int fs_hz, int length):
        if not 1 <= fs_hz <= 1000 or not FEWEST_STEPS < length <= LONGEST:
            raise ValueError("an HRV window needs a rate of 1 to 1000 Hz and 9 to 256 intervals")
        self.fs = fs_hz
        self.length = length

    cdef inline int64_t eighths(self, int64_t interval) noexcept nogil:
        return _nearest(125 * interval, self.fs)

    cdef bint measure(self) noexcept nogil:
        """Fill in the report, if the window holds enough."""
        cdef int32_t steps[LONGEST]
        cdef int32_t bins[BINS]
        cdef int64_t kept = 0, total = 0, squares = 0, pairs = 0, step_squares = 0, large = 0
        cdef int64_t value, mean, slot, fullest = 0
        cdef int k
        memset(bins, 0, sizeof(bins))
        for k in range(self.length):
            if not self.window[k]:
                continue
            value = self.eighths(self.window[k])
            kept += 1
            total += value
            squares += value * value
            slot = min(5 * <int64_t> self.window[k] // (16 * self.fs), <int64_t> (BINS - 1))
            bins[slot] += 1
            fullest = max(fullest, <int64_t> bins[slot])
            if k and self.window[k - 1]:
                steps[pairs] = abs(self.window[k] - self.window[k - 1])
                value = self.eighths(steps[pairs])
                step_squares += value * value
                large += 5 * <int64_t> steps[pairs] > 16 * self.fs
                pairs += 1
        if pairs < FEWEST_STEPS or not total:
            return False

        qsort(steps, pairs, sizeof(int32_t), _rising)
        cdef int64_t middle = <int64_t> steps[(pairs - 1) // 2] + steps[pairs // 2]
        cdef int64_t medsd = _nearest(125 * middle, 2 * self.fs)
        cdef int64_t amo = _nearest(800 * fullest, kept)
        cdef int64_t pnn50 = _nearest(800 * large, pairs)
        mean = _nearest(total, kept)
        self.report[0] = <int32_t> _nearest(60000 * 64 * kept, total)
        self.report[1] = _root(squares - 2 * mean * total + kept * mean * mean, kept - 1)
        self.report[2] = _root(step_squares, pairs)
        self.report[3] = <int32_t> pnn50
        self.report[4] = <int32_t> _nearest(
            10 * min(amo, 480) + 15 * max(320 - pnn50, 0) + 6 * max(800 - medsd, 0), 18
        )
        return True

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i
        cdef int sent
        for i in range(count):
            if block[i]:
                if block[i] == RESTART:
                    memset(self.window, 0, sizeof(self.window))
                memmove(self.window, &self.window[1], (self.length - 1) * sizeof(int32_t))
                self.window[self.length - 1] = max(block[i], 0)
                self.unsent = MEASURES if self.measure() else 0
                block[i] = 0
            if self.unsent:
                sent = MEASURES - self.unsent
                block[i] = PRESENT | ((sent + 1) << TAG_SHIFT) | self.report[sent]
                self.unsent -= 1
        return count
