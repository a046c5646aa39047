"""Mirror of the moving-average detector's decision."""

from libc.stdint cimport int32_t

from .energy_peaks cimport Peak, PeakJudge


cdef inline int32_t _share(int32_t energy) noexcept nogil:
    return energy // 8 * 5 // 4


cdef class EnergyThreshold(PeakJudge):
    cdef int32_t threshold

    def __cinit__(self, int32_t fs_hz, int32_t refractory, int32_t delay):
        self.set_times(fs_hz, refractory, delay)

    cdef void learn(self, int32_t energy, int32_t amplitude) noexcept nogil:
        self.threshold = max(self.threshold, _share(energy))

    cdef bint is_beat(self, const Peak* peak) noexcept nogil:
        cdef int32_t interval = self.interval_to(peak)
        if interval < self.refractory:
            return False
        if peak.energy > self.threshold:
            self.threshold += (13 * ((_share(peak.energy) - self.threshold) >> 2)) >> 6
            return True
        if interval > self.silence:
            self.threshold //= 2
        return False
