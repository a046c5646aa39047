"""Mirror of the QRS picker.

The floor does not depend on any decision, so a tile's peaks are listed first, without branches.
The rules then visit only those, and an apex is looked for only once its peak is accepted.
Divisors are held to 1 or more, so that input outside the contract cannot end the process.
"""

cimport cython
from libc.stdint cimport int32_t
from libc.stdlib cimport abs
from libc.string cimport memmove

from .kernel cimport Kernel, dispatched
from .word_runs cimport copy_words, list_nonzero

cdef enum:
    TILE = 2048
    # In 64 ticks.
    USUAL_PEAKS = 10
    LEAST_BACKGROUND = 8
    PRIMING_STEPS = 6
    MOST_LEAN = 4
    # The firmware's kernel says what each of these trades.
    REFRACTORY_CS = 19
    HOLD_CS = 31
    T_WAVE_CS = 38
    WIDEST_CS = 22
    LEVEL_64THS = 9
    NOISE_64THS = 40
    EARLY_BELOW_256THS = 216
    LATE_ABOVE_256THS = 280
    NOISY_RATIO = 3
    CLEAR_RATIO = 6
    OVERDUE_DIVISOR = 40
    FAINT_HALVES = 5
    ON_TIME_QUARTERS = 3
    LONGEST_INTERVAL_64THS = 96
    # A reciprocal of this many bits divides by the step exactly, for any tick of a tile.
    STEP_BITS = 19

cdef struct Peak:
    int32_t height  # Zero for none.
    int32_t background
    int32_t time
    int32_t clipped_width  # Zero unless it is the second step of a clipped complex.
    const int32_t* newest  # The last of its ECG samples.

cdef struct Shape:
    int32_t top, bottom, up, down


cdef inline int32_t _clamp(int32_t value, int32_t low, int32_t high) noexcept nogil:
    return max(low, min(value, high))


cdef dispatched _load_tile(
    int32_t* block, const int32_t* side, Py_ssize_t count,
    int32_t* envelope, int32_t* ecg, int32_t* is_peak,
) noexcept nogil:
    """Move both inputs beside their history, and mark each tick that follows a peak."""
    cdef Py_ssize_t i
    copy_words(ecg, side, count)
    for i in range(count):
        envelope[i], block[i] = block[i], 0
    for i in range(count):
        is_peak[i] = (envelope[i - 1] > envelope[i - 2]) & (envelope[i - 1] >= envelope[i])
    return count


cdef inline Shape _shape(const int32_t* newest, Py_ssize_t span) noexcept nogil:
    cdef const int32_t* oldest = newest - span + 1
    cdef int32_t top = newest[0], bottom = newest[0]
    cdef Py_ssize_t i
    for i in range(span - 1):
        top, bottom = max(top, oldest[i]), min(bottom, oldest[i])
    return Shape(top, bottom, top - max(newest[0], oldest[0]), min(newest[0], oldest[0]) - bottom)


cdef inline int32_t _apex_age(
    const int32_t* newest, Py_ssize_t span, int32_t apex, int32_t sign
) noexcept nogil:
    cdef int32_t age = 1
    while newest[-age] != apex and age < span - 2:
        age += 1
    cdef int32_t after = (apex - newest[1 - age]) * sign
    cdef int32_t before = (apex - newest[-1 - age]) * sign
    return age * 64 - 32 + after * 64 // max(after + before, 1)


cdef inline int32_t _quarter_octaves(int32_t height) noexcept nogil:
    cdef int32_t shift = 0, half = 16
    while half:
        shift += half * (height >> (shift + half) >= 4)
        half >>= 1
    return 4 * shift + (height >> shift)


@cython.final
cdef class QrsPicker(Kernel):
    cdef int32_t step, per_step, guard, refractory, hold, t_wave, second, span
    cdef int32_t first_step, steps_seen, floor
    cdef int32_t now, level, noise, tallest, last_height, interval, lean, pending_fit, rival
    cdef bint thorough
    cdef int32_t widest, edge_time, edge_rise
    cdef Peak pending, reserve
    # A tile of each input, with its history before it.
    cdef int32_t* ecg
    cdef int32_t* envelope
    # The tile's backgrounds and peaks, and the ECG of the two that outlive a tile.
    cdef int32_t* backgrounds
    cdef int32_t* is_peak
    cdef int32_t* peak_ticks
    cdef int32_t* peak_backgrounds
    cdef int32_t* saved_ecg

    def __cinit__(self, int32_t rate_hz, int32_t span, bint thorough=False):
        if not 100 <= rate_hz <= 199 or not 3 <= span <= 64:
            raise ValueError("a QRS picker needs a rate of 100 to 199 Hz and a span of 3 to 64")
        self.second, self.span, self.thorough = rate_hz, span, thorough
        self.widest = rate_hz * WIDEST_CS // 100
        self.step = (rate_hz + 8) // 16
        self.per_step = (1 << STEP_BITS) // self.step + 1
        self.guard = rate_hz // 10
        self.refractory = (rate_hz * REFRACTORY_CS + 50) // 100
        self.hold = rate_hz * HOLD_CS // 100
        self.t_wave = rate_hz * T_WAVE_CS // 100
        self.first_step = self.step - 1
        self.now = rate_hz * 4 // 5
        self.interval = self.now * 64
        self.ecg = self.zeros(span + TILE) + span
        self.envelope = self.zeros(2 + TILE) + 2
        self.backgrounds = self.zeros(TILE // self.step + 2)
        self.is_peak = self.zeros(TILE)
        self.peak_ticks = self.zeros(TILE + 1)
        self.peak_backgrounds = self.zeros(TILE // 2)
        self.saved_ecg = self.zeros(2 * span)

    cdef Py_ssize_t side_length(self, Py_ssize_t count) noexcept:
        return count

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t start = 0
        cdef int32_t size
        while start < count:
            size = min(count - start, <Py_ssize_t> TILE)
            _load_tile(block + start, side + start, size, self.envelope, self.ecg, self.is_peak)
            self.follow_floor(size)
            self.decide(block + start, size, self.list_peaks(size))
            self.save_ecg(&self.pending, self.saved_ecg)
            self.save_ecg(&self.reserve, self.saved_ecg + self.span)
            memmove(self.ecg - self.span, self.ecg + size - self.span, self.span * sizeof(int32_t))
            memmove(self.envelope - 2, self.envelope + size - 2, 2 * sizeof(int32_t))
            start += size
        return count

    cdef void save_ecg(self, Peak* peak, int32_t* copy) noexcept nogil:
        if peak.height:
            memmove(copy, peak.newest - self.span + 1, self.span * sizeof(int32_t))
            peak.newest = copy + self.span - 1

    cdef void follow_floor(self, int32_t size) noexcept nogil:
        """Note the background before the tile's first step, and after each."""
        cdef int32_t floor = self.floor, step = self.step, tick = self.first_step, rise
        cdef int32_t* background = self.backgrounds
        background[0] = (floor >> 4) + LEAST_BACKGROUND
        while tick < size:
            rise = self.envelope[tick] * 16 - floor
            if self.steps_seen < PRIMING_STEPS:
                self.steps_seen += 1
                floor = (floor * self.steps_seen + rise) // self.steps_seen
            else:
                floor += min(2 * rise, min(rise, floor + LEAST_BACKGROUND * 64)) >> 4
            background += 1
            background[0] = (floor >> 4) + LEAST_BACKGROUND
            tick += step
        self.floor = floor

    cdef int32_t list_peaks(self, int32_t size) noexcept nogil:
        """List the tile's peaks that stand above the background, and give their number."""
        cdef int32_t* ticks = self.peak_ticks
        cdef int32_t lead = self.step - 1 - self.first_step, per_step = self.per_step
        cdef int32_t tick, background
        cdef Py_ssize_t peaks = list_nonzero(self.is_peak, size, ticks, USUAL_PEAKS), found = 0, i
        for i in range(peaks):
            tick = ticks[i]
            background = self.backgrounds[(tick + lead) * per_step >> STEP_BITS]
            ticks[found], self.peak_backgrounds[found] = tick, background
            found += self.envelope[tick - 1] > background
        return found

    cdef void decide(self, int32_t* words, int32_t size, int32_t peaks) noexcept nogil:
        """Visit the listed peaks, and the steps at which something may be due, in order."""
        cdef int32_t step_tick = self.first_step, last_tick = -1, tick, due, i
        self.peak_ticks[peaks] = size
        for i in range(peaks + 1):
            tick = self.peak_ticks[i]
            while True:
                due = last_tick + self.due() - self.now
                if due >= tick:
                    break
                step_tick = self.step_from(step_tick, max(due, last_tick))
                if step_tick >= tick:
                    break
                self.now += step_tick - last_tick
                words[step_tick] |= self.on_step()
                last_tick, step_tick = step_tick, step_tick + self.step
            if i < peaks:
                self.now += tick - last_tick
                last_tick = tick
                if self.now >= self.refractory:
                    words[tick] = self.on_peak(Peak(
                        self.envelope[tick - 1], self.peak_backgrounds[i], 0, 0, self.ecg + tick
                    ))
        self.now += size - 1 - last_tick
        self.first_step = self.step_from(step_tick, size) - size

    cdef inline int32_t step_from(self, int32_t step_tick, int32_t tick) noexcept nogil:
        cdef int32_t ahead = max(tick - step_tick, 0) + self.step - 1
        return step_tick + (ahead * self.per_step >> STEP_BITS) * self.step

    cdef inline int32_t due(self) noexcept nogil:
        """Give the first time at which a step has anything to do."""
        if self.pending.height:
            return self.pending.time + self.hold + 1
        return self.interval // OVERDUE_DIVISOR + 1

    cdef int32_t on_step(self) noexcept nogil:
        if self.pending.height:
            return self.accept(&self.pending)
        cdef Peak* reserve = &self.reserve
        if reserve.height and self.now - reserve.time < self.refractory:
            return 0
        # Until there is a reserve it has no ECG, and a negative envelope would have it accepted.
        cdef bint exists = reserve.newest != NULL
        if reserve.height * 24 > self.level * 3 + self.noise * 8 + reserve.background * 16:
            if exists and not (self.thorough and self.is_after_wave(reserve)):
                return self.accept(reserve)
        cdef int32_t lost = self.interval // 64 + self.second * 5 // 4
        if self.now <= lost:
            return 0
        if exists and reserve.height * 2 > reserve.background * FAINT_HALVES:
            self.level, self.tallest, self.noise = reserve.height, 0, 0
            return self.accept(reserve)
        reserve.height = reserve.time = 0
        self.move_origin(self.now - lost)
        return 0

    cdef inline void move_origin(self, int32_t ticks) noexcept nogil:
        self.now -= ticks
        self.edge_time = max(self.edge_time - ticks, -self.second)

    cdef inline bint is_after_wave(self, const Peak* peak) noexcept nogil:
        return (
            peak.height * 2 < min(self.last_height, peak.background * FAINT_HALVES)
            and peak.time * 256 < self.interval * ON_TIME_QUARTERS
        )

    cdef inline bint is_complex(self, Peak* peak) noexcept nogil:
        """Refuse a lone step, and note the width of a complex that two steps make."""
        if not self.is_edge(peak.newest):
            return True
        cdef int32_t rise = peak.newest[0] - peak.newest[1 - self.span]
        cdef int32_t undone = self.edge_rise if rise < 0 else -self.edge_rise
        if self.thorough and self.now - self.edge_time <= self.widest and undone * 4 > abs(rise):
            peak.clipped_width = self.now - self.edge_time
        self.edge_time, self.edge_rise = self.now, rise
        return peak.clipped_width > 0

    cdef inline int32_t on_peak(self, Peak peak) noexcept nogil:
        cdef int32_t word = 0
        if self.pending.height:
            if self.pending_outlasts(peak):
                word = self.accept(&self.pending)
            elif (self.now - self.pending.time) * 2 > self.hold:
                self.rival = max(self.rival, min(peak.height, self.pending.height))
        peak.time = self.now
        cdef int32_t fit = self.fit(peak)
        if fit > self.pending_fit:
            if self.is_complex(&peak):
                self.pending, self.pending_fit = peak, fit
        elif not self.pending.height and peak.height > self.reserve.height:
            if self.is_complex(&peak):
                self.reserve = peak
        return word

    cdef inline bint pending_outlasts(self, Peak peak) noexcept nogil:
        cdef int32_t apart = self.now - self.pending.time
        cdef int32_t lower = min(peak.height, self.pending.height)
        cdef int32_t higher = max(peak.height, self.pending.height)
        return apart >= self.refractory and (
            apart > self.hold
            or apart * 128 > self.interval
            or (lower * 5 > higher * 3 and lower > peak.background + self.noise * CLEAR_RATIO)
        )

    cdef inline int32_t fit(self, Peak peak) noexcept nogil:
        cdef int32_t level = self.level, noise = self.noise, height = peak.height
        cdef int32_t threshold = (level * LEVEL_64THS + noise * NOISE_64THS) >> 6
        threshold = min(threshold + peak.background, level * 5 >> 3)
        if height <= threshold or (self.now < self.t_wave and height * 4 <= self.last_height):
            return 0
        cdef int32_t phase = min(self.now, self.second * 4) * 16384 // max(self.interval, 1)
        threshold += (threshold * 2 + noise * 5) * _clamp(EARLY_BELOW_256THS - phase, 0, 64) >> 9
        threshold = max(threshold, peak.background * 3 >> 1)
        if height <= threshold:
            return 0
        threshold += (noise * _clamp(phase - LATE_ABOVE_256THS, 0, 256) >> 8) * 3
        return min(height, level + ((height - level) >> 2)) * 256 // max(threshold, 1) + 1

    cdef inline bint is_edge(self, const int32_t* newest) noexcept nogil:
        cdef const int32_t* oldest = newest - self.span + 1
        cdef int32_t drift = min(abs(newest[0] - (newest - 2)[0]), abs(oldest[0] - oldest[2]))
        # An edge's ends lie 7/8 of its swing apart, which spares most peaks the scan.
        if drift * 112 > abs(newest[0] - oldest[0]):
            return False
        cdef Shape shape = _shape(newest, self.span)
        return max((shape.up + shape.down) * 8, drift * 128) <= shape.top - shape.bottom

    cdef int32_t accept(self, Peak* peak) noexcept nogil:
        cdef Shape shape = _shape(peak.newest, self.span)
        cdef int32_t upward = (shape.up - shape.down) * 16 + self.lean * (shape.up + shape.down)
        cdef int32_t sign = 0 if peak.clipped_width else (upward > 0) - (upward < 0)
        cdef int32_t age = (self.span - 1 + peak.clipped_width) * 32
        if sign:
            age = _apex_age(peak.newest, self.span, shape.top if sign > 0 else shape.bottom, sign)
        self.lean = _clamp(self.lean + sign, -MOST_LEAN, MOST_LEAN)
        self.learn(peak)
        self.move_origin(peak.time)
        self.last_height = peak.height
        cdef bint crowded = peak.height < self.rival * 2 or (
            self.level <= self.noise * NOISY_RATIO and peak.height <= self.level * 4
        )
        self.rival = 0
        self.pending.height = self.pending_fit = self.reserve.height = self.reserve.time = 0
        return (
            self.now * 64 + age
            | min(self.last_height * 8 // max(peak.background, 1), 63) << 16
            | _quarter_octaves(self.last_height) << 22
            | crowded << 29
        )

    cdef inline void learn(self, const Peak* peak) noexcept nogil:
        cdef int32_t height = peak.height, level = self.level
        cdef int32_t change = min(peak.time * 64 - self.interval, self.interval >> 1)
        change >>= 4 + (level <= self.noise * NOISY_RATIO)
        self.interval = min(self.interval + change, self.second * LONGEST_INTERVAL_64THS)
        if min(height, self.tallest) > level * 2:
            self.level = min(height, self.tallest)
        else:
            self.level += (min(height, level * 4) - level) >> (1 if peak == &self.reserve else 2)
        self.tallest = max(height, self.tallest - (self.tallest >> 2))
        if self.reserve.time < peak.time - self.guard:
            change = self.reserve.height - self.noise
            self.noise += max(change, change * 3) >> 3
            if (
                abs(2 * self.reserve.time - peak.time) * 16 < peak.time
                and self.reserve.height * 4 > height * 3
                and self.reserve.height > self.reserve.background * 2
            ):
                self.noise >>= 2
