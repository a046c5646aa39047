"""The one pass from a user's floats to a lane's words."""

from libc.stdint cimport int32_t

from ..fixedpoint.kernel cimport dispatched


cdef dispatched _quantise(
    const double* samples, int32_t* words, Py_ssize_t count,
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
    const double[::1] samples not None, int32_t[::1] words not None,
    double origin, double gain, int32_t bottom, int32_t top,
):
    """Fill `words` with bottom + (samples - origin) * gain, rounded and clipped; NaN is bottom."""
    cdef Py_ssize_t count = samples.shape[0]
    if words.shape[0] != count:
        raise ValueError("samples and words differ in length")
    if count:
        with nogil:
            _quantise(&samples[0], &words[0], count, origin, gain, bottom, top - bottom)
