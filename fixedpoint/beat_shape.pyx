"""Mirror of the shape features: beats are structs, and the ECG is read through one sampler."""

from libc.stdint cimport int32_t
from libc.stdlib cimport abs

from .kernel cimport Kernel
from .packets cimport (
    AGE_MASK, FEATURES, RHYTHM_FEATURES, check_rate, contrast, opens_packet, to_byte,
)

cdef enum:
    QRS_POINTS = 21
    T_POINTS = 7
    P_POINTS = 11
    TEMPLATES = 5
    OFFSET = 1 << 16
    NEW_SHAPE = 1300
    ON_TIME = -16


# Nothing but words, so that a mean can be taken word by word.
cdef struct Shape:
    int32_t qrs[QRS_POINTS]
    int32_t t[T_POINTS]
    int32_t p[P_POINTS]
    int32_t size, width, steepest, p_size, timing, qrs_mismatch, p_mismatch


cdef struct Template:
    Shape mean
    int32_t count, share


cdef void _absorb(Template* template, const Shape* beat, int slowest) noexcept nogil:
    cdef int32_t* mean = <int32_t*> &template.mean
    cdef const int32_t* words = <const int32_t*> beat
    cdef int32_t count = min(template.count + 1, 16)
    cdef int shift = min((count >= 2) + (count >= 4) + (count >= 8) + (count >= 16), slowest)
    cdef size_t k
    template.count = count
    for k in range(sizeof(Shape) // sizeof(int32_t)):
        mean[k] += (words[k] - mean[k] + (1 << shift) // 2) >> shift


cdef int32_t _magnitude(const int32_t* wave, int points) noexcept nogil:
    cdef int32_t total = 0
    cdef int k
    for k in range(points):
        total += abs(wave[k])
    return total


cdef int32_t _mismatch(const int32_t* wave, const int32_t* other, int points) noexcept nogil:
    cdef int32_t apart = 0
    cdef int k
    for k in range(points):
        apart += abs(wave[k] - other[k])
    return 4096 * apart // max(1 + _magnitude(wave, points) + _magnitude(other, points), 1)


cdef void _centre(int32_t* wave, int points) noexcept nogil:
    cdef int32_t mean = _magnitude(wave, points) // points
    cdef int k
    for k in range(points):
        wave[k] -= mean


cdef void _scale(int32_t* wave, int points, int32_t size) noexcept nogil:
    cdef int32_t limit = min(size, 2 * OFFSET - 1)
    cdef int k
    for k in range(points):
        wave[k] = 8192 * min(max(wave[k], -limit), limit) // max(size, 1)  # C rounds towards zero.


cdef int32_t _slopes(const int32_t* wave, int32_t* slopes, int count) noexcept nogil:
    """Fill in the slopes' magnitudes, and give the greatest."""
    cdef int32_t steepest = 1
    cdef int k
    for k in range(count):
        slopes[k] = abs(wave[k + 1] - wave[k])
        steepest = max(steepest, slopes[k])
    return steepest


cdef int32_t _measure(Shape* beat) noexcept nogil:
    """Fill in the beat's measures, and give its noise feature."""
    cdef int32_t slopes[QRS_POINTS - 1]
    cdef int32_t weight, total = 1, moment = 1, roughness = 0
    cdef int k
    beat.steepest = _slopes(beat.qrs, slopes, QRS_POINTS - 1)
    for k in range(QRS_POINTS - 1):
        weight = max(slopes[k] - beat.steepest // 8, 0)
        total += weight
        moment += weight * abs(2 * k - 19)
    beat.width = 32 * moment // max(total, 1)
    beat.p_size = 32 + _magnitude(beat.p, P_POINTS)
    for k in range(1, P_POINTS - 1):
        roughness += abs(beat.p[k - 1] - 2 * beat.p[k] + beat.p[k + 1])
    return contrast(roughness, _magnitude(slopes, QRS_POINTS - 1) // 8 + 1, 127)


cdef int32_t _merit(const Template* template) noexcept nogil:
    cdef int32_t punctual = (template.mean.timing >> 4) + 160, width = template.mean.width
    punctual, width = punctual * punctual // 128, max(width, 1)
    return template.share // 16 * (punctual * punctual // 16) // width * 64 // width


cdef inline int32_t _from_share(int32_t mismatch) noexcept nogil:
    return to_byte(mismatch // 16 - 128)


cdef class BeatShape(Kernel):
    cdef Template templates[TEMPLATES]
    cdef Template steady
    cdef Template* normal
    cdef Shape previous
    cdef int32_t packet[FEATURES]
    cdef int32_t* ring
    cdef int32_t length, head, stride, delay, grid_step, age, filled, seen

    def __cinit__(self, int fs_hz, int stride, int delay):
        check_rate(fs_hz, stride)
        self.length = 6 * fs_hz // stride
        self.ring = self.zeros(self.length)
        self.stride, self.delay = stride, delay
        self.grid_step = 256 * fs_hz // (100 * stride)
        self.normal = self.templates
        self.filled = FEATURES

    cdef Py_ssize_t side_length(self, Py_ssize_t count) noexcept:
        return count

    cdef Py_ssize_t run(self, int32_t* block, const int32_t* side, Py_ssize_t count) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(count):
            self.head = self.head + 1 if self.head + 1 < self.length else 0
            self.ring[self.head] = block[i]
            block[i] = side[i]
            if self.filled == FEATURES:
                if opens_packet(side[i]):
                    self.age, self.filled = side[i] & AGE_MASK, 0
                continue
            if self.filled < RHYTHM_FEATURES:
                self.packet[self.filled] = side[i]
            block[i] = self.packet[self.filled]
            self.filled += 1
            if self.filled == RHYTHM_FEATURES:
                self.describe(self.packet + RHYTHM_FEATURES)
        return count

    cdef int32_t at(self, int32_t back, int32_t steps) noexcept nogil:
        """Read the ECG `steps` of 10 ms after the point that lies `back` before the newest."""
        back = max(back - steps * self.grid_step, 0)
        cdef int32_t index = self.head + self.length - back // 256 % self.length
        cdef int32_t later = self.ring[index % self.length]
        cdef int32_t earlier = self.ring[(index + self.length - 1) % self.length]
        return OFFSET + later + ((earlier - later) * (back % 256) >> 8)

    cdef int32_t find_centre(self) noexcept nogil:
        cdef int32_t back = 256 * RHYTHM_FEATURES + 4 * max(self.age - self.delay, 0) // self.stride
        cdef int32_t wave[25]
        cdef int32_t slopes[24]
        cdef int32_t floor, weight, total = 0, moment = 0
        cdef int k
        for k in range(25):
            wave[k] = self.at(back, k - 12)
        floor = _slopes(wave, slopes, 24) // 4
        for k in range(24):
            weight = max(slopes[k] - floor, 0)
            total += weight
            moment += k * weight
        if total <= 0:
            return back
        return back - ((16 * moment // total - 184) * self.grid_step >> 4)

    cdef void outline(self, Shape* beat) noexcept nogil:
        cdef int32_t back = self.find_centre()
        cdef int32_t first = self.at(back, -28), last = self.at(back, -8)
        cdef int k
        for k in range(QRS_POINTS):
            beat.qrs[k] = self.at(back, k - 10)
        for k in range(T_POINTS):
            beat.t[k] = self.at(back, 9 + 4 * k)
        for k in range(P_POINTS):
            beat.p[k] = 2 * OFFSET + self.at(back, 2 * k - 28) - (first * (10 - k) + last * k) // 10
        _centre(beat.qrs, QRS_POINTS)
        _centre(beat.t, T_POINTS)
        _centre(beat.p, P_POINTS)
        beat.size = 1 + _magnitude(beat.qrs, QRS_POINTS)
        _scale(beat.qrs, QRS_POINTS, beat.size)
        _scale(beat.t, T_POINTS, beat.size)
        _scale(beat.p, P_POINTS, beat.size)

    cdef Template* assign(self, const Shape* beat) noexcept nogil:
        cdef Template* own = NULL
        cdef Template* rarest = NULL
        cdef Template* each
        cdef int32_t distance, nearest = NEW_SHAPE
        cdef int k
        for k in range(TEMPLATES):
            each = self.templates + k
            if each != self.normal and (rarest == NULL or each.share < rarest.share):
                rarest = each
            if each.count:
                distance = _mismatch(beat.qrs, each.mean.qrs, QRS_POINTS)
                distance += 14 * abs(contrast(beat.size, each.mean.size, 127))
                if distance < nearest:
                    own, nearest = each, distance
        if own == NULL:
            own = rarest
            own.mean, own.count, own.share = beat[0], 1, 0
        self.seen = min(self.seen + 1, 128)
        for k in range(TEMPLATES):
            self.templates[k].share -= self.templates[k].share // self.seen
        own.share += 65536 // self.seen
        return own

    cdef void elect_normal(self) noexcept nogil:
        cdef Template* holder = self.normal
        cdef int32_t merit, highest = -1
        cdef int k
        for k in range(TEMPLATES):
            if self.templates[k].count:
                merit = _merit(self.templates + k)
                if self.templates + k == holder:
                    merit += merit // 4
                if merit > highest:
                    self.normal, highest = self.templates + k, merit

    cdef void describe(self, int32_t* out) noexcept nogil:
        cdef Shape beat
        self.outline(&beat)
        out[15] = _measure(&beat)
        beat.timing = 16 * min(self.packet[0], 13)
        beat.qrs_mismatch, beat.p_mismatch = 400, 2400
        if not self.seen:
            self.previous = beat
            _absorb(&self.steady, &beat, 0)
        cdef Template* own = self.assign(&beat)
        self.elect_normal()
        cdef Shape* normal = &self.normal.mean
        cdef Shape* steady = &self.steady.mean
        beat.qrs_mismatch = _mismatch(beat.qrs, normal.qrs, QRS_POINTS)
        beat.p_mismatch = _mismatch(beat.p, steady.p, P_POINTS)

        out[0] = contrast(beat.qrs_mismatch, 800, 160)
        out[1] = contrast(steady.qrs_mismatch, 300, 160)
        out[2] = contrast(_mismatch(beat.qrs, self.previous.qrs, QRS_POINTS), 800, 160)
        out[3] = contrast(beat.size, normal.size, 192)
        out[4] = contrast(beat.width, normal.width, 256)
        out[5] = contrast(beat.width, 144, 256)
        out[6] = contrast(beat.steepest, normal.steepest, 256)
        out[7] = _from_share(own.share // 16)
        out[8] = to_byte((own.mean.timing - normal.timing) >> 4)
        out[9] = contrast(own.count, 4, 127)
        out[10] = _from_share(_mismatch(beat.t, normal.t, T_POINTS))
        out[11] = _from_share(beat.p_mismatch)
        out[12] = _from_share(steady.p_mismatch)
        out[13] = _from_share(_mismatch(beat.p, self.previous.p, P_POINTS))
        out[14] = contrast(beat.p_size, steady.p_size, 127)

        _absorb(own, &beat, 3)
        self.previous = beat
        if own == self.normal and self.packet[1] > ON_TIME:
            _absorb(&self.steady, &beat, 4)
