"""The serial cable between board and host."""

import numpy as np

from .clock import US_PER_S, Clock
from .timeline import Timeline

_HOST_BUFFER_BYTES = 4096  # as a Linux terminal's


class Line:
    """Takes the bytes that enter the cable now, and returns those that leave it."""

    def __init__(self, clock: Clock, timeline: Timeline, seed: int) -> None:
        self._clock = clock
        self._timeline = timeline
        self._random = np.random.default_rng([seed, 5])
        self._held = b""
        self._collected_us = 0

    @property
    def connected(self) -> bool:
        """False while the cable is pulled."""
        return self._timeline.active("pull-cable", self._clock.now_us) is None

    def to_board(self, data: bytes) -> bytes:
        """What the board receives."""
        return self._damaged(bytes(data)) if self.connected else b""

    def to_host(self, data: bytes) -> bytes:
        """What the host receives. Call it with no data to collect what a slow host left."""
        now_us = self._clock.now_us
        since_us, self._collected_us = self._collected_us, now_us
        if not self.connected:
            self._held = b""
            return b""
        waiting = self._held + self._damaged(bytes(data))
        taken = len(waiting)
        if slow := self._timeline.active("slow-host", now_us):
            bytes_per_us = slow.strength / US_PER_S
            taken = int(now_us * bytes_per_us) - int(max(since_us, slow.span_us[0]) * bytes_per_us)
        self._held = waiting[taken : taken + _HOST_BUFFER_BYTES]
        return waiting[:taken]

    def _damaged(self, data: bytes) -> bytes:
        for name in ("flip-bytes", "repeat-bytes", "drop-bytes"):
            if data and (fault := self._timeline.active(name, self._clock.now_us)):
                data = self._spoil(name, np.frombuffer(data, np.uint8), fault.strength).tobytes()
        return data

    def _spoil(self, name: str, values: np.ndarray, share: float) -> np.ndarray:
        hit = self._random.random(values.size) < share
        if name == "flip-bytes":
            return values ^ (hit << self._random.integers(8, size=values.size)).astype(np.uint8)
        return np.repeat(values, 1 + hit if name == "repeat-bytes" else 1 - hit)
