"""Keep a stream of bare four-byte frames aligned, with nothing to go by but its smoothness.

A frame is red low, red high, IR low, IR high. One or three bytes out, low bytes land in the high
places and the signal turns to noise. Two bytes out, red and IR change places.
"""

import numpy as np

FRAME_BYTES = 4
_LOOK_AHEAD = 48
# A damaged frame can pass for a smooth one, so the last ones wait for their successors.
_HELD_BACK = 2
_SMALLEST_JUMP = 96
_JUMP_IN_STEPS = 10
_CLEARLY_SMOOTHER = 4


def _frames(data: bytes | bytearray, offset: int = 0) -> np.ndarray:
    count = (len(data) - offset) // FRAME_BYTES
    words = np.frombuffer(bytes(data[offset : offset + count * FRAME_BYTES]), "<u2")
    return words.reshape(-1, 2).astype(np.int32)


def _roughness(frames: np.ndarray) -> float:
    return float(np.abs(np.diff(frames, axis=0)).mean())


def looks_like_frames(data: bytes) -> bool:
    """Say whether some alignment of the bytes is a smooth signal, as noise never is."""
    enough = len(data) > FRAME_BYTES * _LOOK_AHEAD
    return enough and min(_roughness(_frames(data, offset)) for offset in (0, 1)) < 1000


class Aligner:
    """Gives runs of red and IR rows, with None between them where the alignment was mended."""

    def __init__(self) -> None:
        self._pending = bytearray()
        self._last: np.ndarray | None = None
        self._largest_step = float(_SMALLEST_JUMP)
        self._trusted = 0
        self.mended = 0

    @property
    def waiting(self) -> int:
        """Count the frames that have arrived and are not yet given."""
        return len(self._pending) // FRAME_BYTES

    def restart(self) -> None:
        """Expect a frame's first byte next, after a stop and a start."""
        self._pending.clear()
        self._last = None
        self._trusted = 0

    def feed(self, data: bytes) -> list[np.ndarray | None]:
        """Take bytes and give what is now certain."""
        self._pending += data
        given: list[np.ndarray | None] = []
        while len(frames := _frames(self._pending)) > _HELD_BACK:
            jump = self._first_jump(frames)
            sure = (len(frames) if jump is None else jump) - _HELD_BACK
            if sure > 0:
                given.append(self._take(frames[:sure]))
            elif jump is None or len(frames) <= jump + _LOOK_AHEAD + 2:
                break
            elif self._realign(jump):
                given.append(None)
        return given

    def _first_jump(self, frames: np.ndarray) -> int | None:
        if self._last is None and not self._trusted:
            return 0
        before = frames[:1] if self._last is None else self._last[None]
        jumps = np.abs(np.diff(frames, axis=0, prepend=before)).max(axis=1) > self._largest_step
        jumps[: self._trusted] = False
        return int(jumps.argmax()) if jumps.any() else None

    def _take(self, frames: np.ndarray) -> np.ndarray:
        del self._pending[: FRAME_BYTES * len(frames)]
        self._trusted = max(self._trusted - len(frames), 0)
        self._last = frames[-1]
        return frames

    def _realign(self, jump: int) -> bool:
        """Judge a jump by what follows it. Return whether bytes were dropped."""
        after = FRAME_BYTES * (jump + 1)
        views = [_frames(self._pending, after + k)[:_LOOK_AHEAD] for k in range(FRAME_BYTES)]
        rough = [_roughness(view) for view in views]
        away = [0 if self._last is None else np.abs(view[0] - self._last).max() for view in views]
        continues = 4 * self._largest_step
        if _CLEARLY_SMOOTHER * rough[1] < rough[0]:
            offset = 1 if away[1] <= away[3] else 3
        else:
            offset = min((0, 2, 1, 3), key=lambda k: away[k])
            # A finger can make a true jump: move only to where the old levels plainly go on.
            if away[offset] > continues or _CLEARLY_SMOOTHER * away[offset] >= away[0]:
                offset = 0
        self._largest_step = max(_SMALLEST_JUMP, _JUMP_IN_STEPS * rough[offset])
        if offset:
            del self._pending[: after + offset]
            self.mended += 1
        self._trusted = 1 if offset else jump + 2
        return bool(offset)
