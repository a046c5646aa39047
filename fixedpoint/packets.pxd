"""What the mirrors of the classifier share: the packet's layout and its 8-bit features."""

from libc.stdint cimport int32_t

cdef enum:
    AGE_MASK = 0xFFFFF
    LABEL_SHIFT = 22
    RHYTHM_FEATURES = 12
    FEATURES = 28
    CLASSES = 5


cdef inline bint opens_packet(int32_t word) noexcept nogil:
    """Features follow a beat word unless it has a label already."""
    return word != 0 and (word >> LABEL_SHIFT) & 7 == 0


cdef inline int32_t to_byte(int32_t value) noexcept nogil:
    return min(max(value, -127), 127)


cdef inline int32_t contrast(int32_t value, int32_t other, int32_t gain) noexcept nogil:
    return to_byte(2 * gain * value // max(value + other, 1) - gain)


cdef inline int check_rate(int fs_hz, int stride) except -1:
    if not (1 <= stride and 100 * stride <= fs_hz <= 1000):
        raise ValueError("the classifier needs up to 1000 Hz, thinned to no less than 100 Hz")
    return 0
