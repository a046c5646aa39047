"""The loops over a beat series that NumPy cannot vectorise.

SciPy has the last two, but importing them takes longer than all the rest of `analyze`.
"""

import numpy as np

from libc.math cimport fabsf


def count_pairs(const float[::1] first, const float[::1] second, const float[::1] third,
                float tolerance):
    """Give, for sample entropy, the pairs of runs that match in two values and in all three.

    `first` must rise, so that the runs which match in it lie side by side.
    """
    cdef Py_ssize_t run, other, nearest = 0
    cdef long long of_two = 0, of_three = 0
    cdef int two, three, close
    cdef float own_second, own_third
    with nogil:
        for run in range(first.shape[0]):
            while first[run] - first[nearest] > tolerance:
                nearest += 1
            own_second, own_third, two, three = second[run], third[run], 0, 0
            # No branch, so that the compiler can compare several at once.
            for other in range(nearest, run):
                close = fabsf(second[other] - own_second) <= tolerance
                two += close
                three += close & (fabsf(third[other] - own_third) <= tolerance)
            of_two += two
            of_three += three
    return of_two, of_three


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
