"""Float twin of the beat clock."""

from ..arrays import Floats
from ..firmware import events
from ..firmware.chains import timing_default as lane

TURN_US = 1 << lane.TAG_SHIFT
DOUBTFUL_TIME = 1 << 29
_CORNERS = 17


class _Envelope:
    """The lower convex hull of clock readings, as corners of (sample count, microseconds)."""

    def __init__(self, fs_hz: int, now_us: float) -> None:
        self.fs_hz = fs_hz
        self.corners = [(0.0, now_us)]

    def _period_us(self, edge: int) -> float:
        (start, start_us), (end, end_us) = self.corners[edge : edge + 2]
        return (end_us - start_us) / (end - start)

    def extend(self, samples: int, now_us: float) -> bool:
        """Add a reading, unless it is too late to belong with the others."""
        last, last_us = self.corners[-1]
        step_us = (now_us - last_us) % TURN_US
        if step_us >= 2**21 or last_us - self.corners[0][1] >= 2**25:
            return False
        self.corners = [*self.corners[1 - _CORNERS :], (last + samples, last_us + step_us)]
        while (top := len(self.corners) - 2) and self._period_us(top - 1) >= self._period_us(top):
            del self.corners[top]
        if last + samples - self.corners[0][0] > 16 * self.fs_hz:
            self._forget_before(last + samples - 12 * self.fs_hz)
        return True

    def _forget_before(self, count: float) -> None:
        while self.corners[1][0] <= count:
            del self.corners[0]
        end, end_us = self.corners[1]
        self.corners[0] = (count, end_us - (end - count) * self._period_us(0))

    def time_us(self, age: float) -> tuple[float, bool]:
        """Give the time of the instant `age` samples before the last, and whether it is sure."""
        first, (last, last_us) = self.corners[0][0], self.corners[-1]
        nominal_us = 1e6 / self.fs_hz
        if last > first:
            edge = sum(2 * count <= first + last for count, _ in self.corners) - 1
            period_us = self._period_us(edge)
            if abs(period_us - nominal_us) <= nominal_us / 8:
                start, start_us = self.corners[edge]
                settled = last - first >= max(150, 3 * self.fs_hz // 2)
                return start_us + (last - age - start) * period_us, settled
        return last_us - age * nominal_us, False


def beat_clock(samples: Floats, channel: int, fs_hz: int) -> Floats:
    """Replace the ages of one channel's beats by their times on the board's clock."""
    output = samples.copy()
    envelope, ours, pending = None, False, 0
    for i, word in enumerate(samples.tolist()):
        tag, value = divmod(int(word), TURN_US)
        if tag == lane.CLOCK:
            if pending and not (envelope and envelope.extend(pending, value)):
                envelope = _Envelope(fs_hz, value)
            pending = 0
        elif tag < lane.BEAT:
            ours = tag == channel
            pending = value % 4096 if ours else 0
            if ours and value & lane.RESTARTED:
                envelope = None
        elif tag == lane.BEAT and ours and envelope:
            age = (value & events.AGE_MASK) / events.AGE_STEPS
            if int(age) <= 16 * fs_hz:
                time_us, sure = envelope.time_us(age)
                doubt = 0 if sure and not value & events.DOUBTFUL else DOUBTFUL_TIME
                output[i] = doubt + (lane.BEAT + channel) * TURN_US + time_us % TURN_US
    return output
