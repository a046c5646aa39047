"""Float twin of the interval kernel."""

from collections import deque

import numpy as np

from ..arrays import Floats
from ..firmware import events
from ..firmware.chains.with_hrv import REJECTED, RESTART
from ..words.beats import beat_positions

PLAUSIBLE_S = (0.2, 3)
SILENCE_S = 10
USUAL_SHARES = (0.75, 1.5)
RECENT_INTERVALS = 8


def beat_intervals(beats: Floats, fs_hz: int, stride: int) -> Floats:
    """Replace each beat word by its interval in 1/64 samples, or by REJECTED or RESTART."""
    positions, words = beat_positions(beats, stride)
    intervals = np.diff(positions, prepend=-np.inf)
    output = np.zeros(len(beats))
    recent: deque[float] = deque(maxlen=RECENT_INTERVALS)
    last_spoils = False
    for at, interval, word in zip(np.flatnonzero(beats), intervals, words, strict=True):
        seconds = interval / fs_hz
        share = interval * len(recent) / sum(recent) if recent else 1
        doubtful = bool(word & events.DOUBTFUL)
        early = seconds < PLAUSIBLE_S[0] or share < USUAL_SHARES[0]
        overdue = seconds > PLAUSIBLE_S[1] or share > USUAL_SHARES[1]
        rejected = last_spoils or doubtful or early or overdue
        output[at] = REJECTED if rejected else interval * events.AGE_STEPS
        last_spoils = doubtful or early
        if seconds >= SILENCE_S:
            output[at] = RESTART
            recent.clear()
        elif PLAUSIBLE_S[0] <= seconds <= PLAUSIBLE_S[1]:
            recent.append(interval)
    return output
