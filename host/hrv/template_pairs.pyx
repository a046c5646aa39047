"""Count the pairs of similar runs of intervals, the costly part of sample entropy."""

from libc.math cimport fabsf


def count_pairs(const float[::1] first, const float[::1] second, const float[::1] third,
                float tolerance):
    """Give the pairs that match in two values, and those that match in all three.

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
