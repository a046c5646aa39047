"""Short moving sums, added up afresh in vector lanes: no output waits for the one before."""

from libc.stdint cimport int32_t


cdef inline void window_sums(
    int32_t* sums, const int32_t* line, Py_ssize_t count, Py_ssize_t length
) noexcept nogil:
    """Set sums[i] to the sum of line[i : i + length], in passes of up to four taps."""
    cdef Py_ssize_t taps = (length - 1) % 4 + 1, i
    cdef const int32_t* rest = line + taps
    if taps == 1:
        for i in range(count):
            sums[i] = line[i]
    elif taps == 2:
        for i in range(count):
            sums[i] = line[i] + line[i + 1]
    elif taps == 3:
        for i in range(count):
            sums[i] = line[i] + line[i + 1] + line[i + 2]
    else:
        for i in range(count):
            sums[i] = line[i] + line[i + 1] + line[i + 2] + line[i + 3]
    while rest < line + length:
        for i in range(count):
            sums[i] += rest[i] + rest[i + 1] + rest[i + 2] + rest[i + 3]
        rest += 4
