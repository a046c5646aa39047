"""Mirror of the pulse picker: a 64-bit clock and a ring replace the ageing, shifting queue."""

from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport abs

from .kernel cimport Kernel

cimport cython

cdef enum:
    DOUBTFUL = 1 << 20
    LATE = 1 << 21
    PRESENT = 1 << 29
    TICKS = 64
    QUEUE = 12
    RING = 16
    NO_LEVEL = 1 << 26
    CLEAR_VOTES = 3
    VOTES_TO_LEARN = 5
    MOST_DOUBT = 4


cdef inline int32_t _ratio(int32_t part, int32_t whole) noexcept nogil:
    return part * 64 // (whole + 1)


cdef inline bint _steady(
    int32_t strength, int32_t usual, int32_t gap, int32_t last_gap
) noexcept nogil:
    return 3 * abs(strength - usual) < usual and 6 * abs(gap - last_gap) < gap


@cython.final
cdef class PulsePicker(Kernel):
    cdef int32_t rough_shift, faint, clear, factor, delay, half_second, dicrotic, oldest
    cdef int32_t roughness, side_1, step_1, slope_1, slope_2, trough
    cdef int32_t steepest, lowest, crest
    cdef int32_t level, mean_crest, mean_gap, beat_gap, doubt
    cdef int32_t rival, rival_gap, votes
    cdef int64_t now, steepest_at, beat_at, rival_at, trusted_at
    cdef int64_t times[RING]
    cdef int32_t strengths[RING]
    cdef int newest, pending

    def __cinit__(self, int rate_hz, int smoothing, int factor, int delay):
        if not (25 <= rate_hz <= 75 and 1 <= smoothing <= 8 and 1 <= factor <= 20):
            raise ValueError("a pulse picker needs 25 to 75 Hz, after a decimation of 1 to 20")
        self.rough_shift = 4 if rate_hz < 40 else 5
        self.faint = (32 * smoothing >> self.rough_shift) + 1
        self.clear = (5 * rate_hz * smoothing >> self.rough_shift) + 1
        self.factor = factor
        self.delay = delay
        self.half_second = self.mean_gap = 32 * rate_hz
        self.dicrotic = 26 * rate_hz
        self.oldest = 512 * rate_hz
        self.beat_at = -self.oldest
        self.level = NO_LEVEL

    cdef Py_ssize_t side_length(self, Py_ssize_t count) noexcept:
        return count

    cdef inline int32_t age(self, int64_t time) noexcept nogil:
        return <int32_t> min(self.now - time, <int64_t> self.oldest)

    cdef void learn(self, int32_t strength, int32_t clarity) noexcept nogil:
        cdef int32_t gap = self.age(self.rival_at) - self.age(self.steepest_at)
        if strength >> 1 > self.rival or gap > 6 * self.half_second:
            self.rival = self.votes = 0
        elif strength <= self.rival >> 1:
            return
        if clarity >= self.clear:
            self.votes += CLEAR_VOTES
            self.rival = max(self.rival, strength)
        else:
            self.votes = self.votes + 1 if _steady(strength, self.rival, gap, self.rival_gap) else 0
            self.rival = strength
        self.rival_at = self.steepest_at
        self.rival_gap = gap
        if self.votes < VOTES_TO_LEARN:
            return
        self.votes = VOTES_TO_LEARN
        if self.age(self.trusted_at) > 3 * self.half_second and 4 * strength <= self.level:
            self.level = self.rival
            self.mean_crest = self.crest
            self.mean_gap = self.half_second
            self.trusted_at = self.now
            self.beat_at = self.now - self.age(self.beat_at) + self.half_second
            self.pending = QUEUE
            self.trough >>= 1

    cdef void enqueue(self) noexcept nogil:
        cdef int32_t strength = self.steepest + min(-self.lowest, self.steepest >> 1)
        cdef int32_t clarity = _ratio(strength, self.roughness)
        self.steepest = 0
        if clarity < self.faint:
            return
        if self.age(self.trusted_at) == self.oldest:
            self.level = NO_LEVEL
        self.newest = (self.newest + 1) & (RING - 1)
        self.times[self.newest] = self.steepest_at
        self.strengths[self.newest] = strength
        self.pending += 1
        if self.age(self.beat_at) - self.age(self.steepest_at) > self.half_second:
            self.learn(strength, clarity)

    cdef inline void descend(self, int32_t slope, int32_t drop) noexcept nogil:
        cdef int32_t age = <int32_t> (self.now - self.steepest_at), knee = 11 * self.steepest >> 6
        if self.lowest > knee and slope < self.lowest:
            self.crest = age - (_ratio(knee - slope, drop) if slope < knee else 0)
        self.lowest = min(self.lowest, slope)
        if (age > 3 * self.mean_gap >> 3 and age != self.crest) or age >= self.half_second:
            self.enqueue()

    cdef void accept(self, int32_t strength, int32_t gap) noexcept nogil:
        cdef bint steady = _steady(strength, self.level, gap, self.beat_gap)
        cdef bint clear = _ratio(strength, self.roughness) >= self.clear
        if steady or clear:
            self.trusted_at = self.now
        if steady or (clear and strength >> 1 > -self.trough):
            self.doubt = max(self.doubt - 1, 0)
        else:
            self.doubt = min(self.doubt + 2, <int32_t> MOST_DOUBT)
        self.beat_gap = gap
        self.rival = self.votes = 0
        gap = min(max(gap, self.half_second), 2 * self.half_second)
        self.mean_gap += (gap - self.mean_gap) >> 2
        self.mean_crest += (self.crest - self.mean_crest + 4) >> 3

    cdef int32_t next_beat(self) noexcept nogil:
        cdef int32_t strength, age, gap, sixteenths
        cdef int slot
        while self.pending:
            self.pending -= 1
            slot = (self.newest - self.pending) & (RING - 1)
            strength = self.strengths[slot]
            age = self.age(self.times[slot])
            gap = self.age(self.beat_at) - age
            sixteenths = 9 if gap < self.dicrotic else 7 if gap < self.half_second else 4
            if gap <= 0 or 16 * strength <= sixteenths * self.level:
                continue
            self.accept(strength, gap)
            self.beat_at = self.times[slot]
            if not self.pending:
                self.trough = 0
            if strength >> 2 > self.level:
                self.level = 5 * self.level >> 1
                continue
            self.level += (strength - self.level) >> 2
            return (
                PRESENT
                | (DOUBTFUL if self.doubt else 0)
                | (LATE if self.pending else 0)
                | max((age - self.mean_crest) * self.factor + self.delay, 0)
            )
        return 0

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        # The filters' memory stays in registers; only rare events go through the object.
        cdef int32_t roughness = self.roughness, side_1 = self.side_1, step_1 = self.step_1
        cdef int32_t slope_1 = self.slope_1, slope_2 = self.slope_2
        cdef int32_t shift = self.rough_shift, slope, step
        cdef Py_ssize_t i
        for i in range(count):
            self.now += TICKS
            step = side[i] - side_1
            roughness += abs(step - step_1) - (roughness >> shift)
            side_1, step_1 = side[i], step
            self.roughness = roughness

            slope = block[i]
            if (slope_1 > self.steepest) & (slope_1 >= slope_2) & (slope_1 > slope):
                self.steepest = self.lowest = slope_1
                self.steepest_at = (
                    self.now - TICKS // 2 - _ratio(slope_1 - slope, 2 * slope_1 - slope_2 - slope)
                )
            if self.steepest:
                self.descend(slope, slope_1 - slope)
            slope_2, slope_1 = slope_1, slope

            if self.pending:
                block[i] = self.next_beat()
            else:
                block[i] = 0
                self.trough = min(self.trough, slope)
        self.side_1, self.step_1, self.slope_1, self.slope_2 = side_1, step_1, slope_1, slope_2
        return count
