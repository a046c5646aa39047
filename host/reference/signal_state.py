"""Float twin of the signal state. Levels and scores are not rounded; times are whole samples."""

from collections import deque

import numpy as np

from ..arrays import Floats
from ..firmware import events
from ..firmware.events import CLIPPED, LEAD_OFF, NO_FINGER, NOISY, USABLE

_FRAME_GROUPS, _KEPT_GROUPS = 6, 32
_SATURATED_FRAMES, _STUCK_FRAMES, _FLAT_FRAMES, _LOUD_FRAMES = 3, 4, 8, 6
_SILENCE_S, _SLOWEST_INTERVAL_S, _OLDEST_S = 3, 2, 12
_BETWEEN_RAILS = (4096, 65535 - 4096)
_CLEAN, _WORST, _DOUBT, _STUMBLE = 16, 24, 4, 8
_NOISY_SCORE, _MOST_SCORE, _SCORE_PER_HEIGHT = 40, 46, 80
_DIM_PULSE = 12

# A state and the sample at which it began, or None for no news.
_Verdict = tuple[int, int] | None


class _Judge:
    def __init__(self, samples: Floats, is_ecg: int, fs_hz: int, dark: int, saturated: int) -> None:
        self.samples, self.is_ecg, self.fs_hz = samples, is_ecg, fs_hz
        self.dark, self.saturated = dark, saturated
        self.group = (fs_hz + 12) // 25
        self.frame = _FRAME_GROUPS * self.group
        self.state = USABLE
        self.stuck_run = self.flat_run = self.rail_run = self.loud = self.interval = 0
        self.dim_beats = 0
        self.score = self.height = self.tallest = self.baseline = 0.0
        self.last_beat = self.last_calm = self.last_fault = -1
        self.levels: deque[Floats] = deque(maxlen=3)

    def on_frame(self, now: int, end: int) -> _Verdict:
        frame = self.samples[end - self.frame : end]
        low, high = float(frame.min()), float(frame.max())
        self.tallest = max(self.tallest, high - low)
        step = 1 if high - low >= self.height / 2 else -1
        self.loud = min(max(self.loud + step, 0), _FLAT_FRAMES)
        inside = any(_BETWEEN_RAILS[0] <= level <= _BETWEEN_RAILS[1] for level in (low, high))
        self.rail_run = 0 if inside or not self.is_ecg else self.rail_run + 1
        fault, frames = self._fault(low, high)
        began = end - (frames + 1) * self.frame
        if not fault:
            began = max(self.last_beat, self.last_fault) - 1
            overdue = now - began - 1 > _SILENCE_S * self.fs_hz
            railed = self.rail_run >= _FLAT_FRAMES
            if self.loud < _LOUD_FRAMES or not (overdue or (railed and self.state == LEAD_OFF)):
                return None
            if not railed:
                self.dim_beats = 0
                return NOISY, began
        self.last_fault = end + self.frame
        self.score = self.tallest = 0
        return fault or LEAD_OFF, began

    def _fault(self, low: float, high: float) -> tuple[int, int]:
        """Name what the frame shows, and count the frames that have shown it."""
        stuck = low >= self.saturated
        if self.is_ecg:
            away = max(low - self.baseline, self.baseline - high)
            stuck = self.height > 0 and high - low <= self.height / 8 and away > 0.75 * self.height
        self.stuck_run = min(self.stuck_run + 1, _FLAT_FRAMES) * stuck
        self.flat_run = (self.flat_run + 1) * (low == high)
        if self.is_ecg and stuck and (low == high or self.stuck_run >= _STUCK_FRAMES):
            lasting = self.stuck_run >= _STUCK_FRAMES or self.state == LEAD_OFF
            return LEAD_OFF if lasting else CLIPPED, self.stuck_run
        dark = high < self.dark and self.dim_beats < _DIM_PULSE
        if not dark and self.dim_beats < _DIM_PULSE:
            self.dim_beats = 0
        if not self.is_ecg and (dark or self.stuck_run >= _SATURATED_FRAMES):
            return NO_FINGER if dark else CLIPPED, max(self.stuck_run, 1)
        if self.flat_run >= _FLAT_FRAMES:
            return LEAD_OFF if self.is_ecg else NO_FINGER, _FLAT_FRAMES
        return USABLE, 0

    def on_beat(self, now: int, word: int) -> _Verdict:
        time = now - min((word & events.AGE_MASK) // events.AGE_STEPS, _OLDEST_S * self.fs_hz)
        before = max(self.last_beat, self.last_fault)
        if self.state == NO_FINGER:
            self.dim_beats += 1 if word & events.DOUBTFUL else 2
        if time <= before:
            return None
        interval = min(time - before, _SILENCE_S * self.fs_hz)
        doubtful, was_calm = bool(word & events.DOUBTFUL), self.score == 0
        evidence = self._evidence(now, time, interval, doubtful)
        if doubtful and abs(interval - self.interval) > self.interval / 4 > 0:
            evidence = max(evidence, _STUMBLE)
        self.score = min(max(self.score + evidence, 0), _MOST_SCORE)
        unbroken = self.last_beat > self.last_fault and interval < _SILENCE_S * self.fs_hz
        self.interval = interval if unbroken else 0
        self.last_beat, self.loud = time, 0
        if self.score >= _NOISY_SCORE:
            return NOISY, max(self.last_calm, self.last_fault, time - _SILENCE_S * self.fs_hz) - 1
        if self.score == 0:
            self.last_calm = time
        elif self.state == NOISY and not was_calm:
            return None
        return USABLE, time - 1 if time - before > _SLOWEST_INTERVAL_S * self.fs_hz else before - 1

    def _evidence(self, now: int, time: int, interval: int, doubtful: bool) -> float:
        if self.is_ecg:
            evidence = min(self._mismatch(now, time) * _SCORE_PER_HEIGHT - _CLEAN, _WORST)
            if doubtful:
                return max(evidence, _DOUBT)
            return min(evidence, 0) if 5 * interval < 4 * self.interval else evidence
        return -_CLEAN if doubtful else -_MOST_SCORE

    def _mismatch(self, now: int, time: int) -> float:
        """Say, in QRS heights, how far the baseline before a beat is from the last three."""
        first = time // self.group - 8
        if (now + 1) // self.group - first > _KEPT_GROUPS:
            return 0
        if time - 9 * self.group < self.last_fault:
            return 0
        levels = self.samples[first * self.group :][: self.frame].reshape(3, -1).mean(axis=1)
        changes = [levels - earlier for earlier in self.levels if self.height]
        mismatch = min((np.ptp(each) + abs(each[-1]) / 4 for each in changes), default=0)
        self.levels.append(levels)
        self.baseline = levels[-1]
        if not self.height:
            self.height = self.tallest
        elif self.tallest:
            self.height += (min(self.tallest, 2 * self.height + 8) - self.height) / 8
        self.tallest = 0
        return float(mismatch / self.height) if self.height else 0


def signal_state(
    samples: Floats, beats: Floats, is_ecg: int, fs_hz: int, stride: int, dark: int, saturated: int
) -> Floats:
    """Give a state word at each change, at the rate of the beat words."""
    judge = _Judge(samples, is_ecg, fs_hz, dark, saturated)
    output = np.zeros(len(samples) // stride)
    quiet = np.flatnonzero(beats[: len(output)] == 0)
    frames_whole = (quiet + 1) * stride // judge.frame
    checks = quiet[np.diff(frames_whole, prepend=0) > 0]
    for place in np.union1d(checks, np.flatnonzero(beats[: len(output)])).tolist():
        now = (place + 1) * stride - 1
        if beats[place]:
            verdict = judge.on_beat(now, int(beats[place]))
        else:
            verdict = judge.on_frame(now, (now + 1) // judge.frame * judge.frame)
        if verdict and verdict[0] != judge.state:
            judge.state = verdict[0]
            age = min(now - verdict[1], _OLDEST_S * fs_hz)
            output[place] = events.PRESENT + (judge.state << events.STATE_SHIFT) + age
    return output
