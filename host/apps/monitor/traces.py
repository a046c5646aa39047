"""The latest seconds of one channel's samples, placed in time."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Words
from ...link.timeline import Placed, Track

KEPT_S = 12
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


class Trace:
    """Forgets what is older than `KEPT_S`, but for the count and the length of its gaps."""

    def __init__(self) -> None:
        self.pieces: deque[Piece] = deque()
        self.gaps = 0
        self.lost_s = 0.0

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
                self.gaps += 1
                self.lost_s += start_s - before.end_s
        piece = Piece(start_s, fs_hz, placed.block.counts, placed.position > 0)
        self.pieces.append(piece)
        while self.pieces[0].end_s < start_s - KEPT_S:
            self.pieces.popleft()
        return piece


def lay_out(pieces: Sequence[Piece], start_s: float) -> Floats:
    """Give the first lane from `start_s` on, at the last piece's rate, with NaN in gaps."""
    parts: list[np.ndarray] = []
    end_s, fs_hz = start_s, pieces[-1].fs_hz
    for piece in pieces:
        if not (parts and piece.joined):
            parts.append(np.full(max(round((piece.start_s - end_s) * fs_hz), 0), np.nan))
        parts.append(piece.counts[0])
        end_s = piece.end_s
    return np.concatenate(parts)
