"""Mirror of the decimator: both sums as one polyphase filter, which skips the dropped outputs."""

from libc.stdint cimport int32_t
from libc.string cimport memmove

from .kernel cimport Kernel, dispatched
from .word_runs cimport copy_words

cdef enum:
    TILE = 1536
    TAPS_A_PASS = 6


cdef inline void _deal(
    int32_t* phases, Py_ssize_t pitch, const int32_t* line, Py_ssize_t rounds, Py_ssize_t factor
) noexcept nogil:
    cdef Py_ssize_t i, phase
    for i in range(rounds):
        for phase in range(factor):
            phases[phase * pitch + i] = line[i * factor + phase]


cdef dispatched _split(
    int32_t* phases, Py_ssize_t pitch, const int32_t* line, Py_ssize_t rounds, Py_ssize_t factor
) noexcept nogil:
    """Deal the line out into `factor` rows. A compiler vectorises only a constant stride."""
    if factor == 1:
        _deal(phases, pitch, line, rounds, 1)
    elif factor == 2:
        _deal(phases, pitch, line, rounds, 2)
    elif factor == 3:
        _deal(phases, pitch, line, rounds, 3)
    elif factor == 4:
        _deal(phases, pitch, line, rounds, 4)
    elif factor == 5:
        _deal(phases, pitch, line, rounds, 5)
    else:
        _deal(phases, pitch, line, rounds, factor)
    return rounds


cdef dispatched _add_taps(
    int32_t* out, Py_ssize_t count, const int32_t* phases, const int32_t* at,
    const int32_t* weights, int shift,
) noexcept nogil:
    cdef const int32_t* a = phases + at[0]
    cdef const int32_t* b = phases + at[1]
    cdef const int32_t* c = phases + at[2]
    cdef const int32_t* d = phases + at[3]
    cdef const int32_t* e = phases + at[4]
    cdef const int32_t* f = phases + at[5]
    cdef int32_t wa = weights[0], wb = weights[1], wc = weights[2]
    cdef int32_t wd = weights[3], we = weights[4], wf = weights[5]
    cdef Py_ssize_t i
    for i in range(count):
        out[i] = (
            out[i] + wa * a[i] + wb * b[i] + wc * c[i] + wd * d[i] + we * e[i] + wf * f[i]
        ) >> shift
    return count


cdef dispatched _copy(int32_t* to, const int32_t* words, Py_ssize_t count) noexcept nogil:
    copy_words(to, words, count)
    return count


cdef dispatched _fill(int32_t* out, Py_ssize_t count, int32_t value) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        out[i] = value
    return count


cdef class Decimate(Kernel):
    cdef int32_t* line
    cdef int32_t* phases
    # For each tap, oldest first: its weight, and where its samples start in `phases`.
    cdef int32_t* weights
    cdef int32_t* starts
    cdef Py_ssize_t factor, gain, history, pitch, phase
    # What the sums come to while the input stays at its first sample; negative before that.
    cdef int32_t rest
    cdef int shift

    def __cinit__(self, Py_ssize_t first, Py_ssize_t second, Py_ssize_t factor, int shift):
        if min(first, second, factor) < 1 or first * second > 8192 or not 0 <= shift <= 30:
            raise ValueError("a decimator needs lengths whose product is 1 to 8192, and a factor")
        self.factor, self.gain, self.shift = factor, first * second, shift
        self.history = first + second - 2
        self.pitch = (self.history + TILE) // factor + 2
        self.line = self.zeros(self.history + TILE + 2 * factor)
        self.phases = self.zeros(factor * self.pitch)
        self.weights = self.zeros(self.history + TAPS_A_PASS)
        self.starts = self.zeros(self.history + TAPS_A_PASS)
        cdef Py_ssize_t tap
        for tap in range(self.history + 1):
            self.weights[tap] = min(tap + 1, self.history + 1 - tap, first, second)
            self.starts[tap] = tap % factor * self.pitch + tap // factor
        self.rest = -1

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t start = 0, made = 0, size, outputs
        if self.rest < 0:
            self.rest = block[0] * self.gain
            _fill(self.line, self.history, block[0])
        while start < count:
            size = min(count - start, <Py_ssize_t> TILE)
            outputs = (self.phase + size) // self.factor
            _copy(self.line + self.history, block + start, size)
            if outputs:
                self.filter(block + made, outputs)
            self.phase += size - outputs * self.factor
            memmove(self.line, self.line + size, self.history * sizeof(int32_t))
            start, made = start + size, made + outputs
        return made

    cdef void filter(self, int32_t* out, Py_ssize_t count) noexcept nogil:
        cdef const int32_t* oldest = self.line + self.factor - 1 - self.phase
        cdef Py_ssize_t tap = 0
        _split(self.phases, self.pitch, oldest, count + self.history // self.factor, self.factor)
        _fill(out, count, -self.rest)
        while tap <= self.history:
            _add_taps(
                out, count, self.phases, self.starts + tap, self.weights + tap,
                self.shift if tap + TAPS_A_PASS > self.history else 0,
            )
            tap += TAPS_A_PASS
