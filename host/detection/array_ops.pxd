from libc.stdint cimport int32_t, uint64_t


cdef class Lane:
    cdef object _samples
    cdef const void* _data
    cdef int _type
    cdef Py_ssize_t length
    cdef double _origin, _gain
    cdef int32_t _bottom, _top, _low, _high
    cdef bint _flip
    # With 32 bits of fraction, or zero where the scaling needs floats.
    cdef uint64_t _whole_gain
    cdef void fill(self, int32_t* words, Py_ssize_t start, Py_ssize_t count) noexcept nogil
