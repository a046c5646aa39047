"""Float twin of the pulse tracker. Times are in slope samples."""

import math
import re
from collections import deque
from dataclasses import dataclass
from importlib.resources import files
from types import SimpleNamespace

import numpy as np

from .. import firmware
from ..arrays import Floats
from ..firmware import events

# The twin measures rounding, so it reads the kernel's own numbers.
_SOURCE = (files(firmware) / "kernels" / "pulse_tracker.py").read_text("utf-8")
_K = SimpleNamespace(
    **{name: int(value) for name, value in re.findall(r"(?m)^_(\w+) = const\((-?\d+)\)", _SOURCE)}
)
_MOST_SLOPE = 2**22 - 1


def pulse_tracker(
    slopes: Floats, side: Floats, rate_hz: int, noise_gain: int, factor: int, delay: int
) -> Floats:
    """Give 0, or a beat word that dates a systolic peak."""
    tracker = _Tracker(rate_hz, noise_gain)
    rises = 2 * np.diff(slopes, prepend=0.0)
    bends = np.abs(np.diff(side, 2, prepend=[0.0, 0.0]))
    moving = (bends != 0) | (side != 0)
    bends = bends[np.maximum.accumulate(moving * np.arange(len(side)))]
    words = np.zeros(len(slopes))
    for now, (rise, bend) in enumerate(zip(rises.tolist(), bends.tolist(), strict=True)):
        if beat := tracker.step(now, rise, bend):
            flags, peak_time = beat
            words[now] = flags + max((now - peak_time) * events.AGE_STEPS * factor + delay, 0)
    return words


def _clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


def _log(value: float) -> float:
    fraction, exponent = math.frexp(_clamp(value + 1, 1, 2**25))
    return 16 * (exponent + 2 * fraction - 2)


@dataclass
class _Upstroke:
    time: float
    steepest: float
    lowest: float
    crest: float = 0.0


@dataclass
class _Track:
    """The cheapest track that ends in one upstroke. Its beats are numbered as the upstrokes are."""

    time: float
    level: float
    cost: float
    beats: tuple[int, ...]
    period: float = 0.0
    evidence: float = 0.0
    good: bool = False


@dataclass
class _Link:
    cost: float
    track: _Track | None = None
    step: float = 0.0
    jitter: float = 0.0
    match: float = 0.0


class _Tracker:
    def __init__(self, second: int, noise_gain: int) -> None:
        self.second, self.stride = second, (second + 12) // 25
        self.rough_samples = 16 if second < 40 else 32
        self.noise_gain = noise_gain - 16 * math.log2(self.rough_samples / 2)
        self.roughness = self.passed = self.trough = self.mean_crest = 0.0
        self.disturbance = self.faintness = self.alternation = 0.0
        self.strengths = (0.0, 0.0)
        self.recent = (0.0, 0.0)
        self.signs, self.matches = np.zeros(_K.LAGS), np.zeros(_K.LAGS)
        self.upstroke: _Upstroke | None = None
        self.tracks: deque[_Track] = deque(maxlen=_K.QUEUE)
        self.pending: list[_Track] = []
        self.upstrokes = 0
        self.reported_time, self.period = -math.inf, second * _K.FIRST_PERIOD_64THS_S / 64
        self.adapt()

    def step(self, now: int, rise: float, bend: float) -> tuple[int, float] | None:
        """Take a sample, and give the flags and time of a beat whose time has come."""
        self.roughness += bend - self.roughness / self.rough_samples
        self.passed = _clamp(self.passed * (1 - self.leak) + rise, -_MOST_SLOPE, _MOST_SLOPE)
        slope = self.recent[1] + (self.passed - self.recent[1]) / (1 + self.lag)
        if (now + 1) % self.stride == 0:
            sign = 1 if slope > 0 else -1
            self.matches += (64 * sign * self.signs - self.matches) / 256
            self.signs[1:], self.signs[0] = self.signs[:-1], sign
        self.follow(now, slope)
        return self.report(now)

    def follow(self, now: int, slope: float) -> None:
        earlier, previous = self.recent
        self.recent = (previous, slope)
        # The integers cannot hold a slope below one count.
        steepest = self.upstroke.steepest if self.upstroke else 1.0
        if previous >= earlier and previous > max(slope, steepest):
            vertex = 0.5 + (previous - slope) / (2 * previous - earlier - slope)
            delay = self.lag * _K.LAG_DELAY_16THS / 16
            self.upstroke = _Upstroke(now - vertex - delay, previous, previous)
        if not (upstroke := self.upstroke):
            self.trough = min(self.trough, slope)
            return
        age = now - upstroke.time
        if upstroke.lowest > max(slope, 0):
            upstroke.crest = age + min(slope, 0) / (previous - slope)
        upstroke.lowest = min(upstroke.lowest, slope)
        if age >= self.second / 2 or (age > self.wait and upstroke.lowest <= 0):
            self.upstroke = None
            self.weigh(upstroke)

    def weigh(self, upstroke: _Upstroke) -> None:
        time, steepest, lowest = upstroke.time, upstroke.steepest, upstroke.lowest
        strength = _log(steepest + min(-lowest, steepest) * _K.FALL_16THS / 16)
        clarity = strength - _log(self.roughness) - self.noise_gain
        clarity += self.lag * 64 * _K.LAG_CLARITY / (5 * self.second)
        symmetry = max(_log(-self.trough) - _log(steepest) + _K.SYMMETRY_WITHIN, 0)
        self.trough = min(self.trough, lowest)
        if clarity < _K.LEAST_CLARITY:
            return
        shortfall = _clamp(_K.FAINT_BELOW - clarity, 0, _K.MOST_SURPRISE)
        self.faintness += (shortfall - self.faintness) / 8
        link, rival = self.compare(time, strength)
        new = self.extend(link, _Track(time, strength, link.cost, (self.upstrokes,)), clarity)
        if rival:
            surprise = (strength - rival.level + _K.PASSED_WITHIN) * _K.PASSED_16THS
        else:
            surprise = abs(link.step) * _K.UNEVEN_16THS + symmetry * _K.SYMMETRY_16THS
            self.count_alternation(strength)
            self.period, self.trough = new.period or self.period, lowest
            crest = _clamp(
                upstroke.crest - self.lag * 7 / 8, 0, self.second * _K.CREST_64THS_S / 64
            )
            fresh = time - self.reported_time > 3 * self.second
            self.mean_crest += (crest - self.mean_crest) / (1 if fresh else 8)
        self.disturbance += (_clamp(surprise / 16, 0, _K.MOST_SURPRISE) - self.disturbance) / 16
        new.good = self.doubt(link, clarity, symmetry) < 16 * _K.DOUBT_LIMIT

        best = rival or new
        enough = best.evidence >= min(_K.FIRST_BAR + _K.BAR_STEP * self.upstrokes, _K.BAR)
        beats = best.beats if enough else ()
        self.pending = [track for track in self.tracks if track.beats[-1] in beats]
        self.upstrokes += 1
        self.adapt()

    def compare(self, time: float, strength: float) -> tuple[_Link, _Track | None]:
        """Give the cheapest link into an upstroke, and any track that is cheaper without it."""
        best, rival, rival_cost = _Link(_K.NEW_TRACK), None, math.inf
        dicrotic_gap = min(self.period, self.second * _K.DICROTIC_64THS_S / 64)
        for track in reversed(self.tracks):
            gap, step = time - track.time, strength - track.level
            if gap > 3 * self.second:
                track.cost = math.inf
                continue
            if gap >= self.second / 4:
                link = self.link(track, gap, step)
                link.cost += _K.DICROTIC_COST * (gap < dicrotic_gap and step < -_K.DICROTIC_WEAKER)
                best = link if link.cost < best.cost else best
            within = _K.SKIP_DICROTIC_WITHIN if gap < dicrotic_gap else _K.SKIP_WITHIN
            track.cost += max(step + within, 0) * _K.SKIP_16THS / 16
            cost = track.cost - _K.WAITING_CREDIT * (not 0 < track.period < gap * 8 / 9)
            if cost < rival_cost:
                rival, rival_cost = track, cost
        return best, rival if rival_cost < best.cost else None

    def link(self, track: _Track, gap: float, step: float) -> _Link:
        jitter = _K.FIRST_JITTER
        if track.period:
            change = abs(gap - track.period) / (gap + track.period)
            jitter = min(change * _K.JITTER_SCALE, _K.MOST_JITTER)
        match = float(np.interp(gap / self.stride - 1, range(_K.LAGS), self.matches, right=0))
        rhythm = self.disturbance + self.faintness * _K.FAINT_RHYTHM_16THS / 16
        rhythm = min(rhythm + _K.CALM_RHYTHM, _K.MOST_RHYTHM) / 32
        cost = track.cost - _K.BEAT_REWARD + abs(step) * _K.STRENGTH_16THS / 16
        cost += (jitter + _K.UNMATCHED - match * _K.MATCH_16THS / 16) * rhythm
        if step < -_K.ALTERNATE_BY:
            cost += 8 * max(self.alternation - _K.ALTERNATION_ALLOWED, 0)
        return _Link(cost, track, step, jitter, match)

    def extend(self, link: _Link, new: _Track, clarity: float) -> _Track:
        old, evidence = link.track, clarity - _K.NOISE_CLARITY
        if old and link.step < (_K.JOLT if old.period else _K.FIRST_JOLT):
            new.level = max(new.level, old.level - _K.MOST_LEVEL_DROP)
            share = _K.PERIOD_16THS / 16 if old.period else 1
            new.period = old.period + (new.time - old.time - old.period) * share
            evidence += link.match * _K.MATCH_EVIDENCE_64THS / 64
            evidence -= link.jitter * _K.JITTER_EVIDENCE_16THS / 16
            new.evidence = old.evidence
            if old.evidence:
                new.beats = old.beats[-_K.QUEUE :] + new.beats
        evidence = min(evidence, _K.MOST_FROM_A_BEAT)
        new.evidence = _clamp(new.evidence + evidence, 0, _K.MOST_EVIDENCE)
        self.tracks.append(new)
        least = min(track.cost for track in self.tracks)
        for track in self.tracks:
            track.cost -= least
        return new

    def doubt(self, link: _Link, clarity: float, symmetry: float) -> float:
        per_jitter = _K.JITTER_DOUBT + self.disturbance * _K.DISTURBED_JITTER_DOUBT_16THS / 16
        return (
            link.jitter * per_jitter
            + self.disturbance * _K.DISTURBANCE_DOUBT
            + abs(link.step) * _K.UNEVEN_DOUBT
            + symmetry * _K.SYMMETRY_DOUBT
            + max(_K.CLEAR - clarity, 0) * _K.FAINT_DOUBT
            - link.match * _K.MATCH_TRUST
        )

    def count_alternation(self, strength: float) -> None:
        before, last = self.strengths
        self.strengths = (last, strength)
        unlike = abs(strength - last) > _K.ALTERNATE_BY
        alternates = unlike and abs(strength - before) <= _K.ALTERNATE_WITHIN
        change = _K.ALTERNATION_RISE if alternates else -_K.ALTERNATION_FALL
        self.alternation = _clamp(self.alternation + change, 0, _K.MOST_ALTERNATION)

    def adapt(self) -> None:
        step = self.second / 64
        wait = self.period * _K.WAIT_64THS / 64
        self.wait = _clamp(wait, step * _K.LEAST_WAIT_64THS_S, step * _K.MOST_WAIT_64THS_S)
        leak = _K.LEAST_LEAK + (self.disturbance - _K.LEAK_FROM) * _K.LEAK_16THS / 16
        self.leak = _clamp(leak, _K.LEAST_LEAK, _K.MOST_LEAK) / 256 * 50 / self.second
        unclear = self.disturbance + self.faintness * _K.FAINT_LAG_16THS / 16
        self.lag = _clamp(unclear - _K.LAG_FROM, 0, _K.MOST_LAG) * self.period / 256

    def report(self, now: int) -> tuple[int, float] | None:
        while self.pending:
            track = self.pending[0]
            age = now - track.time
            due = track.time - self.reported_time >= self.second / 4 and age < 5 * self.second
            if due and not track.good and age < self.second * _K.HOLD_64THS_S / 64:
                return None
            del self.pending[0]
            if due:
                self.reported_time = track.time
                late = age > self.second / 2 + 1
                flags = events.DOUBTFUL * (not track.good) + events.LATE * late
                return events.PRESENT + flags, track.time + self.mean_crest
        return None
