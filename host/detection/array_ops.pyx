"""Passes over a whole signal that NumPy would make in several steps."""

import numpy as np

from libc.stdint cimport INT64_MAX, INT64_MIN, int16_t, int32_t, int64_t, uint16_t, uint64_t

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


cdef inline int64_t _in_order(int64_t bits) noexcept nogil:
    """Turn a float's bits into an integer that sorts as the float does, or back again."""
    return bits ^ <int64_t> (<uint64_t> (bits >> 63) >> 1)


cdef dispatched _extremes(
    const int64_t* bits, Py_ssize_t count, int64_t* low, int64_t* high
) noexcept nogil:
    # A compiler vectorises a running minimum of integers, but not one of floats.
    cdef int64_t least = INT64_MAX, greatest = INT64_MIN, key
    cdef Py_ssize_t i
    for i in range(count):
        key = _in_order(bits[i])
        least, greatest = min(least, key), max(greatest, key)
    low[0], high[0] = _in_order(least), _in_order(greatest)
    return count


def window_extremes(samples, Py_ssize_t window):
    """Give the least and greatest of each window of float64s. NaN sorts beyond either infinity."""
    cdef const int64_t[::1] bits = samples.view(np.int64)
    cdef Py_ssize_t count = bits.shape[0], start, i
    extremes = np.empty((2, (count + window - 1) // window), np.int64)
    cdef int64_t[:, ::1] found = extremes
    with nogil:
        for i in range(found.shape[1]):
            start = i * window
            _extremes(&bits[start], min(window, count - start), &found[0, i], &found[1, i])
    return extremes.view(np.float64)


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


def quantise(
    const sample_t[::1] samples not None, int32_t[::1] words not None,
    double origin, double gain, int32_t bottom, int32_t top,
):
    """Fill `words` with bottom + (samples - origin) * gain, rounded and clipped; NaN is bottom."""
    cdef Py_ssize_t count = samples.shape[0]
    if words.shape[0] != count:
        raise ValueError("samples and words differ in length")
    if count:
        with nogil:
            _quantise(&samples[0], &words[0], count, origin, gain, bottom, top - bottom)
