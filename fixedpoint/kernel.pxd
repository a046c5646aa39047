from libc.stdint cimport int32_t

cdef extern from *:
    """
    #if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
    #define DICROTIC_DISPATCHED __attribute__((target_clones("avx512f", "avx2", "default")))
    #else
    #define DICROTIC_DISPATCHED
    #endif
    """
    # As a return type, it has the function built for AVX2 and AVX-512 too, and chosen on loading.
    ctypedef Py_ssize_t dispatched "DICROTIC_DISPATCHED Py_ssize_t"


cdef class Kernel:
    cdef list _buffers
    cdef int32_t* zeros(self, Py_ssize_t count) except NULL
    cdef Py_ssize_t side_length(self, Py_ssize_t count) noexcept
    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil
