"""Mirror of the QRS gate. It skips the zeros between picks, and dates its queue by a clock."""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport abs
from libc.string cimport memmove

from .kernel cimport Kernel
from .word_runs cimport list_nonzero

cdef enum:
    TILE = 2048
    DOUBTFUL = 1 << 20
    LATE = 1 << 21
    PRESENT = 1 << 29
    QUEUE_LENGTH = 12
    MEMORY_S = 8
    DOUBTED_PICKS = 3
    # Contrast and evidence, in eighths.
    NEUTRAL_CONTRAST = 21
    STEADY_CONTRAST = 10
    SURE_CONTRAST = 28
    STEADY_EVIDENCE = 14
    MOST_EVIDENCE = 24
    ENOUGH_PROOF = 36
    PROOF_OF_A_COLLAPSE = 100
    MOST_TRUST = 56
    # Differences of size, in quarter octaves.
    ALIKE = 2
    UNLIKE = 6
    SHRUNK = 10
    COLLAPSED = 14

cdef struct Pick:
    int64_t time
    int32_t size
    bint doubtful


@cython.final
cdef class QrsGate(Kernel):
    cdef int32_t second, stride, delay
    # In 1/64 inputs. The clock stands still once a silence has outlasted the memory.
    cdef int64_t clock, clock_limit
    cdef int32_t last_interval, doubts_left, trust, proof, trusted_size, queued, ready
    cdef bint was_steady
    cdef Pick last
    cdef Pick[QUEUE_LENGTH] queue
    cdef int32_t[TILE + 1] places

    def __cinit__(self, int32_t rate_hz, int32_t stride, int32_t delay):
        if not 100 <= rate_hz <= 199 or not 1 <= stride <= 10 or not 0 <= delay < 1 << 16:
            raise ValueError("a QRS gate needs 100 to 199 Hz, a stride of 1 to 10 and a delay")
        self.second, self.stride, self.delay = rate_hz * 64, stride, delay
        self.clock_limit = self.second * MEMORY_S

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t start = 0
        while start < count:
            self.run_tile(block + start, min(count - start, <Py_ssize_t> TILE))
            start += TILE
        return count

    cdef void run_tile(self, int32_t* block, Py_ssize_t count) noexcept nogil:
        cdef const int32_t* pick = self.places
        cdef Py_ssize_t i = 0, busy
        list_nonzero(block, count, self.places, 1)
        while i < count:
            busy = i if self.ready else min(pick[0], count - 1)
            self.clock += (busy + 1 - i) * 64
            if self.clock > self.clock_limit:
                self.clock, self.trust = self.clock_limit, 0
            if block[busy]:
                self.on_pick(block[busy])
                pick += 1
            block[busy] = self.report() if self.ready else 0
            i = busy + 1

    cdef void on_pick(self, int32_t word) noexcept nogil:
        cdef int32_t contrast = word >> 16 & 63
        cdef Pick pick = Pick(self.clock - (word & 0xFFFF), word >> 22 & 127, False)
        cdef int32_t evidence = self.weigh(pick, contrast)
        cdef int32_t shrinkage = (self.trusted_size >> 3) - pick.size
        self.doubts_left = max(self.doubts_left - 1, 0)
        if contrast < SURE_CONTRAST or word >> 29:
            self.doubts_left = DOUBTED_PICKS if self.trust > 0 else 1
        pick.doubtful = self.doubts_left and not self.was_steady
        self.clock_limit = self.clock + self.second * MEMORY_S
        if self.trust > 0 and shrinkage <= SHRUNK:
            self.queue[self.ready] = pick
            self.queued = self.ready = self.ready + 1
            self.trust, self.proof = min(self.trust + evidence, <int32_t> MOST_TRUST), 0
            self.trusted_size += min(-shrinkage, 4)
            return
        if self.queued == QUEUE_LENGTH:
            self.pop()
        self.queue[self.queued] = pick
        self.queued += 1
        self.proof = max(self.proof + evidence, 0)
        if self.proof >= (
            PROOF_OF_A_COLLAPSE if self.trust > 0 and shrinkage > COLLAPSED else ENOUGH_PROOF
        ):
            self.release(pick.size)

    cdef int32_t weigh(self, Pick pick, int32_t contrast) noexcept nogil:
        cdef int32_t interval = pick.time - self.last.time
        cdef int32_t growth = abs(pick.size - self.last.size)
        cdef int32_t evidence = min(contrast - NEUTRAL_CONTRAST, <int32_t> MOST_EVIDENCE)
        cdef bint steady = (
            ((contrast - STEADY_CONTRAST) * self.second >= interval * 12)
            & (growth <= ALIKE)
            & (abs(interval - self.last_interval) * 10 < interval)
        )
        if steady:
            evidence = max(evidence, STEADY_EVIDENCE * self.was_steady)
        if growth > UNLIKE:
            self.proof = 0
        self.last, self.last_interval, self.was_steady = pick, interval, steady
        return evidence

    cdef void release(self, int32_t size) noexcept nogil:
        cdef Pick held
        for held in self.queue[self.ready : self.queued]:
            if held.size >= size - UNLIKE and self.clock - held.time < self.second * MEMORY_S:
                self.queue[self.ready] = held
                self.ready += 1
        self.queued = self.ready
        self.trust, self.proof, self.trusted_size = self.proof, 0, size * 8

    cdef Pick pop(self) noexcept nogil:
        cdef Pick oldest = self.queue[0]
        self.queued -= 1
        if self.queued:
            memmove(&self.queue[0], &self.queue[1], self.queued * sizeof(Pick))
        return oldest

    cdef int32_t report(self) noexcept nogil:
        cdef Pick pick = self.pop()
        cdef int32_t age = self.clock - pick.time
        self.ready -= 1
        return (
            PRESENT + age * self.stride + self.delay
            + DOUBTFUL * pick.doubtful + LATE * (age * 2 > self.second)
        )
