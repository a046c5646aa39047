"""Run the board's state kernel beside a detector."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats, Words
from ..firmware import events
from ..fixedpoint.signal_state import SignalState
from ..words.state import Change, state_changes
from .lanes import LANE_RANGES, Scale

# With no finger, the light is under this share of a finger's, or of a converter's range.
_DARK_OF_FINGER = 1 / 16
_DARK_OF_RANGE = 1 / 64
# Raw light swings by less than this share of its level; a filtered pulse swings by all of it.
_LARGEST_RAW_SWING = 0.2
_MOST_WINDOWS = 128
# A detector that sees the whole signal is taken to report each beat after this long.
_REPORT_DELAY_S = 0.3


class StateWatch:
    """Follows one stretch without gaps. `dark` is the lane's word below which no finger lies."""

    def __init__(self, signal: str, rate_hz: int, stride: int, dark: int) -> None:
        self.kernel = SignalState(signal == "ecg", rate_hz, stride, dark, LANE_RANGES[signal][1])
        self._rate_hz, self._stride = rate_hz, stride
        self._outputs = self._last_word = 0
        self._usable = True

    def push(self, words: Words, beat_words: Words) -> list[Change]:
        """Take samples, which are overwritten, and the detector's output for them."""
        self._last_word = int(words[-1])
        count = self.kernel.process(words, beat_words)
        self._outputs += count
        return state_changes(words[:count], self._stride, self._outputs - count)

    def catch_up(self, length: int, last_word: int) -> None:
        """Note that the caller has run `kernel` itself, over `length` samples in all."""
        self._outputs, self._last_word = length // self._stride, last_word

    def push_whole(self, words: Words, positions: Floats) -> list[Change]:
        """Take a whole stretch, and the beats of a detector that gives no words."""
        beat_words = np.zeros(len(words) // self._stride, dtype=np.int32)
        places = (positions + _REPORT_DELAY_S * self._rate_hz).astype(np.intp) // self._stride
        inside = places < len(beat_words)
        beat_words[places[inside]] = self._beat_words(places[inside], positions[inside])
        last = positions[~inside]
        return self.push(words, beat_words) + self.push_last(last, np.ones(len(last), dtype=bool))

    def push_last(self, positions: Floats, good: Flags) -> list[Change]:
        """Take the beats that came out after the last sample. They may still end a silence."""
        if not len(positions):
            return []
        beat_words = self._beat_words(self._outputs + np.arange(len(positions)), positions)
        beat_words[~good] |= events.DOUBTFUL
        held = np.full(len(positions) * self._stride, self._last_word, dtype=np.int32)
        return self.push(held, beat_words)

    def usable_when(self, reported_at: Floats, changes: list[Change]) -> Flags:
        """Say what the state was at each report of a beat, given the changes since last asked."""
        if not changes:
            return np.full(len(reported_at), self._usable)
        usable = [self._usable, *(change.state == "usable" for change in changes)]
        self._usable = usable[-1]
        known = np.searchsorted([change.known_at for change in changes], reported_at, side="right")
        return np.array(usable)[known]

    def _beat_words(self, places: NDArray, positions: Floats) -> Words:
        ages = ((places + 1) * self._stride - 1 - positions) * events.AGE_STEPS
        return events.PRESENT + np.clip(ages, 0, events.AGE_MASK).astype(np.int32)


def dark_word(samples: NDArray, fs_hz: float, scale: Scale) -> int:
    """Give the lane's word below which raw light has no finger on it, or 0 for other signals."""
    if scale.signal != "ppg" or scale.flip or scale.high <= 0:
        return 0
    least = float(np.fmin.reduce(samples))
    if not abs(least) < _DARK_OF_FINGER * scale.high:
        return 0
    length = min(round(fs_hz), len(samples))
    seconds = samples[: len(samples) // length * length].reshape(-1, length)
    seconds = seconds[:: 1 + len(seconds) // _MOST_WINDOWS].astype(np.float64)
    with np.errstate(invalid="ignore"):
        highs, swings = seconds.max(axis=1), np.ptp(seconds, axis=1)
    moving = np.isfinite(swings) & (swings > 0)
    if not moving.any():
        return 0
    level = float(np.quantile(highs[moving], 0.9, method="lower"))
    lit = moving & (highs >= level / 2)
    if not least < _DARK_OF_FINGER * level or np.median(swings[lit]) > _LARGEST_RAW_SWING * level:
        return 0
    return _word_above(_DARK_OF_FINGER * level, scale)


def dark_word_of_range(scale: Scale) -> int:
    """Do the same from a converter's range alone, which for raw light starts at zero."""
    is_light = scale.signal == "ppg" and not scale.flip and scale.low == 0
    return _word_above(_DARK_OF_RANGE * scale.high, scale) if is_light else 0


def _word_above(level: float, scale: Scale) -> int:
    return int(scale.words(np.array([level]))[0]) + 1
