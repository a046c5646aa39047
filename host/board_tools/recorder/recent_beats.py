"""A channel's heart rate and quality over the last ten seconds."""

from collections import deque
from typing import Any

import numpy as np

from ...beats import Beats
from ...detection import detect_beats
from ...errors import InputError
from ...link.beat_log import BeatLog
from ...link.timeline import Placed, Track

_WINDOW_S = 10


class RecentBeats:
    """Takes the board's own beats, or finds them here for a board that reports none."""

    def __init__(self, signal: str, setup: dict[str, Any]) -> None:
        self._signal = signal
        self._log = BeatLog({**setup, "signal": signal}) if "detector" in setup else None
        self._samples: deque[float] = deque(maxlen=round(_WINDOW_S * setup["fs_hz"]))

    def add(self, placed: Placed) -> None:
        """Take the next block."""
        if self._log is not None:
            self._log.add(placed)
            return
        if placed.after_gap:
            self._samples.append(np.nan)
        self._samples.extend(placed.block.counts[0].tolist())

    def judge(self, track: Track) -> tuple[float | None, str, int]:
        """Give the rate in bpm, the quality in words, and how many intervals the rate is from."""
        try:
            beats, end_s = self._beats(track)
        except InputError:
            return None, "not judged", 0
        if (state := beats.state_at(end_s - 1 / track.fs_hz)) != "usable":
            return None, state, 0
        recent = beats.times_s > end_s - _WINDOW_S
        intervals_s = beats.intervals_s[recent[:-1]]
        intervals_s = intervals_s[intervals_s > 0]
        if not len(intervals_s):
            return None, "no beats", 0
        good = beats.good[recent & beats.usable]
        rate_bpm = 60 / float(np.median(intervals_s)) if good.any() else None
        return rate_bpm, f"{100 * good.mean():.0f} % good beats", len(intervals_s)

    def _beats(self, track: Track) -> tuple[Beats, float]:
        if self._log is not None:
            return self._log.beats(track), track.spans_s()[-1][1]
        samples = np.array(self._samples, dtype=float)
        return detect_beats(samples, track.fs_hz, self._signal), (len(samples) - 1) / track.fs_hz
