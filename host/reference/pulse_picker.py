"""Float twin of the pulse picker. Times are in slope samples."""

from collections import deque
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from ..arrays import Floats
from ..firmware import events

_QUEUE = 12
_NO_LEVEL = 2.0**26
_CLEAR_VOTES = 3
_VOTES_TO_LEARN = 5
_MOST_DOUBT = 4


def pulse_picker(
    slopes: Floats, side: Floats, rate_hz: int, smoothing: int, factor: int, delay: int
) -> Floats:
    """Give 0, or a beat word that dates a systolic peak."""
    shift = 4 if rate_hz < 40 else 5
    faint = (32 * smoothing >> shift) + 1
    clear = (5 * rate_hz * smoothing >> shift) + 1
    bends = np.abs(np.diff(side, 2, prepend=[0.0, 0.0]))
    roughness = accumulate(bends.tolist(), lambda held, bend: held * (1 - 2.0**-shift) + bend)

    picker = _Picker(rate_hz, faint, clear)
    words = np.zeros(len(slopes))
    for now, (slope, rough) in enumerate(zip(slopes.tolist(), roughness, strict=True)):
        if beat := picker.step(now, slope, (rough + 1) / 64):
            flags, peak_time = beat
            words[now] = flags + max((now - peak_time) * events.AGE_STEPS * factor + delay, 0)
    return words


def _steady(strength: float, usual: float, gap: float, last_gap: float) -> bool:
    return abs(strength - usual) < usual / 3 and abs(gap - last_gap) < gap / 6


@dataclass
class _Upstroke:
    time: float
    steepest: float
    lowest: float

    @property
    def strength(self) -> float:
        return self.steepest + min(-self.lowest, self.steepest / 2)


@dataclass
class _Track:
    """A run of upstrokes: the beats, or their rival."""

    strength: float
    time: float
    gap: float = 0.0


class _Picker:
    def __init__(self, second: int, faint: int, clear: int) -> None:
        self.second, self.faint, self.clear = second, faint, clear
        self.now = self.trusted_time = -1
        self.recent = (0.0, 0.0)
        self.upstroke: _Upstroke | None = None
        self.queue: deque[_Upstroke] = deque(maxlen=_QUEUE)
        self.beats = _Track(_NO_LEVEL, -np.inf)
        self.rival = _Track(0.0, -1.0)
        self.pending = self.votes = self.doubt = 0
        self.noise = self.trough = self.crest = self.mean_crest = 0.0
        self.mean_gap = second / 2

    def step(self, now: int, slope: float, noise: float) -> tuple[int, float] | None:
        """Take a sample, and give the flags and time of the next beat, if one is pending."""
        self.now, self.noise = now, noise
        if self.age(self.trusted_time) == 8 * self.second:
            self.beats.strength = _NO_LEVEL
        self.follow(slope)
        if not self.pending:
            self.trough = min(self.trough, slope)
        while self.pending:
            self.pending -= 1
            upstroke = self.queue[-1 - self.pending]
            if flags := self.judge(upstroke):
                return flags, upstroke.time + self.mean_crest
        return None

    def age(self, time: float) -> float:
        return min(self.now - time, 8 * self.second)

    def follow(self, slope: float) -> None:
        earlier, previous = self.recent
        self.recent = (previous, slope)
        steepest = self.upstroke.steepest if self.upstroke else 0.0
        if previous >= earlier and previous > max(slope, steepest):
            vertex = 0.5 + (previous - slope) / (2 * previous - earlier - slope)
            self.upstroke = _Upstroke(self.now - vertex, previous, previous)
        if not (upstroke := self.upstroke):
            return
        age, knee = self.age(upstroke.time), upstroke.steepest * 11 / 64
        if upstroke.lowest > max(slope, knee):
            self.crest = age - max(knee - slope, 0) / (previous - slope)
        upstroke.lowest = min(upstroke.lowest, slope)
        if age >= self.second / 2 or (age > self.mean_gap * 3 / 8 and age != self.crest):
            self.upstroke = None
            self.enqueue(upstroke)

    def enqueue(self, upstroke: _Upstroke) -> None:
        if upstroke.strength >= self.faint * self.noise:
            self.queue.append(upstroke)
            self.pending += 1
            if self.age(self.beats.time) - self.age(upstroke.time) > self.second / 2:
                self.learn(upstroke)

    def learn(self, upstroke: _Upstroke) -> None:
        rival, strength = self.rival, upstroke.strength
        gap = self.age(rival.time) - self.age(upstroke.time)
        if strength > 2 * rival.strength or gap > 3 * self.second:
            rival.strength = self.votes = 0
        elif strength <= rival.strength / 2:
            return
        if strength >= self.clear * self.noise:
            self.votes += _CLEAR_VOTES
            self.rival = _Track(max(rival.strength, strength), upstroke.time, gap)
        else:
            self.votes = self.votes + 1 if _steady(strength, rival.strength, gap, rival.gap) else 0
            self.rival = _Track(strength, upstroke.time, gap)
        overdue = self.age(self.trusted_time) > 1.5 * self.second
        if self.votes >= _VOTES_TO_LEARN and overdue and strength <= self.beats.strength / 4:
            self.beats.strength = self.rival.strength
            self.beats.time = self.now - self.age(self.beats.time) + self.second / 2
            self.mean_crest, self.mean_gap = self.crest, self.second / 2
            self.trusted_time = self.now
            self.pending = len(self.queue)
            self.trough /= 2

    def judge(self, upstroke: _Upstroke) -> int:
        level, strength = self.beats.strength, upstroke.strength
        gap = self.age(self.beats.time) - self.age(upstroke.time)
        sixteenths = 9 if gap < self.second * 13 / 32 else 7 if gap < self.second / 2 else 4
        if gap <= 0 or strength <= level * sixteenths / 16:
            return 0
        self.accept(strength, gap)
        jolt = strength > 4 * level
        level = level * 2.5 if jolt else level + (strength - level) / 4
        self.beats = _Track(level, upstroke.time, gap)
        if not self.pending:
            self.trough = 0.0
        flags = events.DOUBTFUL * (self.doubt > 0) + events.LATE * (self.pending > 0)
        return 0 if jolt else events.PRESENT + flags

    def accept(self, strength: float, gap: float) -> None:
        steady = _steady(strength, self.beats.strength, gap, self.beats.gap)
        clear = strength >= self.clear * self.noise
        if steady or clear:
            self.trusted_time = self.now
        if steady or (clear and strength > -2 * self.trough):
            self.doubt = max(self.doubt - 1, 0)
        else:
            self.doubt = min(self.doubt + 2, _MOST_DOUBT)
        self.rival.strength = self.votes = 0
        self.mean_gap += (min(max(gap, self.second / 2), self.second) - self.mean_gap) / 4
        self.mean_crest += (self.crest - self.mean_crest) / 8
