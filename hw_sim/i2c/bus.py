"""The I2C bus, byte by byte."""

import random
from collections.abc import Iterable

from ..clock import Clock
from ..events import Events, Kind
from ..sensors.sensor import ADDRESS, Sensor
from ..timeline import Timeline
from .transfer import Outcome, Transfer

_RECOVERY_PULSES = 9
_RELEASED, _HELD_LOW = b"\xff", b"\x00"


class _OtherPart:
    """A display or the like: it acknowledges everything, and reads as zeros."""

    powered = True

    def begin(self, read: bool) -> None: ...

    def write(self, byte: int) -> None: ...

    def read(self, count: int) -> bytes:
        return bytes(count)


_Part = Sensor | _OtherPart


class Bus:
    """What an I2C controller sees. It takes no time: the caller keeps the clock."""

    def __init__(
        self,
        clock: Clock,
        sensor: Sensor | None,
        timeline: Timeline,
        seed: int,
        events: Events,
        other_parts: Iterable[int] = (),
    ) -> None:
        self.logs: list[list[Transfer]] = []  # each gets every transfer
        self._clock = clock
        self._events = events
        self._parts: dict[int, _Part | None] = dict.fromkeys(other_parts, _OtherPart())
        self._parts[ADDRESS] = sensor
        self._timeline = timeline
        self._random = random.Random(seed)
        self._selected: _Part | None = None
        self._reading = False
        self._pulses_needed = 0

    @property
    def busy(self) -> bool:
        """Whether a transfer is under way."""
        return self._selected is not None

    @property
    def stuck(self) -> bool:
        """Whether SDA is held low, so that no transfer can start or go on."""
        if not self._timeline.faults:
            return False
        while self._timeline.take("stuck-bus", self._clock.now_us):
            self._pulses_needed = _RECOVERY_PULSES
        return self._pulses_needed > 0 or self.clock_low

    @property
    def clock_low(self) -> bool:
        """Whether SCL idles low too, which no sensor causes: the pull-ups are at fault."""
        return self._timeline.active("weak-pullups", self._clock.now_us) is not None

    def pulse_clock(self) -> None:
        """One SCL pulse of bus recovery. Nine free a stuck bus once the cause is over."""
        self._selected = None
        held = self._timeline.active("stuck-bus", self._clock.now_us)
        if self.stuck and self._pulses_needed and not held:
            self._pulses_needed -= 1

    def start(self, address: int, read: bool) -> bool:
        """A START or repeated START with a 7-bit address. True if it is acknowledged."""
        self._selected = self._parts.get(address)
        if address != ADDRESS:
            kind: Kind = "other part" if self._selected else "absent part"
            self._events.note(kind, self._clock.now_us, detail=address)
        self._reading = read
        part = self._acknowledging()
        if part:
            part.begin(read)
        for log in self.logs:
            outcome: Outcome = "ok" if part else "stuck" if self.stuck else "nack"
            log.append(Transfer(self._clock.now_us, address, read, outcome=outcome))
        return part is not None

    def write(self, byte: int) -> bool:
        """Send a byte. True if it is acknowledged; a refused byte has no effect."""
        part = None if self._reading else self._acknowledging()
        if part:
            part.write(byte)
        if self.logs:
            self._log(bytes([byte]) if part else b"", cut=part is None)
        return part is not None

    def read(self, ack: bool) -> int:
        """Receive a byte, and acknowledge it to ask for more. With no sender it is 0xFF."""
        byte = self._receive(1)[0]
        if not ack:
            self._selected = None
        return byte

    def read_burst(self, count: int) -> bytes:
        """Receive several bytes in one step; fewer if a `nack` fault breaks the transfer off."""
        if not (count and self._glitch()):
            return self._receive(count)
        data = self._receive(self._random.randrange(count))
        self._log(b"", cut=True)
        return data

    def stop(self) -> None:
        """A STOP."""
        self._selected = None

    def _receive(self, count: int) -> bytes:
        part = self._listening()
        if part and self._reading:
            data = part.read(count)
        else:
            data = (_HELD_LOW if self.stuck else _RELEASED) * count
        self._log(data, cut=False)
        return data

    def _log(self, data: bytes, cut: bool) -> None:
        for log in self.logs:
            if log and log[-1].outcome == "ok":
                last = log[-1]
                outcome: Outcome = "cut" if cut else "ok"
                log[-1] = Transfer(last.time_us, last.address, last.read, last.data + data, outcome)

    def _listening(self) -> _Part | None:
        if not self._timeline.faults:
            return self._selected
        if self._selected and (self.stuck or not self._selected.powered):
            self._selected = None
        return self._selected

    def _acknowledging(self) -> _Part | None:
        if not self._timeline.faults:
            return self._selected
        if self._glitch():
            self._selected = None
        return self._listening()

    def _glitch(self) -> bool:
        fault = self._timeline.active("nack", self._clock.now_us)
        return fault is not None and self._random.random() < fault.strength
