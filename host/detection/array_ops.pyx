"""Passes over a whole signal that NumPy would make in several steps."""

import numpy as np

from libc.math cimport INFINITY, NAN, floor, isfinite
from libc.stdint cimport int16_t, int32_t, uint16_t, uint32_t, uint64_t

from ..fixedpoint.kernel cimport dispatched

ctypedef fused count_t:
    int16_t
    uint16_t
    int32_t

ctypedef fused sample_t:
    int16_t
    uint16_t
    int32_t
    float
    double


cdef extern from *:
    """
    #if defined(__GNUC__) || defined(__clang__)
    #define dicrotic_prefetch __builtin_prefetch
    #else
    #define dicrotic_prefetch(address) ((void) 0)
    #endif
    """
    void _prefetch "dicrotic_prefetch" (const void* address) noexcept nogil

cdef enum:
    COLUMNS = 32
    ROWS = 2
    # In float64s.
    CACHE_LINE = 8
    READ_AHEAD = 512
    # Integers round as floats do up to this range: a level misses a tie by 1 / (2 * range) or
    # more, and the gain's error comes to under range / 2**32.
    WIDEST_EXACT = 46340

cdef enum:
    INT16, UINT16, INT32, FLOAT32, FLOAT64

# What is read as it is. Anything else is first copied to float64.
_TYPES = {
    np.dtype("int16"): INT16, np.dtype("uint16"): UINT16, np.dtype("int32"): INT32,
    np.dtype("float32"): FLOAT32,
}
_COUNT_LIMITS = {INT16: (-32768, 32767), UINT16: (0, 65535), INT32: (-2147483648, 2147483647)}


cdef dispatched _extremes(
    const double* samples, Py_ssize_t count, double* low, double* high
) noexcept nogil:
    # A compiler vectorises no running minimum of floats, but it does one for each column.
    cdef double lows[COLUMNS]
    cdef double highs[COLUMNS]
    cdef double sums[COLUMNS]
    cdef double least = INFINITY, greatest = -INFINITY, total = 0, value
    cdef Py_ssize_t start = 0, column, row
    for column in range(COLUMNS):
        lows[column], highs[column], sums[column] = least, greatest, total
    while start + ROWS * COLUMNS <= count:
        for row in range(ROWS * COLUMNS // CACHE_LINE):
            _prefetch(samples + start + READ_AHEAD + row * CACHE_LINE)
        for column in range(COLUMNS):
            least, greatest, total = lows[column], highs[column], sums[column]
            for row in range(ROWS):
                value = samples[start + row * COLUMNS + column]
                least, greatest, total = min(least, value), max(greatest, value), total + value
            lows[column], highs[column], sums[column] = least, greatest, total
        start += ROWS * COLUMNS
    least, greatest, total = INFINITY, -INFINITY, 0
    for column in range(COLUMNS):
        least, greatest = min(least, lows[column]), max(greatest, highs[column])
        total += sums[column]
    for value in samples[start:count]:
        least, greatest, total = min(least, value), max(greatest, value), total + value
    low[0], high[0] = (least if isfinite(total) else NAN), greatest
    return count


def window_extremes(const double[::1] samples not None, Py_ssize_t window):
    """Give the least and greatest of each window. The least is NaN unless its sum is finite."""
    cdef Py_ssize_t count = samples.shape[0], start, i
    extremes = np.empty((2, (count + window - 1) // window))
    cdef double[:, ::1] found = extremes
    with nogil:
        for i in range(found.shape[1]):
            start = i * window
            _extremes(&samples[start], min(window, count - start), &found[0, i], &found[1, i])
    return extremes


cdef dispatched _count_extremes(
    const count_t* counts, Py_ssize_t count, double* low, double* high
) noexcept nogil:
    cdef count_t least = counts[0], greatest = counts[0]
    cdef Py_ssize_t i
    for i in range(count):
        least, greatest = min(least, counts[i]), max(greatest, counts[i])
    low[0], high[0] = least, greatest
    return count


def count_extremes(const count_t[::1] counts not None, Py_ssize_t window):
    """Give the least and greatest of each window of an ADC's integers."""
    cdef Py_ssize_t count = counts.shape[0], start, i
    extremes = np.empty((2, (count + window - 1) // window))
    cdef double[:, ::1] found = extremes
    with nogil:
        for i in range(found.shape[1]):
            start = i * window
            _count_extremes(&counts[start], min(window, count - start), &found[0, i], &found[1, i])
    return extremes


cdef dispatched _quantise(
    const sample_t* samples, int32_t* words, Py_ssize_t count,
    double origin, double gain, int32_t bottom, double span,
) noexcept nogil:
    cdef Py_ssize_t i
    cdef double level
    for i in range(count):
        # Just under a half, so that evenly stepped input never lands on a tie.
        level = (samples[i] - origin) * gain + 0.499993
        level = level if level > 0 else 0
        level = level if level < span else span
        words[i] = bottom + <int32_t> level
    return count


cdef dispatched _quantise_counts(
    const count_t* counts, int32_t* words, Py_ssize_t count,
    count_t low, count_t high, bint flip, int32_t bottom, uint64_t gain,
) noexcept nogil:
    # The gain has 32 bits of fraction. In two halves, every product fits a 32-bit lane.
    cdef uint32_t coarse = gain >> 16, fine = gain & 0xFFFF, steps, level
    cdef Py_ssize_t i
    cdef count_t value
    for i in range(count):
        value = min(max(counts[i], low), high)
        steps = high - value if flip else value - low
        level = steps * fine + <uint32_t> 0xFFFF
        level = steps * coarse + <uint32_t> 0x7FFF + (level >> 16)
        words[i] = bottom + (level >> 16)
    return count


cdef inline void _fill_from_counts(
    Lane lane, const count_t* counts, int32_t* words, Py_ssize_t count
) noexcept nogil:
    if lane._whole_gain:
        _quantise_counts(
            counts, words, count, <count_t> lane._low, <count_t> lane._high,
            lane._flip, lane._bottom, lane._whole_gain,
        )
    else:
        _quantise(
            counts, words, count, lane._origin, lane._gain, lane._bottom, lane._top - lane._bottom
        )


cdef class Lane:
    """Samples that become words as they are read: `low` to `high` gives `bottom` to `top`.

    The words are rounded and clipped, NaN gives `bottom`, and the samples' type changes nothing.
    """

    def __cinit__(self, samples, double low, double high, bint flip, int32_t bottom, int32_t top):
        self._type = _TYPES.get(samples.dtype, FLOAT64)
        self._samples = np.ascontiguousarray(samples, np.float64 if self._type == FLOAT64 else None)
        cdef const unsigned char[::1] data = self._samples.view(np.uint8)
        self.length = len(samples)
        self._data = &data[0] if self.length else NULL
        self._bottom, self._top, self._flip = bottom, top, flip
        cdef double gain = (top - bottom) / (high - low) if high > low else 0
        self._origin, self._gain = (high, -gain) if flip else (low, gain)
        if not (self._type <= INT32 and 0 < high - low <= WIDEST_EXACT and top - bottom < 0xFFFF):
            return
        least, greatest = _COUNT_LIMITS[self._type]
        if least <= low and high <= greatest and low == floor(low) and high == floor(high):
            self._low, self._high = <int32_t> low, <int32_t> high
            self._whole_gain = (<uint64_t> (top - bottom) << 32) // (self._high - self._low)

    def __len__(self):
        return self.length

    def words(self):
        """Give all the words."""
        words = np.empty(self.length, np.int32)
        cdef int32_t[::1] view = words
        if self.length:
            with nogil:
                self.fill(&view[0], 0, self.length)
        return words

    def last_word(self):
        cdef int32_t word = self._bottom
        if self.length:
            self.fill(&word, self.length - 1, 1)
        return word

    cdef void fill(self, int32_t* words, Py_ssize_t start, Py_ssize_t count) noexcept nogil:
        cdef double origin = self._origin, gain = self._gain, span = self._top - self._bottom
        cdef int32_t bottom = self._bottom
        if self._type == INT16:
            _fill_from_counts(self, <const int16_t*> self._data + start, words, count)
        elif self._type == UINT16:
            _fill_from_counts(self, <const uint16_t*> self._data + start, words, count)
        elif self._type == INT32:
            _fill_from_counts(self, <const int32_t*> self._data + start, words, count)
        elif self._type == FLOAT32:
            _quantise(<const float*> self._data + start, words, count, origin, gain, bottom, span)
        else:
            _quantise(<const double*> self._data + start, words, count, origin, gain, bottom, span)
