"""Everything around the microcontroller, wired together."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from .adc import Adc
from .checks import valid_seed
from .clock import Clock
from .events import Events
from .faults import Fault
from .i2c.bus import Bus
from .i2c.machine import MachineI2C
from .i2c.smbus import QwiicI2C, SMBus
from .i2c.trace import Trace
from .line import Line
from .scene import Scene
from .sensors.open_points import OpenPoints
from .sensors.parts import PARTS
from .sensors.sensor import Sensor
from .source import Source
from .timeline import Timeline


class Bench:
    """A subject, a pulse sensor on I2C, an ECG channel and a serial line, on one clock."""

    def __init__(
        self,
        subject: Source,
        sensor: str | None = "max30100",
        adc_bits: int = 12,
        faults: Iterable[Fault] = (),
        seed: int = 0,
        swapped_leds: bool = False,
        open_points: OpenPoints | None = None,
        other_parts: Iterable[int] = (),
    ) -> None:
        if sensor is not None and sensor not in PARTS:
            raise ValueError(f"There is no sensor {sensor!r}; choose {', '.join(PARTS)} or None.")
        if adc_bits not in range(8, 25):
            raise ValueError(f"adc_bits must be a whole number from 8 to 24, not {adc_bits!r}.")
        seed = valid_seed(seed)
        self._timeline = timeline = Timeline(faults)
        self._stall_end_us = 0
        scene = Scene(subject, timeline, seed)
        self.subject = subject
        self.clock = Clock()
        self.events = Events()
        self.sensor: Sensor | None = None
        if sensor is not None:
            open_points = open_points or OpenPoints()
            self.sensor = PARTS[sensor](
                self.clock, scene, timeline, swapped_leds, open_points, self.events
            )
        self.bus = Bus(self.clock, self.sensor, timeline, seed, self.events, other_parts)
        self.i2c = MachineI2C(self.bus, self.clock)
        self.smbus = SMBus(self.i2c)
        self.qwiic = QwiicI2C(self.i2c)
        self.adc = Adc(scene, timeline, adc_bits)
        self.line = Line(self.clock, timeline, seed)

    @property
    def faults(self) -> tuple[Fault, ...]:
        """Every fault that was scheduled or injected."""
        return tuple(self._timeline.faults)

    def inject(self, fault: Fault) -> None:
        """Add a fault while running. Its start is on the bench's clock, not relative to now."""
        if self.sensor:
            self.sensor.add_fault(fault)
        else:
            self._timeline.add(fault)

    @contextmanager
    def trace(self) -> Iterator[Trace]:
        """Record the bus traffic of a `with` block, in memory, whichever face it comes through."""
        trace = Trace(self.sensor.name if self.sensor else None)
        self.bus.logs.append(trace.transfers)
        try:
            yield trace
        finally:
            self.bus.logs = [log for log in self.bus.logs if log is not trace.transfers]

    def stall_end_us(self) -> int:
        """Now, or the end of the stall that the microcontroller is in."""
        end_us = max(self._stall_end_us, self.clock.now_us)
        while stall := self._timeline.take("stall", end_us):
            _, planned_end_us, fault = stall
            end_us = self._stall_end_us = max(end_us, self._full_at_us(fault) or planned_end_us)
        return end_us

    def take_reset(self) -> bool:
        """True once for each board reset that is due."""
        return self._timeline.take("reset", self.clock.now_us) is not None

    def _full_at_us(self, stall: Fault) -> int | None:
        if stall.amount is None or self.sensor is None:
            return None
        return self.sensor.full_at_us(int(stall.amount))
