"""Sifting with cubic-spline envelopes, without the GIL.

Each step is a pass of its own, so that those over samples vectorise and those over extrema do not
branch on the data.
"""

import numpy as np

from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.string cimport memcpy

from ..fixedpoint.kernel cimport dispatched

cdef enum:
    LANES = 4
    MIRRORED = 2
    # Room for the mirrored knots and for loops that run past the end.
    SPARE = 16


# Half of an envelope, so that two of them sum to their mean.
cdef struct Envelope:
    # Until `_expand`, these hold the chords' slopes, a sixth of the second derivatives and the
    # pieces' inverse widths; after it, the coefficients of t, t**2 and t**3.
    double* slope
    double* bend
    double* cubic
    int32_t* at
    double* value
    double* ratio
    Py_ssize_t knots


cdef struct Mirror:
    # Extrema are counted from the end inwards, and -1 is the end sample itself.
    Py_ssize_t axis
    Py_ssize_t first


cdef dispatched _mark_rises(const double* x, uint8_t* rises, Py_ssize_t count) noexcept nogil:
    """Note which steps rise, and count those that are level."""
    cdef Py_ssize_t i, level = 0
    for i in range(count - 1):
        rises[i] = x[i + 1] > x[i]
        level += x[i + 1] == x[i]
    return level


cdef void _split_plateaus(const double* x, uint8_t* rises, Py_ssize_t count) noexcept nogil:
    """Give each half of a plateau the direction beside it, so that a turn falls in the middle."""
    cdef Py_ssize_t start = 0, end, i
    cdef uint8_t before, after
    while start < count - 1:
        end = start
        while end < count - 1 and x[end + 1] == x[end]:
            end += 1
        after = rises[end] if end < count - 1 else start > 0 and rises[start - 1]
        before = rises[start - 1] if start > 0 else after
        for i in range(start, end):
            rises[i] = before if i < (start + end) // 2 else after
        start = end + 1


cdef Py_ssize_t _find_turns(uint8_t* rises, int32_t* turns, Py_ssize_t count) noexcept nogil:
    """List the extrema, in which maxima and minima alternate."""
    cdef Py_ssize_t i, j, found = 0
    cdef uint64_t these, following
    for i in range(count - 1, count + 9):
        rises[i] = rises[count - 2]
    for i in range(0, count - 2, 8):
        memcpy(&these, rises + i, 8)
        memcpy(&following, rises + i + 1, 8)
        if these != following:
            for j in range(i, i + 8):
                turns[found] = <int32_t> (j + 1)
                found += rises[j] ^ rises[j + 1]
    return found


cdef Mirror _choose_mirror(
    const double* x, Py_ssize_t end, const int32_t* outermost, Py_ssize_t inwards, Py_ssize_t turns
) noexcept nogil:
    """Reflect about the outermost extremum where that is safe (Rilling, Flandrin, Goncalves)."""
    cdef double outer = x[outermost[0]], inner = x[outermost[inwards]]
    cdef Py_ssize_t nearer_reach = outermost[inwards * (min(turns - 1, 2 * MIRRORED) - 1)]
    if (x[end] - inner) * (outer - inner) <= 0:
        return Mirror(end, -1)
    if (2 * outermost[0] - nearer_reach - end) * inwards > 0:
        return Mirror(end, 0)
    return Mirror(outermost[0], 1)


cdef inline void _add_knot(Envelope* envelope, Py_ssize_t at, double value) noexcept nogil:
    envelope.at[envelope.knots] = <int32_t> at
    envelope.value[envelope.knots] = 0.5 * value
    envelope.knots += 1


cdef void _place_knots(
    Envelope* envelope, const double* x, Py_ssize_t count, const int32_t* turn, Py_ssize_t turns,
    Py_ssize_t parity,
) noexcept nogil:
    """Take every other extremum, with the mirrored ones of its kind at both ends."""
    cdef Mirror left = _choose_mirror(x, 0, turn, 1, turns)
    cdef Mirror right = _choose_mirror(x, count - 1, turn + turns - 1, -1, turns)
    cdef Py_ssize_t k, at
    envelope.knots = 0
    for k in range(min(left.first + 2 * MIRRORED, turns) - 1, left.first - 1, -1):
        if k & 1 == parity:
            at = turn[k] if k >= 0 else 0
            _add_knot(envelope, 2 * left.axis - at, x[at])
    for k in range((turns + 1 - parity) // 2):
        at = turn[2 * k + parity]
        _add_knot(envelope, at, x[at])
    for k in range(right.first, min(right.first + 2 * MIRRORED, turns)):
        if (turns - 1 - k) & 1 == parity:
            at = turn[turns - 1 - k] if k >= 0 else count - 1
            _add_knot(envelope, 2 * right.axis - at, x[at])


cdef dispatched _chord_slopes(Envelope* envelope) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(envelope.knots - 1):
        envelope.cubic[k] = 1.0 / (envelope.at[k + 1] - envelope.at[k])
    for k in range(envelope.knots - 1):
        envelope.slope[k] = (envelope.value[k + 1] - envelope.value[k]) * envelope.cubic[k]
    return 0


cdef void _solve_bends(Envelope* envelope) noexcept nogil:
    """Solve the tridiagonal system of a not-a-knot spline; through three knots, a natural one."""
    cdef const int32_t* at = envelope.at
    cdef const double* slope = envelope.slope
    cdef double* bend = envelope.bend
    cdef double* ratio = envelope.ratio
    cdef Py_ssize_t k, last = envelope.knots - 1
    cdef double before = at[1] - at[0], after = at[2] - at[1], carried
    cdef double numerator = after - before, denominator = before + 2 * after, minor, inverse_pivot
    if last == 2:
        bend[0] = bend[2] = 0
        bend[1] = (slope[1] - slope[0]) / (2 * (before + after))
        return
    ratio[1] = numerator / denominator
    bend[1] = carried = (slope[1] - slope[0]) * after / ((before + after) * denominator)
    for k in range(2, last - 1):
        before, after = after, at[k + 1] - at[k]
        # The ratio is carried as a fraction, so that no step waits for a division.
        minor = 2 * (before + after) * denominator - before * numerator
        inverse_pivot = denominator / minor
        numerator, denominator = after * denominator, minor
        if denominator > 1e200:
            numerator, denominator = numerator * 1e-200, denominator * 1e-200
        ratio[k] = after * inverse_pivot
        carried = (slope[k] - slope[k - 1]) * inverse_pivot - before * inverse_pivot * carried
        bend[k] = carried
    before, after = after, at[last] - at[last - 1]
    bend[last - 1] = carried = (
        (slope[last - 1] - slope[last - 2]) * before / (before + after) - (before - after) * carried
    ) / (2 * before + after - (before - after) * ratio[last - 2])
    for k in range(last - 2, 0, -1):
        bend[k] = carried = bend[k] - ratio[k] * carried
    bend[0] = bend[1] + (bend[1] - bend[2]) * (at[1] - at[0]) / (at[2] - at[1])
    bend[last] = bend[last - 1] + (bend[last - 1] - bend[last - 2]) * after / before


cdef dispatched _expand(Envelope* envelope) noexcept nogil:
    """Give each piece as a polynomial in the distance from its first knot."""
    cdef const int32_t* at = envelope.at
    cdef const double* bend = envelope.bend
    cdef Py_ssize_t k
    for k in range(envelope.knots - 1):
        envelope.slope[k] -= (at[k + 1] - at[k]) * (2 * bend[k] + bend[k + 1])
    for k in range(envelope.knots - 1):
        envelope.cubic[k] *= bend[k + 1] - bend[k]
    for k in range(envelope.knots - 1):
        envelope.bend[k] *= 3
    # The last piece holds the last sample too.
    envelope.at[envelope.knots - 1] += 1
    return 0


cdef dispatched _subtract_both(
    const double* x, double* out, const Envelope* one, const Envelope* other, Py_ssize_t count
) noexcept nogil:
    """From any knot to the next the sum is one cubic. The next piece overwrites any excess."""
    cdef Py_ssize_t i, j = -1, k = -1, end = 0
    cdef int lane
    cdef double t, offset, shifted_cubic, shifted_square, level, linear, square, cubic
    cdef double sifted[LANES]
    while end < count:
        if one.at[j + 1] > other.at[k + 1]:
            one, other, j, k = other, one, k, j
        j += 1
        i, end = max(one.at[j], 0), min(one.at[j + 1], other.at[k + 1], count)
        if end <= i:
            continue
        # The other envelope's piece is expanded anew about this knot.
        t = one.at[j] - other.at[k]
        shifted_cubic = t * other.cubic[k]
        shifted_square = other.bend[k] + shifted_cubic
        level = one.value[j] + other.value[k] + t * (other.slope[k] + t * shifted_square)
        linear = one.slope[j] + other.slope[k] + t * (2 * shifted_square + shifted_cubic)
        square = one.bend[j] + shifted_square + 2 * shifted_cubic
        cubic = one.cubic[j] + other.cubic[k]
        offset = i - one.at[j]
        while i < end:
            for lane in range(LANES):
                t = offset + lane
                sifted[lane] = x[i + lane] - (level + t * (linear + t * (square + t * cubic)))
            for lane in range(LANES):
                out[i + lane] = sifted[lane]
            i += LANES
            offset += LANES
    return 0


cdef class _Sifter:
    """The working memory for signals of one length."""

    cdef Py_ssize_t count
    cdef Envelope envelopes[2]
    cdef uint8_t[::1] rises
    cdef int32_t[::1] turns
    cdef int32_t[:, ::1] knot_positions
    cdef double[:, :, ::1] knot_rows
    cdef double[:, ::1] buffers
    cdef double* mode
    cdef double* spare

    def __cinit__(self, Py_ssize_t count):
        cdef Py_ssize_t side, knots = count // 2 + SPARE
        self.count = count
        self.rises = np.empty(count + SPARE, np.uint8)
        self.turns = np.empty(count + SPARE, np.int32)
        self.knot_positions = np.empty((2, knots), np.int32)
        self.knot_rows = np.empty((2, 5, knots))
        self.buffers = np.zeros((2, count + SPARE))
        self.mode, self.spare = &self.buffers[0, 0], &self.buffers[1, 0]
        for side in range(2):
            self.envelopes[side] = Envelope(
                &self.knot_rows[side, 0, 0], &self.knot_rows[side, 1, 0],
                &self.knot_rows[side, 2, 0], &self.knot_positions[side, 0],
                &self.knot_rows[side, 3, 0], &self.knot_rows[side, 4, 0], 0,
            )

    cdef bint sift(self) noexcept nogil:
        """Subtract the mean of the envelopes. Fail if there are fewer than three extrema."""
        cdef Py_ssize_t side, turns
        cdef double* x = self.mode
        if _mark_rises(x, &self.rises[0], self.count):
            _split_plateaus(x, &self.rises[0], self.count)
        turns = _find_turns(&self.rises[0], &self.turns[0], self.count)
        if turns < 3:
            return False
        for side in range(2):
            _place_knots(&self.envelopes[side], x, self.count, &self.turns[0], turns, side)
            _chord_slopes(&self.envelopes[side])
            _solve_bends(&self.envelopes[side])
            _expand(&self.envelopes[side])
        _subtract_both(x, self.spare, &self.envelopes[0], &self.envelopes[1], self.count)
        self.mode, self.spare = self.spare, x
        return True

    cdef bint extract(self, const double* signal, int sifts) noexcept nogil:
        """Leave the signal's fastest mode in `mode`."""
        memcpy(self.mode, signal, self.count * sizeof(double))
        for _ in range(sifts):
            if not self.sift():
                return False
        return True


def add_modes(double[::1] remainder not None, double[:, ::1] modes not None, int sifts):
    """Move modes out of `remainder`, adding each to its row of `modes`. Return how many."""
    cdef Py_ssize_t i, found = 0, count = remainder.shape[0]
    if modes.shape[1] != count or count >= 1 << 29:
        raise ValueError("the modes must be as long as the signal, and under 2**29 samples")
    if count < 5:
        return 0
    cdef _Sifter sifter = _Sifter(count)
    with nogil:
        while found < modes.shape[0]:
            if not sifter.extract(&remainder[0], sifts):
                break
            for i in range(count):
                modes[found, i] += sifter.mode[i]
                remainder[i] -= sifter.mode[i]
            found += 1
    return found
