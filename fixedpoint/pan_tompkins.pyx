"""Mirror of the Pan-Tompkins decision rules, with rings of intervals and a time to search back."""

from libc.stdint cimport INT64_MAX, int32_t, int64_t

from .energy_peaks cimport Peak, PeakJudge


cdef struct Levels:
    int32_t signal, noise
    int64_t learnt_sum


cdef struct Intervals:
    int32_t[8] ring
    int32_t total, oldest


cdef inline void _learn(Levels* levels, int32_t value, int32_t learning) noexcept nogil:
    levels.learnt_sum += value
    levels.signal = max(levels.signal, value // 3)
    levels.noise = <int32_t> (levels.learnt_sum // (2 * learning))


cdef inline int32_t _threshold(const Levels* levels) noexcept nogil:
    return <int32_t> ((3 * <int64_t> levels.noise + levels.signal) // 4)


cdef inline int32_t _blend(int32_t level, int32_t peak, int64_t parts) noexcept nogil:
    return <int32_t> (((parts - 1) * level + peak) // parts)


cdef inline void _push(Intervals* last, int32_t interval) noexcept nogil:
    last.total += interval - last.ring[last.oldest]
    last.ring[last.oldest] = interval
    last.oldest = (last.oldest + 1) % 8


cdef inline bint _near(const Intervals* last, int32_t interval) noexcept nogil:
    return 23 * last.total <= 200 * interval <= 29 * last.total


cdef class PanTompkins(PeakJudge):
    cdef int32_t t_wave, missed_after
    cdef Levels energy, amplitude
    cdef Intervals recent, usual
    cdef Peak beat, reserve
    cdef bint irregular

    def __cinit__(self, int32_t fs_hz, int32_t refractory, int32_t t_wave, int32_t delay):
        self.set_times(fs_hz, refractory, delay)
        self.t_wave = t_wave
        self.missed_after = 166 * fs_hz // 100

    cdef void learn(self, int32_t energy, int32_t amplitude) noexcept nogil:
        _learn(&self.energy, energy, self.learning)
        _learn(&self.amplitude, amplitude, self.learning)

    cdef bint is_beat(self, const Peak* peak) noexcept nogil:
        cdef int32_t interval = self.interval_to(peak)
        cdef bint t_wave = interval < self.t_wave and 2 * peak.slope < self.beat.slope
        if interval < self.refractory:
            return False
        if not t_wave and self.passes(peak, 1):
            self.accept(peak, 8)
            return True
        if not t_wave and self.passes(peak, 2) and peak.energy > self.reserve.energy:
            self.reserve = peak[0]
            self.search_at = self.last_mark + self.missed_after + self.refractory + 1
        self.energy.noise = _blend(self.energy.noise, peak.energy, 8)
        self.amplitude.noise = _blend(self.amplitude.noise, peak.amplitude, 8)
        if interval > self.silence:
            self.energy.signal //= 2
            self.amplitude.signal //= 2
        return False

    cdef int32_t search_back(self) noexcept nogil:
        self.accept(&self.reserve, 4)
        return self.report(&self.beat)

    cdef bint passes(self, const Peak* peak, int32_t divisor) noexcept nogil:
        if self.irregular:
            divisor *= 2
        return (
            peak.energy > _threshold(&self.energy) // divisor
            and peak.amplitude > _threshold(&self.amplitude) // divisor
        )

    cdef void accept(self, const Peak* peak, int32_t parts) noexcept nogil:
        self.energy.signal = _blend(self.energy.signal, peak.energy, parts)
        self.amplitude.signal = _blend(self.amplitude.signal, peak.amplitude, parts)
        if self.beat.energy:
            self.add_interval(min(self.interval_to(peak), self.silence))
        self.beat = peak[0]
        self.reserve.energy = 0
        self.search_at = INT64_MAX

    cdef void add_interval(self, int32_t interval) noexcept nogil:
        cdef int k
        for k in range(1 if self.recent.total else 8):
            _push(&self.recent, interval)
        self.irregular = False
        for k in range(8):
            self.irregular |= not _near(&self.recent, self.recent.ring[k])
        if not self.irregular:
            self.usual = self.recent
        elif _near(&self.usual, interval):
            _push(&self.usual, interval)
        self.missed_after = 166 * self.usual.total // 800
