"""The loops over a beat series that NumPy cannot vectorise.

SciPy has the last two, but importing them takes longer than all the rest of `analyze`.
"""

import numpy as np

from libc.math cimport fabsf

from ..fixedpoint.kernel cimport dispatched


cdef dispatched _count_alike(const float* second, const float* third, Py_ssize_t nearest,
                             Py_ssize_t run, float tolerance, long long* of_three) noexcept nogil:
    cdef Py_ssize_t other
    cdef int two = 0, three = 0, close
    # No branch, so that the compiler can compare several at once.
    for other in range(nearest, run):
        close = fabsf(second[other] - second[run]) <= tolerance
        two += close
        three += close & (fabsf(third[other] - third[run]) <= tolerance)
    of_three[0] += three
    return two


def count_pairs(const float[::1] first, const float[::1] second, const float[::1] third,
                float tolerance):
    """Give, for sample entropy, the pairs of runs that match in two values and in all three.

    `first` must rise, so that the runs which match in it lie side by side.
    """
    cdef Py_ssize_t run, nearest = 0
    cdef long long of_two = 0, of_three = 0
    with nogil:
        for run in range(first.shape[0]):
            while first[run] - first[nearest] > tolerance:
                nearest += 1
            of_two += _count_alike(&second[0], &third[0], nearest, run, tolerance, &of_three)
    return of_two, of_three


def detrended_squares(const double[::1] profile, const Py_ssize_t[::1] firsts, Py_ssize_t width):
    """Give, for DFA, the sum of squares that a fitted line leaves in the boxes at `firsts`."""
    cdef Py_ssize_t box, step
    cdef double value, level, slope, left = 0, middle = (width - 1) / 2.0
    cdef double ramp_squares = width * (width * width - 1.0) / 12
    with nogil:
        for box in range(firsts.shape[0]):
            level = slope = 0
            for step in range(width):
                value = profile[firsts[box] + step] - profile[firsts[box]]
                level += value
                slope += value * (step - middle)
                left += value * value
            left -= level * level / width + slope * slope / ramp_squares
    return left


def long_outliers(const double[::1] run):
    """List the intervals over twice the mean of the two kept before and the two after."""
    cdef Py_ssize_t at, older = 0, newer = 1
    deleted = []
    for at in range(2, run.shape[0] - 2):
        # The margin keeps a tie a tie, whatever float error the unit brought.
        if 2 * run[at] > (run[older] + run[newer] + run[at + 1] + run[at + 2]) * (1 + 1e-9):
            deleted.append(at)
        else:
            older, newer = newer, at
    return deleted


def running_rank(const double[::1] values, Py_ssize_t width, Py_ssize_t rank):
    """Give the value of this rank in each whole window. `values` must hold no NaN."""
    ranked = np.empty(values.shape[0] - width + 1)
    cdef double[::1] out = ranked, window = np.sort(values[:width])
    cdef Py_ssize_t step, at
    cdef double entering
    with nogil:
        out[0] = window[rank]
        for step in range(1, out.shape[0]):
            at, entering = 0, values[step + width - 1]
            while at < width - 1 and window[at] < values[step - 1]:
                at += 1
            # The leaving value's place slides to where the entering one belongs.
            while at < width - 1 and window[at + 1] < entering:
                window[at] = window[at + 1]
                at += 1
            while at > 0 and window[at - 1] > entering:
                window[at] = window[at - 1]
                at -= 1
            window[at] = entering
            out[step] = window[rank]
    return ranked


def solve_tridiagonal(const double[::1] below, double[::1] diagonal, const double[::1] above,
                      double[::1] right):
    """Replace `right` by the solution, without pivoting. `diagonal` is overwritten."""
    cdef Py_ssize_t row, last = diagonal.shape[0] - 1
    cdef double factor
    with nogil:
        for row in range(last):
            factor = below[row] / diagonal[row]
            diagonal[row + 1] -= factor * above[row]
            right[row + 1] -= factor * right[row]
        right[last] /= diagonal[last]
        for row in range(last - 1, -1, -1):
            right[row] = (right[row] - above[row] * right[row + 1]) / diagonal[row]
