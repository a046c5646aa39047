"""Mirror of the pulse tracker: a 64-bit clock, a ring of tracks, and correlations in batches."""

from libc.stdint cimport int16_t, int32_t, int64_t, uint32_t
from libc.stdlib cimport abs
from libc.string cimport memcpy

from .kernel cimport Kernel, dispatched

cimport cython

# The viper source says what each number trades.
cdef enum:
    LEAST_LEAK = 15
    MOST_LEAK = 45
    LEAK_FROM = 5
    LEAK_16THS = 25
    LAG_FROM = 6
    MOST_LAG = 16
    LAG_DELAY_16THS = 4
    LAG_CLARITY = 19
    WAIT_64THS = 21
    FIRST_PERIOD_64THS_S = 40
    LEAST_WAIT_64THS_S = 9
    MOST_WAIT_64THS_S = 24
    FALL_16THS = 5
    LEAST_CLARITY = -22
    BEAT_REWARD = 32
    NEW_TRACK = 37
    STRENGTH_16THS = 24
    JITTER_SCALE = 38
    MOST_JITTER = 15
    FIRST_JITTER = 1
    CALM_RHYTHM = 4
    MOST_RHYTHM = 80
    UNMATCHED = 4
    MATCH_16THS = 72
    DICROTIC_64THS_S = 30
    DICROTIC_WEAKER = 19
    DICROTIC_COST = 14
    ALTERNATE_BY = 18
    ALTERNATE_WITHIN = 3
    ALTERNATION_RISE = 32
    ALTERNATION_FALL = 2
    ALTERNATION_ALLOWED = 128
    MOST_ALTERNATION = 255
    SKIP_WITHIN = 45
    SKIP_DICROTIC_WITHIN = 19
    SKIP_16THS = 18
    WAITING_CREDIT = 29
    MOST_LEVEL_DROP = 9
    PERIOD_16THS = 5
    JOLT = 44
    FIRST_JOLT = 16
    NOISE_CLARITY = 16
    MATCH_EVIDENCE_64THS = 32
    JITTER_EVIDENCE_16THS = 34
    MOST_FROM_A_BEAT = 37
    MOST_EVIDENCE = 78
    FIRST_BAR = 60
    BAR_STEP = 1
    BAR = 77
    UNEVEN_16THS = 30
    SYMMETRY_WITHIN = 8
    SYMMETRY_16THS = 17
    PASSED_WITHIN = 20
    PASSED_16THS = 17
    FAINT_BELOW = 55
    FAINT_RHYTHM_16THS = 26
    FAINT_LAG_16THS = 19
    DOUBT_LIMIT = 29
    JITTER_DOUBT = 30
    DISTURBED_JITTER_DOUBT_16THS = 53
    DISTURBANCE_DOUBT = 32
    UNEVEN_DOUBT = 6
    SYMMETRY_DOUBT = 10
    CLEAR = 48
    FAINT_DOUBT = 2
    MATCH_TRUST = 7
    HOLD_64THS_S = 28

cdef enum:
    DOUBTFUL = 1 << 20
    LATE = 1 << 21
    PRESENT = 1 << 29
    TICKS = 64
    QUEUE = 12
    RING = 16
    LAGS = 48
    BATCH = 208
    DEAD = 4000
    MOST_SLOPE = (1 << 22) - 1


cdef struct Track:
    int64_t time
    int32_t level, period, cost, evidence, good, beats


cdef struct Link:
    Track* track
    int32_t back, cost, step, jitter, match


cdef inline int32_t _clamp(int32_t value, int32_t low, int32_t high) noexcept nogil:
    return min(max(value, low), high)


cdef inline int32_t _log(int32_t value) noexcept nogil:
    """The exponent and the first four bits of a double are the logarithm that is wanted."""
    cdef double exact = _clamp(value, 0, (1 << 25) - 1) + 1
    cdef int64_t bits
    memcpy(&bits, &exact, sizeof(bits))
    return <int32_t> (bits >> 48) - 1023 * 16


cdef dispatched _correlate(int16_t* kept, const int16_t* signs, int first, int last) noexcept nogil:
    cdef int16_t matches[LAGS]
    cdef int16_t vote
    cdef const int16_t* older
    cdef int at, lag
    memcpy(matches, kept, sizeof(matches))
    for at in range(first, last, -1):
        older = &signs[at]
        vote = signs[at - 1] * 16
        for lag in range(LAGS):
            matches[lag] += vote * older[lag] - (<int16_t> (matches[lag] + 128) >> 8)
    memcpy(kept, matches, sizeof(matches))
    return 0


@cython.final
cdef class PulseTracker(Kernel):
    cdef int32_t rate, stride, rough_shift, noise_gain, factor, delay
    cdef int32_t roughness, bend, side_1, step_1, input_1, passed, slope_1, slope_2, until_sign
    cdef int32_t leak, lag, follow, wait
    cdef int32_t steepest, lowest, trough, crest, mean_crest, age
    cdef int32_t disturbance, faintness, rhythm, period, needed, pending
    cdef int32_t alternation, strength_1, strength_2
    cdef int64_t now, reported_at
    cdef Track tracks[RING]
    cdef int newest
    # Signs fill downwards from BATCH, so that each has its history right after it.
    cdef int16_t signs[BATCH + LAGS]
    cdef int16_t matches[LAGS]
    cdef int signs_at, correlated_at

    def __cinit__(self, int rate_hz, int noise_gain, int factor, int delay):
        if not (25 <= rate_hz <= 75 and 1 <= factor <= 20):
            raise ValueError("a pulse tracker needs 25 to 75 Hz, after a decimation of 1 to 20")
        self.rate, self.factor, self.delay = rate_hz, factor, delay
        self.stride = self.until_sign = (rate_hz + 12) // 25
        self.rough_shift = 4 if rate_hz < 40 else 5
        self.noise_gain = noise_gain - 16 * (self.rough_shift - 1)
        self.period = FIRST_PERIOD_64THS_S * rate_hz
        self.wait = self.period * WAIT_64THS >> 6
        self.leak = LEAST_LEAK * 50 // rate_hz
        self.follow = 64
        self.needed = FIRST_BAR
        self.signs_at = self.correlated_at = BATCH
        # Everything began long ago.
        self.now = 1 << 20

    cdef Py_ssize_t side_length(self, Py_ssize_t count) noexcept:
        return count

    cdef inline Track* track(self, int back) noexcept nogil:
        return &self.tracks[(self.newest - back) & (RING - 1)]

    cdef void correlate(self) noexcept nogil:
        _correlate(self.matches, self.signs, self.correlated_at, self.signs_at)
        if self.signs_at == 0:
            memcpy(&self.signs[BATCH], self.signs, sizeof(self.matches))
            self.signs_at = BATCH
        self.correlated_at = self.signs_at

    cdef inline Link link(self, int back, int32_t gap, int32_t step) noexcept nogil:
        cdef Track* track = self.track(back)
        cdef int32_t jitter = FIRST_JITTER, match = 0
        cdef int32_t position = <uint32_t> gap // <uint32_t> self.stride
        cdef int32_t part = position & 63, lag = position >> 6
        cdef int32_t cost = track.cost - BEAT_REWARD + (abs(step) * STRENGTH_16THS >> 4)
        if track.period:
            jitter = abs(gap - track.period) * JITTER_SCALE // (gap + track.period)
            jitter = min(jitter, <int32_t> MOST_JITTER)
        if lag < LAGS:
            match = self.matches[lag - 1]
            match = (64 * match + (self.matches[lag] - match) * part) >> 12
        if step < -ALTERNATE_BY:
            cost += 8 * max(self.alternation - ALTERNATION_ALLOWED, 0)
        cost += (jitter + UNMATCHED - (match * MATCH_16THS >> 4)) * self.rhythm >> 5
        return Link(track, back, cost, step, jitter, match)

    cdef inline int compare(self, int64_t time, int32_t strength, Link* best) noexcept nogil:
        """Give how far back the best track ends, once this upstroke has joined the ring."""
        cdef int32_t dicrotic = min(self.period, self.rate * DICROTIC_64THS_S)
        cdef int32_t gap, step, cost, rival_cost = DEAD
        cdef int back, rival = 0
        cdef Track* track
        cdef Link link
        best[0] = Link(NULL, 0, NEW_TRACK, 0, 0, 0)
        for back in range(QUEUE):
            track = self.track(back)
            if time - track.time > 3 * TICKS * self.rate:
                break
            gap, step = <int32_t> (time - track.time), strength - track.level
            if 4 * gap >= TICKS * self.rate:
                link = self.link(back, gap, step)
                link.cost += DICROTIC_COST * ((gap < dicrotic) & (step < -DICROTIC_WEAKER))
                if link.cost < best.cost:
                    best[0] = link
            step += SKIP_DICROTIC_WITHIN if gap < dicrotic else SKIP_WITHIN
            cost = track.cost + (max(step, 0) * SKIP_16THS >> 4)
            track.cost = min(cost, <int32_t> DEAD)
            cost -= WAITING_CREDIT * ((track.period == 0) | (8 * gap <= 9 * track.period))
            if cost < rival_cost:
                rival, rival_cost = back + 1, cost
        return rival if rival_cost < best.cost else 0

    cdef inline void extend(self, Track* new, const Link* link, int32_t clarity) noexcept nogil:
        cdef Track* old = link.track
        cdef int32_t evidence = clarity - NOISE_CLARITY, gap
        if old != NULL and link.step < (JOLT if old.period else FIRST_JOLT):
            gap = <int32_t> (new.time - old.time)
            new.level = max(new.level, old.level - MOST_LEVEL_DROP)
            new.period = gap
            if old.period:
                new.period = old.period + ((gap - old.period) * PERIOD_16THS >> 4)
            evidence += link.match * MATCH_EVIDENCE_64THS >> 6
            evidence -= link.jitter * JITTER_EVIDENCE_16THS >> 4
            new.evidence = old.evidence
            if old.evidence:
                new.beats = (2 * old.beats << link.back | 1) & ((1 << QUEUE) - 1)
        evidence = min(evidence, <int32_t> MOST_FROM_A_BEAT)
        new.evidence = _clamp(new.evidence + evidence, 0, MOST_EVIDENCE)

    cdef inline void rebase_costs(self, int64_t time) noexcept nogil:
        cdef int32_t least = DEAD
        cdef int alive = 0, back
        while alive < QUEUE and time - self.track(alive).time <= 3 * TICKS * self.rate:
            least = min(least, self.track(alive).cost)
            alive += 1
        for back in range(alive):
            self.track(back).cost = min(self.track(back).cost - least, <int32_t> DEAD)

    cdef inline bint is_good(self, Link* link, int32_t clarity, int32_t symmetry) noexcept nogil:
        cdef int32_t disturbance = self.disturbance >> 4
        return (
            link.jitter * (JITTER_DOUBT + (disturbance * DISTURBED_JITTER_DOUBT_16THS >> 4))
            + disturbance * DISTURBANCE_DOUBT
            + abs(link.step) * UNEVEN_DOUBT
            + symmetry * SYMMETRY_DOUBT
            + max(CLEAR - clarity, 0) * FAINT_DOUBT
            - link.match * MATCH_TRUST
        ) >> 4 < DOUBT_LIMIT

    cdef inline void count_alternation(self, int32_t strength) noexcept nogil:
        cdef bint unlike = abs(strength - self.strength_1) > ALTERNATE_BY
        if unlike and abs(strength - self.strength_2) <= ALTERNATE_WITHIN:
            self.alternation = min(self.alternation + ALTERNATION_RISE, <int32_t> MOST_ALTERNATION)
        else:
            self.alternation = max(self.alternation - ALTERNATION_FALL, 0)
        self.strength_2, self.strength_1 = self.strength_1, strength

    cdef inline void adapt(self) noexcept nogil:
        cdef int32_t rate = self.rate, disturbance = self.disturbance >> 4
        cdef int32_t leak = LEAST_LEAK + (max(disturbance - LEAK_FROM, 0) * LEAK_16THS >> 4)
        self.leak = min(leak, <int32_t> MOST_LEAK) * 50 // rate
        self.wait = _clamp(
            self.period * WAIT_64THS >> 6, rate * LEAST_WAIT_64THS_S, rate * MOST_WAIT_64THS_S
        )
        disturbance += self.faintness // 8 * FAINT_LAG_16THS // 16
        self.lag = _clamp(disturbance - LAG_FROM, 0, MOST_LAG) * self.period // 256
        self.follow = 4096 // (TICKS + self.lag)

    cdef void weigh(self, int32_t steepest, int32_t lowest, int32_t roughness) noexcept nogil:
        cdef int32_t strength = _log(steepest + (min(-lowest, steepest) * FALL_16THS >> 4))
        cdef int32_t symmetry = max(_log(-self.trough) - _log(steepest) + SYMMETRY_WITHIN, 0)
        cdef int32_t clarity = strength - _log(roughness) - self.noise_gain, surprise, crest
        cdef int64_t time = max(self.now - self.age, self.track(0).time)
        cdef Link link
        clarity += self.lag * LAG_CLARITY // (5 * self.rate)
        self.trough = min(self.trough, lowest)
        if clarity < LEAST_CLARITY:
            return
        self.faintness += _clamp(FAINT_BELOW - clarity, 0, 64) - self.faintness // 8
        self.rhythm = self.disturbance // 16 + self.faintness // 8 * FAINT_RHYTHM_16THS // 16
        self.rhythm = min(self.rhythm + CALM_RHYTHM, <int32_t> MOST_RHYTHM)
        self.correlate()
        cdef int best = self.compare(time, strength, &link)
        self.newest = (self.newest + 1) & (RING - 1)
        cdef Track* new = self.track(0)
        new[0] = Track(time, strength, 0, link.cost, 0, 0, 1)
        self.extend(new, &link, clarity)
        self.rebase_costs(time)

        if best:
            surprise = (strength - self.track(best).level + PASSED_WITHIN) * PASSED_16THS
        else:
            surprise = abs(link.step) * UNEVEN_16THS + symmetry * SYMMETRY_16THS
            self.count_alternation(strength)
            self.period = new.period or self.period
            self.trough = lowest
            crest = _clamp(self.crest - 7 * self.lag // 8, 0, 8 * self.rate)
            if time - self.reported_at > 3 * TICKS * self.rate:
                self.mean_crest = crest
            self.mean_crest += (crest - self.mean_crest + 4) >> 3
        self.disturbance += _clamp(surprise >> 4, 0, 64) - (self.disturbance >> 4)
        new.good = self.is_good(&link, clarity, symmetry)
        self.pending = 0
        if self.track(best).evidence >= self.needed:
            self.pending = (self.track(best).beats << best) & ((1 << QUEUE) - 1)
        self.needed = min(self.needed + BAR_STEP, <int32_t> BAR)
        self.adapt()

    cdef int32_t report(self) noexcept nogil:
        cdef int32_t second = TICKS * self.rate
        cdef int64_t age
        cdef Track* track
        cdef int back
        while self.pending:
            back = _log(self.pending - 1) >> 4
            track = self.track(back)
            age = self.now - track.time
            if 4 * (track.time - self.reported_at) < second or age >= 5 * second:
                self.pending ^= 1 << back
            elif not track.good and age < HOLD_64THS_S * self.rate:
                break
            else:
                self.pending ^= 1 << back
                self.reported_at = track.time
                return (
                    PRESENT
                    | (0 if track.good else DOUBTFUL)
                    | (LATE if age > second // 2 + TICKS else 0)
                    | max((<int32_t> age - self.mean_crest) * self.factor + self.delay, 0)
                )
        return 0

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        # What changes with every sample stays in registers.
        cdef int32_t roughness = self.roughness, side_1 = self.side_1, step_1 = self.step_1
        cdef int32_t input_1 = self.input_1, passed = self.passed, bend = self.bend
        cdef int32_t slope_1 = self.slope_1, slope_2 = self.slope_2
        cdef int32_t steepest = self.steepest, lowest = self.lowest
        cdef int32_t slope, step, drop
        cdef Py_ssize_t i
        for i in range(count):
            self.now += TICKS
            step = side[i] - side_1
            if (step != step_1) | (side[i] != 0):
                bend = abs(step - step_1)
            roughness += bend - (roughness >> self.rough_shift)
            side_1, step_1 = side[i], step

            passed += 2 * (block[i] - input_1) - ((passed * self.leak + 128) >> 8)
            if <uint32_t> (passed + MOST_SLOPE) > 2 * MOST_SLOPE:
                passed = MOST_SLOPE if passed > 0 else -MOST_SLOPE
            input_1 = block[i]
            drop = -(((passed - slope_1) * self.follow + 32) >> 6)
            slope = slope_1 - drop

            self.until_sign -= 1
            if self.until_sign == 0:
                self.until_sign = self.stride
                self.signs_at -= 1
                self.signs[self.signs_at] = 2 * (slope > 0) - 1
                if self.signs_at == 0:
                    self.correlate()

            if (slope_1 > steepest) & (slope_1 >= slope_2) & (drop > 0):
                steepest = lowest = slope_1
                self.age = 64 * drop // (slope_1 - slope_2 + drop + 1) - TICKS // 2
                self.age += self.lag * LAG_DELAY_16THS >> 4
            if steepest:
                self.age += TICKS
                if (slope < lowest) & (lowest > 0):
                    self.crest = self.age + (64 * slope // (drop + 1) if slope < 0 else 0)
                lowest = min(lowest, slope)
                if (2 * self.age >= TICKS * self.rate) | ((self.age > self.wait) & (lowest <= 0)):
                    self.weigh(steepest, lowest, roughness)
                    steepest = 0
            else:
                self.trough = min(self.trough, slope)
            slope_2, slope_1 = slope_1, slope
            block[i] = self.report() if self.pending else 0
        self.roughness, self.side_1, self.step_1 = roughness, side_1, step_1
        self.input_1, self.passed, self.slope_1, self.slope_2 = input_1, passed, slope_1, slope_2
        self.steepest, self.lowest, self.bend = steepest, lowest, bend
        return count
