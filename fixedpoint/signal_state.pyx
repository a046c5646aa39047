"""Mirror of the signal state: it leaps from frame to beat on a 64-bit clock, summing on demand."""

from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport llabs
from libc.string cimport memcpy, memmove, memset

from .kernel cimport Kernel, dispatched
from .word_runs cimport list_nonzero

cdef enum:
    AGE_MASK = 0xFFFFF
    DOUBTFUL = 1 << 20
    STATE_SHIFT = 20
    PRESENT = 1 << 29
    USABLE = 0
    NOISY = 1
    CLIPPED = 2
    LEAD_OFF = 3
    NO_FINGER = 4

    FRAME_GROUPS = 6
    KEPT_GROUPS = 32
    SATURATED_FRAMES = 3
    STUCK_FRAMES = 4
    FLAT_FRAMES = 8
    LOUD_FRAMES = 6
    SILENCE_S = 3
    SLOWEST_INTERVAL_S = 2
    OLDEST_S = 12
    RAIL_COUNTS = 4096
    TOP_COUNTS = 65535
    CLEAN = 16
    WORST = 24
    DOUBT = 4
    STUMBLE = 8
    NOISY_SCORE = 40
    MOST_SCORE = 46
    SCORE_PER_HEIGHT = 80
    DIM_PULSE = 12

    TILE_OUTPUTS = 4096
    LANES = 16


cdef dispatched _extremes(
    const int32_t* samples, Py_ssize_t length, Py_ssize_t frames, int32_t* lows, int32_t* highs
) noexcept nogil:
    """Give each frame's range, from two halves that overlap so as to fill whole vectors."""
    cdef Py_ssize_t half = min((length + 2 * LANES - 1) // (2 * LANES) * LANES, length), frame, i
    cdef const int32_t* others
    cdef int32_t low, high
    for frame in range(frames):
        low = high = samples[0]
        others = samples + length - half
        for i in range(half):
            low = min(low, min(samples[i], others[i]))
            high = max(high, max(samples[i], others[i]))
        lows[frame], highs[frame] = low, high
        samples += length
    return frames


cdef inline bint _at_rail(int32_t level) noexcept nogil:
    return not RAIL_COUNTS <= level <= TOP_COUNTS - RAIL_COUNTS


cdef class SignalState(Kernel):
    cdef bint is_ecg
    cdef int64_t second, stride, group, frame, history, dark, saturated
    # `seam` holds the samples before the tile, then its first ones. The tile starts at `clock`.
    cdef int32_t* seam
    cdef const int32_t* tile
    cdef int32_t* lows
    cdef int32_t* highs
    cdef int32_t outputs[TILE_OUTPUTS]
    cdef int32_t places[TILE_OUTPUTS + 1]
    cdef int64_t clock, checked_until, last_beat, last_calm, last_fault, interval
    cdef int64_t stuck_run, flat_run, rail_run, loud, score, height, tallest, baseline
    cdef int64_t levels[3][3]
    cdef int state, oldest, dim_beats

    def __cinit__(self, bint is_ecg, int fs_hz, int stride, int dark, int saturated):
        if not 25 <= fs_hz <= 1000 or not 1 <= stride <= 10000:
            raise ValueError("a signal state needs 25 to 1000 Hz, and a stride of 1 to 10000")
        self.is_ecg, self.second, self.stride = is_ecg, fs_hz, stride
        self.dark, self.saturated = dark, saturated
        self.group = (fs_hz + 12) // 25
        self.frame = FRAME_GROUPS * self.group
        self.history = (KEPT_GROUPS + 1) * self.group
        self.seam = self.zeros(2 * self.history)
        self.lows = self.zeros(TILE_OUTPUTS * stride // self.frame + 3)
        self.highs = self.zeros(TILE_OUTPUTS * stride // self.frame + 3)
        self.last_beat = self.last_calm = self.last_fault = -1

    cdef Py_ssize_t side_length(self, Py_ssize_t count) noexcept:
        return (self.clock % self.stride + count) // self.stride

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t start = 0, made = 0, size, outputs, head
        cdef const int32_t* kept
        while start < count:
            size = min(count - start, TILE_OUTPUTS * self.stride)
            outputs = (self.clock % self.stride + size) // self.stride
            head = min(size, self.history)
            self.tile = block + start
            memcpy(self.seam + self.history, self.tile, head * sizeof(int32_t))
            if outputs:
                self.decide(side + made, outputs, size)
            kept = self.at(self.clock + size - self.history)
            memmove(self.seam, kept, self.history * sizeof(int32_t))
            memcpy(block + made, self.outputs, outputs * sizeof(int32_t))
            self.clock += size
            start, made = start + size, made + outputs
        return made

    cdef inline const int32_t* at(self, int64_t time) noexcept nogil:
        time -= self.clock
        return self.tile + time if time >= 0 else self.seam + self.history + time

    cdef void decide(self, const int32_t* beats, Py_ssize_t count, Py_ssize_t size) noexcept nogil:
        """Take the beats and the frames of one tile in order of time."""
        cdef int64_t first_now = self.clock - self.clock % self.stride + self.stride - 1
        cdef int64_t first_start = (self.clock // self.frame - 1) * self.frame
        cdef Py_ssize_t frames = (self.clock + size - first_start) // self.frame, k
        cdef const int32_t* later
        # The first two frames begin before the tile.
        _extremes(self.at(first_start), self.frame, min(frames, 2), self.lows, self.highs)
        if frames > 2:
            later = self.at(first_start + 2 * self.frame)
            _extremes(later, self.frame, frames - 2, self.lows + 2, self.highs + 2)
        list_nonzero(beats, count, self.places, 1)
        memset(self.outputs, 0, count * sizeof(int32_t))

        cdef const int32_t* beat = self.places
        cdef int64_t end, now
        cdef int32_t i = 0, stride = self.stride
        for k in range(frames):
            end = first_start + (k + 1) * self.frame
            if end <= self.checked_until:
                continue
            i = max(i, <int32_t> (end - first_now + stride - 2) // stride)
            while beat[0] <= i and beat[0] < count:
                self.give(beat[0], self.on_beat(first_now + beat[0] * self.stride, beats[beat[0]]))
                i += beat[0] == i
                beat += 1
            now = first_now + i * self.stride
            # A frame that waited until the next one was whole is never checked.
            if i < count and now + 1 < end + self.frame:
                self.checked_until = end
                self.give(i, self.on_frame(now, end, self.lows[k], self.highs[k]))
        while beat[0] < count:
            self.give(beat[0], self.on_beat(first_now + beat[0] * self.stride, beats[beat[0]]))
            beat += 1

    cdef inline void give(self, Py_ssize_t place, int32_t word) noexcept nogil:
        self.outputs[place] = word

    cdef inline int32_t enter(self, int state, int64_t age) noexcept nogil:
        if state == self.state:
            return 0
        self.state = state
        return PRESENT | state << STATE_SHIFT | <int32_t> min(age, OLDEST_S * self.second)

    cdef inline int32_t on_frame(
        self, int64_t now, int64_t end, int32_t low, int32_t high
    ) noexcept nogil:
        cdef int64_t swing = high - low, frames_back
        cdef int64_t silent_from = max(self.last_beat, self.last_fault) - 1
        cdef bint overdue = now - silent_from - 1 > SILENCE_S * self.second
        cdef int fault = USABLE
        cdef bint stuck = low >= self.saturated
        if self.is_ecg:
            stuck = (
                4 * max(low - self.baseline, self.baseline - high) > 3 * self.height
                and 8 * swing <= self.height and self.height > 0
            )
        self.stuck_run = self.stuck_run + 1 if stuck else 0
        self.flat_run = self.flat_run + 1 if swing == 0 else 0
        self.rail_run = self.rail_run + 1 if _at_rail(low) and _at_rail(high) else 0
        self.tallest = max(self.tallest, swing)
        self.loud = min(max(self.loud + 2 * (2 * swing >= self.height) - 1, 0), FLAT_FRAMES)
        frames_back = min(max(self.stuck_run, 1), FLAT_FRAMES) + 1
        if not self.is_ecg:
            if self.dim_beats < DIM_PULSE and high >= self.dark:
                self.dim_beats = 0
            if self.dim_beats < DIM_PULSE and high < self.dark:
                fault = NO_FINGER
            elif self.stuck_run >= SATURATED_FRAMES:
                fault = CLIPPED
        elif self.stuck_run >= STUCK_FRAMES:
            fault = LEAD_OFF
        elif stuck and swing == 0:
            fault = LEAD_OFF if self.state == LEAD_OFF else CLIPPED
        if not fault and self.flat_run >= FLAT_FRAMES:
            fault, frames_back = LEAD_OFF if self.is_ecg else NO_FINGER, FLAT_FRAMES + 1
        cdef int64_t began = end - frames_back * self.frame
        if not fault:
            if self.loud < LOUD_FRAMES:
                return 0
            if not (self.is_ecg and self.rail_run >= FLAT_FRAMES):
                if not overdue:
                    return 0
                self.dim_beats = 0
                return self.enter(NOISY, now - silent_from)
            if not overdue and self.state != LEAD_OFF:
                return 0
            fault, began = LEAD_OFF, silent_from
        self.last_fault = end + self.frame
        self.score = self.tallest = 0
        return self.enter(fault, now - began)

    cdef int64_t ecg_evidence(self, int64_t now, int64_t time, bint early) noexcept nogil:
        cdef int64_t start = time - time % self.group - 8 * self.group
        if now + 1 - start >= self.history or time - 9 * self.group < self.last_fault:
            return -CLEAN
        cdef const int32_t* samples = self.at(start)
        cdef int32_t first = 0, second = 0, third = 0
        cdef Py_ssize_t i, width = 2 * self.group
        for i in range(width):
            first += samples[i]
            second += samples[width + i]
            third += samples[2 * width + i]
        cdef int64_t a, b, c, mismatch = PRESENT if self.height else 0
        for i in range(3):
            a, b = first - self.levels[i][0], second - self.levels[i][1]
            c = third - self.levels[i][2]
            mismatch = min(mismatch, max(a, b, c) - min(a, b, c) + llabs(c) // 4)
        self.levels[self.oldest][0] = first
        self.levels[self.oldest][1] = second
        self.levels[self.oldest][2] = third
        self.oldest = (self.oldest + 1) % 3
        self.baseline = third // <int32_t> width
        if not self.height:
            self.height = self.tallest
        elif self.tallest:
            self.height += (min(self.tallest, 2 * self.height + 8) - self.height) >> 3
        self.tallest = 0
        cdef int32_t unit = self.height * width // SCORE_PER_HEIGHT + 1
        return min(<int32_t> mismatch // unit - CLEAN, 0 if early else WORST)

    cdef int32_t on_beat(self, int64_t now, int32_t word) noexcept nogil:
        cdef int64_t time = now - min((word & AGE_MASK) >> 6, OLDEST_S * self.second)
        cdef int64_t before = max(self.last_beat, self.last_fault), evidence
        if self.state == NO_FINGER and self.dim_beats < DIM_PULSE:
            self.dim_beats += 1 if word & DOUBTFUL else 2
        if time <= before:
            return 0
        cdef int64_t interval = min(time - before, SILENCE_S * self.second)
        cdef bint doubtful = word & DOUBTFUL != 0, early = 5 * interval < 4 * self.interval
        if self.is_ecg:
            evidence = self.ecg_evidence(now, time, early and not doubtful)
            evidence = max(evidence, DOUBT) if doubtful else evidence
        else:
            evidence = -CLEAN if doubtful else -MOST_SCORE
        if doubtful and 4 * llabs(interval - self.interval) > self.interval > 0:
            evidence = max(evidence, STUMBLE)
        cdef bint was_calm = self.score == 0
        self.score = min(max(self.score + evidence, 0), MOST_SCORE)
        cdef bint unbroken = self.last_beat > self.last_fault and interval < SILENCE_S * self.second
        self.interval = interval if unbroken else 0
        self.last_beat, self.loud = time, 0
        if self.score >= NOISY_SCORE:
            before = max(self.last_calm, self.last_fault, time - SILENCE_S * self.second)
            return self.enter(NOISY, now - before + 1)
        if self.score == 0:
            self.last_calm = time
        elif self.state == NOISY and not was_calm:
            return 0
        if time - before > SLOWEST_INTERVAL_S * self.second:
            return self.enter(USABLE, now - time + 1)
        return self.enter(USABLE, now - before + 1)
