"""The searches for wave limits in wavelet details. Positions are indices; NaN is an absent wave.

A detail's index n is the slope at n - 0.5, and results are shifted back by that half sample.
"""

from libc.math cimport NAN, fabs

import numpy as np

ctypedef const double[::1] Line


cdef struct QrsRules:
    Py_ssize_t core
    Py_ssize_t reach_before
    Py_ssize_t reach_after
    Py_ssize_t pause_before
    Py_ssize_t pause_after
    double share_before
    double share_after
    double noise_factor
    double onset_level
    double end_level
    double least_r
    double plateau_share
    Py_ssize_t narrowest_plateau


cdef struct WaveRules:
    double stronger_flank
    double late_penalty
    double phase_before
    double phase_after
    double onset_level
    double end_level
    Py_ssize_t overhang


cdef Py_ssize_t _strongest(Line line, Py_ssize_t first, Py_ssize_t last) noexcept:
    cdef Py_ssize_t i, best = first
    for i in range(first, last + 1):
        if fabs(line[i]) > fabs(line[best]):
            best = i
    return best


cdef bint _is_extremum(Line slope, Py_ssize_t i) noexcept:
    if slope[i] > 0:
        return slope[i - 1] < slope[i] >= slope[i + 1]
    return slope[i - 1] > slope[i] <= slope[i + 1]


cdef Py_ssize_t _plateau_end(
    Line samples, Py_ssize_t start, Py_ssize_t limit, int step, double share
) noexcept:
    """Walk from a beat's mark for as long as the ECG stays near its height, as when clipped."""
    cdef Py_ssize_t i = start
    cdef double reach = (1 - share) * fabs(samples[start])
    while i != limit and fabs(samples[i + step] - samples[start]) < reach:
        i += step
    return i


cdef Py_ssize_t _outermost_flank(
    Line slope, Py_ssize_t start, Py_ssize_t limit, int step, Py_ssize_t pause, double least,
    Py_ssize_t plateau_first, Py_ssize_t plateau_last,
) noexcept:
    """Follow the extrema above `least` outwards, until the slope stays below it for a pause.

    The flat top of a clipped complex is no pause.
    """
    cdef Py_ssize_t i = start, flank = start, quiet = 0
    while i != limit and quiet < pause:
        i += step
        if fabs(slope[i]) <= least:
            quiet += not plateau_first <= i <= plateau_last
        elif _is_extremum(slope, i):
            flank, quiet = i, 0
    return flank


cdef double _foot(Line slope, Py_ssize_t flank, Py_ssize_t limit, int step, double level) noexcept:
    """Walk off a flank until its slope falls to `level` of the steepest, or stops falling."""
    cdef Py_ssize_t i = flank
    cdef double here = 1, ahead
    while i != limit and slope[flank] != 0:
        ahead = slope[i + step] / slope[flank]
        if ahead < level:
            return i + step * (here - level) / (here - ahead) - 0.5
        if ahead > here:
            break
        i, here = i + step, ahead
    return i - 0.5


cdef Py_ssize_t _r_peak(Line samples, Py_ssize_t first, Py_ssize_t last, double least) noexcept:
    """Find the R wave, or the trough of a complex whose R is under `least` of its depth."""
    cdef Py_ssize_t i, top = first, bottom = first
    for i in range(first, last + 1):
        if samples[i] > samples[top]:
            top = i
        if samples[i] < samples[bottom]:
            bottom = i
    cdef double level = samples[first]
    if first < top < last and samples[top] - level > least * (level - samples[bottom]):
        return top
    return bottom if first < bottom < last else top


def find_complexes(
    Line samples, Line slope, const Py_ssize_t[::1] beats, Line noise, QrsRules rules
):
    """Give a row of onset, peak and end for each beat."""
    found = np.full((len(beats), 3), np.nan)
    cdef double[:, ::1] rows = found
    cdef Py_ssize_t beat, at, low, high, main, first, last, top_first, top_last
    cdef double floor, steepest
    for beat in range(beats.shape[0]):
        at = beats[beat]
        low = max(at - rules.reach_before, 1)
        high = min(at + rules.reach_after, slope.shape[0] - 2)
        if not low < at < high:
            continue
        top_first = _plateau_end(samples, at, low, -1, rules.plateau_share)
        top_last = _plateau_end(samples, at, high, 1, rules.plateau_share)
        if top_last - top_first < rules.narrowest_plateau:
            top_first = top_last = at
        low = max(top_first - rules.reach_before, 1)
        main = _strongest(slope, max(top_first - rules.core, low), min(top_last + rules.core, high))
        steepest = fabs(slope[main])
        if steepest == 0:
            continue
        floor = rules.noise_factor * noise[beat]
        first = _outermost_flank(
            slope, main, low, -1, rules.pause_before, floor + rules.share_before * steepest,
            top_first, top_last,
        )
        last = _outermost_flank(
            slope, main, high, 1, rules.pause_after, floor + rules.share_after * steepest,
            top_first, top_last,
        )
        rows[beat, 0] = _foot(slope, first, low, -1, rules.onset_level)
        rows[beat, 2] = _foot(slope, last, high, 1, rules.end_level)
        rows[beat, 1] = _r_peak(
            samples, <Py_ssize_t> rows[beat, 0] + 1, <Py_ssize_t> rows[beat, 2], rules.least_r
        )
    return found


cdef Py_ssize_t _list_flanks(
    Line slope, Py_ssize_t low, Py_ssize_t high, Py_ssize_t[::1] flanks
) noexcept:
    """Note the steepest point of each run of one sign, and count them."""
    cdef Py_ssize_t i, count = 1
    flanks[0] = low
    for i in range(low + 1, high + 1):
        if (slope[i] > 0) != (slope[i - 1] > 0):
            flanks[count] = i
            count += 1
        elif fabs(slope[i]) > fabs(slope[flanks[count - 1]]):
            flanks[count - 1] = i
    return count


cdef double _summit(Line slope, Py_ssize_t rise, Py_ssize_t fall, bint upright) noexcept:
    """Find the zero crossing between two flanks at which the wave stands tallest."""
    cdef Py_ssize_t i, best = rise
    cdef double height = 0, tallest = 0
    for i in range(rise + 1, fall):
        height += slope[i] if upright else -slope[i]
        if height > tallest:
            best, tallest = i, height
    return best


def find_waves(Line coarse, Line fine, const Py_ssize_t[:, ::1] windows, WaveRules rules):
    """Give a row of onset, peak, end and strength for the best pair of flanks in each window."""
    found = np.full((len(windows), 4), np.nan)
    cdef double[:, ::1] rows = found
    cdef Py_ssize_t[::1] flanks = np.empty(coarse.shape[0], dtype=np.intp)
    cdef Py_ssize_t beat, low, high, count, pair, best, first, last
    cdef double rise, fall, score, best_score, steepest
    for beat in range(windows.shape[0]):
        low = max(windows[beat, 0], 0)
        high = min(windows[beat, 1], coarse.shape[0] - 1)
        count = _list_flanks(coarse, low, high, flanks) if low < high else 0
        best, best_score = -1, 0
        for pair in range(count - 1):
            rise, fall = fabs(coarse[flanks[pair]]), fabs(coarse[flanks[pair + 1]])
            score = min(rise, fall) + rules.stronger_flank * max(rise, fall)
            score *= 1 - rules.late_penalty * (flanks[pair + 1] - low) / (high - low)
            if score > best_score:
                best, best_score = pair, score
        if best < 0:
            continue
        first, last = flanks[best], flanks[best + 1]
        rise, fall = fabs(coarse[first]), fabs(coarse[last])
        steepest = max(rise, fall)
        rows[beat, 1] = _summit(fine, first, last, coarse[first] > 0)
        rows[beat, 3] = (rise + fall) / 2
        # A biphasic wave has a third flank.
        if best > 0 and fabs(coarse[flanks[best - 1]]) > rules.phase_before * steepest:
            first = flanks[best - 1]
        if best + 2 < count and fabs(coarse[flanks[best + 2]]) > rules.phase_after * steepest:
            last = flanks[best + 2]
        low = max(low - rules.overhang, 0)
        high = min(high + rules.overhang, coarse.shape[0] - 1)
        rows[beat, 0] = _foot(coarse, first, low, -1, rules.onset_level)
        rows[beat, 2] = _foot(coarse, last, high, 1, rules.end_level)
    return found
