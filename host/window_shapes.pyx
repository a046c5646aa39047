"""Describe short windows of a pulse wave in one pass each, for the choice of its polarity."""

import numpy as np

from libc.math cimport INFINITY, isfinite, sqrt


def window_shapes(const double[:] samples, starts, Py_ssize_t levels, Py_ssize_t group):
    """Give three rows: each window's mean level, its swing, and the skew of its slope.

    A window is `levels` sums of `group` samples, less any lone spike. One that is flat or has a
    gap is left out.
    """
    cdef double[::1] line = np.empty(levels)
    shapes = np.empty((3, len(starts)))
    cdef double[:, ::1] found = shapes
    cdef Py_ssize_t start, i, count = 0, length = levels - 2
    cdef double total, low, high
    for start in starts:
        if levels < 5 or group < 1 or not 0 <= start <= len(samples) - levels * group:
            raise ValueError("a window needs five levels, inside the samples")
        if not _sum_groups(samples, start, group, line):
            continue
        total, low, high = 0, INFINITY, -INFINITY
        for i in range(length):
            line[i] = _median(line[i], line[i + 1], line[i + 2])
            total, low, high = total + line[i], min(low, line[i]), max(high, line[i])
        if 0 < high - low < INFINITY:
            found[0, count], found[1, count] = total / length, high - low
            found[2, count] = _slope_skew(&line[0], length, high - low)
            count += 1
    return shapes[:, :count]


cdef bint _sum_groups(
    const double[:] samples, Py_ssize_t start, Py_ssize_t group, double[::1] line
) noexcept:
    """Fill the line, and say whether all of it is finite."""
    cdef Py_ssize_t i, k
    cdef double total
    for i in range(len(line)):
        total = 0
        for k in range(start + i * group, start + (i + 1) * group):
            total += samples[k]
        if not isfinite(total):
            return False
        line[i] = total
    return True


cdef inline double _median(double before, double middle, double after) noexcept:
    return min(max(middle, min(before, after)), max(before, after))


cdef double _slope_skew(const double* line, Py_ssize_t length, double swing) noexcept:
    cdef Py_ssize_t i, count = length - 2
    cdef double mean = (line[length - 1] - line[1] + line[length - 2] - line[0]) / count
    cdef double slope, squares = 0, cubes = 0
    for i in range(count):
        slope = (line[i + 2] - line[i] - mean) / swing
        squares += slope * slope / count
        cubes += slope * slope * slope / count
    return cubes / (squares * sqrt(squares) + 1e-30)
