from libc.stdint cimport int32_t, int64_t

from .kernel cimport Kernel

cdef enum:
    QUEUE = 16
    LATE = 1 << 21


cdef struct Peak:
    int64_t mark
    int32_t energy, amplitude, slope


cdef class PeakJudge(Kernel):
    cdef int32_t refractory, learning, silence, delay
    cdef int64_t now, stands_at, last_mark, search_at, queued, judged
    cdef int32_t last_energy, last_filtered
    cdef bint caught_up
    cdef Peak edge, watched
    cdef Peak[QUEUE] queue

    cdef void set_times(self, int32_t fs_hz, int32_t refractory, int32_t delay) except *
    cdef int32_t interval_to(self, const Peak* peak) noexcept nogil
    cdef int32_t report(self, const Peak* peak) noexcept nogil
    cdef void learn(self, int32_t energy, int32_t amplitude) noexcept nogil
    cdef bint is_beat(self, const Peak* peak) noexcept nogil
    cdef int32_t search_back(self) noexcept nogil
