"""Mirror of the beat clock: the hull is a ring of edges, and products are 64 bits wide."""

from libc.stdint cimport int32_t, int64_t

from .kernel cimport Kernel

cdef enum:
    TAG_SHIFT = 26
    TURN_US = 1 << 26
    CLOCK_TAG = 0
    BEAT_TAG = 3
    RESTARTED = 1 << 25
    BLOCK_LIMIT = 1 << 12
    DOUBTFUL_AGE = 1 << 20
    DOUBTFUL_TIME = 1 << 29
    LONGEST_STEP_US = 1 << 21
    LONGEST_SPAN_US = 1 << 25
    EDGES = 16


cdef struct Edge:
    int64_t samples
    int64_t micros
    int64_t slope


cdef class BeatClock(Kernel):
    cdef Edge ring[EDGES]
    cdef int oldest, edges, channel
    cdef int64_t nominal, memory, settled, pending, now_us, span, span_us
    cdef bint ours, running

    def __cinit__(self, int channel, int fs_hz):
        if channel not in (1, 2) or not 25 <= fs_hz <= 1000:
            raise ValueError("a beat clock needs channel 1 or 2 and a rate of 25 to 1000 Hz")
        self.channel = channel
        self.nominal = 256_000_000 // fs_hz
        self.memory = 16 * fs_hz
        self.settled = max(150, 3 * fs_hz // 2)

    cdef inline Edge* edge(self, int index) noexcept nogil:
        return &self.ring[(self.oldest + index) % EDGES]

    cdef void keep_newest(self, int64_t samples) noexcept nogil:
        cdef Edge* first
        while self.span > samples:
            first = self.edge(0)
            self.span -= first.samples
            self.span_us -= first.micros
            if self.span >= samples:
                self.oldest = (self.oldest + 1) % EDGES
                self.edges -= 1
            else:
                first.samples = samples - self.span
                first.micros = first.samples * first.slope >> 8
                self.span = samples
                self.span_us += first.micros

    cdef void extend(self, int64_t samples, int64_t micros) noexcept nogil:
        if self.edges == EDGES:
            self.keep_newest(self.span - self.edge(0).samples)
        self.span += samples
        self.span_us += micros
        while self.edges and self.edge(self.edges - 1).slope >= (micros << 8) // samples:
            self.edges -= 1
            samples += self.edge(self.edges).samples
            micros += self.edge(self.edges).micros
        self.edge(self.edges)[0] = Edge(samples, micros, (micros << 8) // samples)
        self.edges += 1
        if self.span > self.memory:
            self.keep_newest(self.memory - self.memory // 4)

    cdef void read_clock(self, int64_t now_us) noexcept nogil:
        cdef int64_t step_us = (now_us - self.now_us) & (TURN_US - 1)
        if self.running and step_us < LONGEST_STEP_US and self.span_us < LONGEST_SPAN_US:
            self.extend(self.pending, step_us)
        else:
            self.keep_newest(0)
        self.running = True
        self.pending = 0
        self.now_us = now_us

    cdef int32_t stamp(self, int64_t age, bint doubtful) noexcept nogil:
        cdef int64_t period = self.nominal, samples = 0, micros = 0, time_us = self.now_us
        cdef int index = self.edges
        while 2 * samples < self.span:
            index -= 1
            samples += self.edge(index).samples
            micros += self.edge(index).micros
            period = self.edge(index).slope
        if max(period - self.nominal, self.nominal - period) > self.nominal // 8:
            period = self.nominal
            doubtful = True
        else:
            time_us -= micros - (samples * period >> 8)
        time_us -= (age // 64 * period >> 8) + (age % 64 * period >> 14)
        return (
            (DOUBTFUL_TIME if doubtful or self.span < self.settled else 0)
            | (BEAT_TAG + self.channel) << TAG_SHIFT
            | <int32_t> (time_us & (TURN_US - 1))
        )

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i
        cdef int32_t tag, value, age
        for i in range(count):
            tag = block[i] >> TAG_SHIFT
            value = block[i] & (TURN_US - 1)
            if tag == CLOCK_TAG:
                if self.pending:
                    self.read_clock(value)
            elif tag < BEAT_TAG:
                self.ours = tag == self.channel
                self.pending = value % BLOCK_LIMIT if self.ours else 0
                if self.ours and value & RESTARTED:
                    self.running = False
            elif tag == BEAT_TAG and self.ours and self.running:
                age = value % DOUBTFUL_AGE
                if age // 64 <= self.memory:
                    block[i] = self.stamp(age, value & DOUBTFUL_AGE)
        return count
