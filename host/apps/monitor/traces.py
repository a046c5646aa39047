"""The latest seconds of one channel's samples, placed in time."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Words
from ...link.timeline import Placed, Track

KEPT_S = 12
# Samples come in blocks and a sensor takes a moment to start, so a shorter wait is no loss.
SILENCE_S = 1.5
# Pieces follow each other evenly, and lean this much towards their clock stamps.
_PULL = 0.05
_LARGEST_PULL_SAMPLES = 0.25


@dataclass(frozen=True, eq=False)
class Piece:
    """Consecutive samples, one row a lane."""

    start_s: float
    fs_hz: float
    counts: Words
    joined: bool
    """False for the first piece, and after a gap."""

    @property
    def end_s(self) -> float:
        """Give the time of the sample that would follow."""
        return self.start_s + self.counts.shape[1] / self.fs_hz


class Tally:
    """Adds up what one channel gave and what it lost: in gaps, at the start and up to now."""

    def __init__(self) -> None:
        self.held_s = 0.0
        self._first_s = self._end_s = math.nan
        self._gaps, self._gaps_s = 0, 0.0

    def add(self, piece: Piece) -> None:
        """Take the next samples."""
        if not self.held_s:
            self._first_s = piece.start_s
        elif not piece.joined:
            self._gaps += 1
            self._gaps_s += piece.start_s - self._end_s
        self.held_s += piece.end_s - piece.start_s
        self._end_s = piece.end_s

    def is_silent(self, start_s: float, now_s: float) -> bool:
        """Say whether samples are overdue, in a stream that began at `start_s`."""
        return now_s - (self._end_s if self.held_s else start_s) > SILENCE_S

    def losses(self, start_s: float, now_s: float) -> tuple[int, float]:
        """Give the number of gaps between these times, and their length."""
        ends_s = (
            [self._first_s - start_s, now_s - self._end_s] if self.held_s else [now_s - start_s]
        )
        missing_s = [length_s for length_s in ends_s if length_s > SILENCE_S]
        return self._gaps + len(missing_s), self._gaps_s + sum(missing_s)


class Trace:
    """Forgets what is older than `KEPT_S`."""

    def __init__(self) -> None:
        self.pieces: deque[Piece] = deque()

    def add(self, placed: Placed, track: Track) -> Piece:
        """Take the next block."""
        fs_hz, run = track.fs_hz, track.runs[-1]
        before = self.pieces[-1] if self.pieces else None
        if before and placed.position:
            stamped_s = run.last_time_s - (len(placed.block) - 1) / fs_hz
            limit_s = _LARGEST_PULL_SAMPLES / fs_hz
            pull_s = min(max(_PULL * (stamped_s - before.end_s), -limit_s), limit_s)
            start_s = before.end_s + (pull_s if run.stamps else 0)
        else:
            start_s = run.start_s(fs_hz)
            if before:
                start_s = max(start_s, before.end_s + 1 / fs_hz)
        piece = Piece(start_s, fs_hz, placed.block.counts, placed.position > 0)
        self.pieces.append(piece)
        while self.pieces[0].end_s < start_s - KEPT_S:
            self.pieces.popleft()
        return piece


def lay_out(pieces: Sequence[Piece], start_s: float, row: int = 0) -> Floats:
    """Give one lane from `start_s` on, at the last piece's rate, with NaN in gaps."""
    parts: list[np.ndarray] = []
    end_s, fs_hz = start_s, pieces[-1].fs_hz
    for piece in pieces:
        if not (parts and piece.joined):
            parts.append(np.full(max(round((piece.start_s - end_s) * fs_hz), 0), np.nan))
        parts.append(piece.counts[row])
        end_s = piece.end_s
    return np.concatenate(parts)
