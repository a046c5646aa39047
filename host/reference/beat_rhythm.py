"""Float twin of the rhythm features. Its queue never fills."""

import math
from collections import deque

import numpy as np

from ..arrays import Floats
from ..firmware import events
from .packets import CLASSES, FEATURES, RHYTHM_FEATURES, contrast

_SHORTEST_S, _RESTING_S, _LONGEST_S = 154 / 1024, 819 / 1024, 2.0
_SETTLED_S, _PATIENCE_S, _TOO_OLD_S = 26 / 64, 2.5, 5.0
_KEPT_FLAGS = events.PRESENT | events.DOUBTFUL | events.LATE | events.UNUSABLE


class _Rhythm:
    """Running means of the intervals and of their changes, in seconds."""

    def __init__(self, first_s: float) -> None:
        self.seen, self.jumped = 0, False
        self.short_mean = self.mean = self.long_mean = first_s
        self.change = self.jitter = first_s / 32
        self.novelty = first_s / 64
        self.recent = deque([first_s] * 4, maxlen=4)

    def describe(self, before: float, after: float) -> list[float]:
        mean, late = self.mean, before - self.short_mean
        nearest = min(abs(before - interval) for interval in self.recent)
        slack = 2 * self.jitter + mean / 32
        features = [
            contrast(before, self.long_mean, 384),
            contrast(before, mean, 384),
            contrast(before, self.short_mean, 384),
            contrast(after, mean, 384),
            contrast(self.recent[-1], mean, 384),
            contrast(slack + max(late, 0), slack - min(late, 0), 127),
            contrast(nearest, mean / 16, 127),
            contrast(mean, _RESTING_S, 256),
            contrast(self.change, mean / 8, 127),
            contrast(self.jitter, mean / 16, 127),
            contrast(self.novelty, mean / 32, 127),
            contrast(min(self.seen, 32), 6, 127),
        ]
        self._learn(before, nearest)
        return features

    def _learn(self, before: float, nearest: float) -> None:
        self.seen += 1
        count, change = self.seen + 1, abs(before - self.recent[-1])
        abrupt = change > self.recent[-1] / 6
        away = abs(before - self.long_mean) >= self.long_mean / 8
        self.jumped = away and (self.jumped or abrupt)
        gradual = not (self.jumped or abrupt)
        self.change += (change - self.change) / min(count, 16)
        self.jitter += min(change - self.jitter, self.jitter + self.mean / 128) / min(count, 16)
        self.novelty += (min(nearest, self.mean / 8) - self.novelty) / min(count, 16)
        self.short_mean += (before - self.short_mean) / min(count, 4)
        self.mean += (before - self.mean) / min(count, 12 if gradual else 32)
        self.long_mean += (before - self.long_mean) / min(count, 12 if gradual else 256)
        self.recent.append(before)


def beat_rhythm(samples: Floats, fs_hz: int, stride: int) -> Floats:
    """Turn beat words into packets of rhythm features."""
    step, second = events.AGE_STEPS * stride, events.AGE_STEPS * fs_hz
    arrivals = np.flatnonzero(samples)
    words = samples[arrivals].astype(np.int64)
    times = arrivals * step - (words & events.AGE_MASK)
    intervals_s = np.clip(np.diff(times) / second, _SHORTEST_S, _LONGEST_S).tolist()
    packets = np.zeros(len(samples) + FEATURES)
    rhythm, free = None, 0
    for k, (word, time) in enumerate(zip(words.tolist(), times.tolist(), strict=True)):
        following = arrivals[k + 1] if k + 1 < len(arrivals) else math.inf
        settled, overdue = (
            math.ceil((time + s * second) / step) for s in (_SETTLED_S, _PATIENCE_S)
        )
        at = int(max(free, arrivals[k], min(max(following, settled), overdue)))
        if at >= len(samples):
            break
        after = intervals_s[k] if following <= at else _LONGEST_S
        before = intervals_s[k - 1] if k else after if after < _LONGEST_S else _RESTING_S
        rhythm = rhythm or _Rhythm(before)
        features = rhythm.describe(before, after)
        age = at * step - time
        packets[at] = word & _KEPT_FLAGS | min(age, events.AGE_MASK)
        free = at + 1
        if age > _TOO_OLD_S * second or word & events.UNUSABLE:
            packets[at] += CLASSES << events.LABEL_SHIFT
        else:
            packets[free : free + RHYTHM_FEATURES] = features
            free += FEATURES
    return packets[: len(samples)]
