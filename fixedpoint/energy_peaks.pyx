"""What the mirrors of the published QRS decisions share: finding the peaks and queueing them.

A 64-bit clock stands in for the board's ages.
"""

from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.stdlib cimport abs

from .kernel cimport Kernel

cdef enum:
    FLOOR = 16
    OLDEST = 16000
    PRESENT = 1 << 29


cdef inline int32_t _age(int64_t now, int64_t mark) noexcept nogil:
    return <int32_t> min(now - mark, OLDEST)


cdef inline void _watch(PeakJudge self, int32_t energy, int32_t filtered) noexcept nogil:
    if abs(filtered) > self.edge.amplitude:
        self.edge.amplitude = abs(filtered)
        self.edge.mark = self.now
    self.edge.slope = max(self.edge.slope, abs(filtered - self.last_filtered))
    if energy > max(self.last_energy, self.watched.energy, FLOOR - 1):
        self.watched = self.edge
        self.watched.energy = energy
        self.stands_at = self.now + self.refractory
    elif self.now == self.stands_at:
        self.queue[self.queued % QUEUE] = self.watched
        self.queued += 1
        self.watched.energy = 0
        self.edge = Peak(0, 0, -1, 0)
    self.last_energy, self.last_filtered = energy, filtered


cdef class PeakJudge(Kernel):
    """A subclass learns its levels, judges each peak, and may set a time to search back."""

    cdef void set_times(self, int32_t fs_hz, int32_t refractory, int32_t delay) except *:
        if not (100 <= fs_hz <= 1000 and fs_hz // 5 <= refractory <= fs_hz and 0 <= delay < 384):
            raise ValueError("a QRS decision needs 100 to 1000 Hz and a refractory time of 0.2 s")
        self.refractory, self.delay = refractory, delay
        self.learning, self.silence = 2 * fs_hz, 5 * fs_hz
        self.last_mark = -refractory - 1
        self.stands_at = self.search_at = INT64_MAX
        self.edge.amplitude = -1

    cdef int32_t interval_to(self, const Peak* peak) noexcept nogil:
        return _age(self.now, self.last_mark) - _age(self.now, peak.mark)

    cdef int32_t report(self, const Peak* peak) noexcept nogil:
        self.last_mark = peak.mark
        return PRESENT | 64 * (_age(self.now, peak.mark) + self.delay)

    cdef void learn(self, int32_t energy, int32_t amplitude) noexcept nogil:
        pass

    cdef bint is_beat(self, const Peak* peak) noexcept nogil:
        return False

    cdef int32_t search_back(self) noexcept nogil:
        return 0

    cdef Py_ssize_t side_length(self, Py_ssize_t count) noexcept:
        return count

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i
        cdef int32_t word
        cdef const Peak* peak
        for i in range(count):
            _watch(self, block[i], side[i])
            word = 0
            if self.now < self.learning:
                self.learn(block[i], abs(side[i]))
            elif self.judged < self.queued:
                peak = &self.queue[self.judged % QUEUE]
                self.judged += 1
                if self.is_beat(peak):
                    word = self.report(peak) | (0 if self.caught_up else LATE)
            else:
                self.caught_up = True
                if self.now >= self.search_at:
                    word = self.search_back() | LATE
            block[i] = word
            self.now += 1
        return count
