"""What the MAX30100 and the MAX30102 have in common."""

import math
from abc import ABC, abstractmethod
from collections import deque
from typing import ClassVar, NamedTuple

from ..clock import Clock
from ..events import Events
from ..faults import Fault
from ..scene import Scene
from ..timeline import Timeline
from .converter import RED, Converter, Produced, Setup
from .fifo import Fifo
from .open_points import OpenPoints

ADDRESS = 0x57
STATUS, REV_ID, PART_ID = 0x00, 0xFE, 0xFF
ALMOST_FULL, POWER_READY = 0x80, 0x01
SHUTDOWN, RESET, MODE_BITS = 0x80, 0x40, 0x07
HEART_RATE_MODE, SPO2_MODE = 2, 3
RATE_BITS, RATE_SHIFT, WIDTH_BITS = 0x1C, 2, 0x03

_REVISION = 0x03
_PAST_THE_MAP = 0x100
_TEMPERATURE_US = 29_000
_KEPT_SAMPLES = 30_000
_POWER_FAULTS = ("brown-out", "unplug")


class Register(NamedTuple):
    name: str
    writable: int = 0xFF  # mask
    initial: int = 0


class Sensor(ABC):
    """A pulse-oximeter chip. It does nothing until it is used, and then catches up."""

    name: ClassVar[str]
    part_id: ClassVar[int]
    fifo_depth: ClassVar[int]
    register_map: ClassVar[dict[int, Register]]
    _POPS_ON_FIRST_BYTE: ClassVar[bool]
    _WRITE_POINTER: ClassVar[int]  # OVF_COUNTER, FIFO_RD_PTR and FIFO_DATA follow it
    _MODE: ClassVar[int]  # SPO2_CONFIG follows it
    _TEMPERATURE: ClassVar[int]  # TINT; TFRAC follows it
    _TEMP_ENABLE: ClassVar[tuple[int, int]]  # register and bit
    _TEMP_READY: ClassVar[tuple[int, int]]
    _ENABLES: ClassVar[dict[int, int]]  # each status register's enable register
    _RATES_HZ: ClassVar[tuple[float, ...]]
    _TOP_RATES_HZ: ClassVar[dict[int, tuple[float, ...]]]  # by mode, then width code

    def __init__(
        self,
        clock: Clock,
        scene: Scene,
        timeline: Timeline,
        swapped_leds: bool,
        open_points: OpenPoints,
        events: Events,
    ) -> None:
        self._events = events
        self.temperature_c = 30.25
        self.open_points = open_points
        self._produced: deque[Produced] = deque(maxlen=_KEPT_SAMPLES)
        self._clock = clock
        self._timeline = timeline
        self._converter = Converter(scene, swapped_leds, open_points)
        self._fifo_data = self._WRITE_POINTER + 3
        self._idle_until_us: float = 0  # before this there is nothing to catch up on
        self._expects_pointer = self._read_past_the_end = False
        self._power_on()

    @property
    def produced(self) -> deque[Produced]:
        """`(time_us, ir, red)` of the last 30,000 samples that entered the FIFO."""
        self._catch_up()
        return self._produced

    @property
    def interrupt(self) -> bool:
        """Whether the INT pin is pulled low."""
        self._catch_up()
        registers = self._registers
        enabled = (registers[status] & registers[mask] for status, mask in self._ENABLES.items())
        return self.powered and (any(enabled) or bool(registers[STATUS] & POWER_READY))

    @property
    def powered(self) -> bool:
        """False during a brown-out and while unplugged."""
        now_us, active = self._clock.now_us, self._timeline.active
        return not (active("brown-out", now_us) or active("unplug", now_us))

    @property
    def glows_red(self) -> bool:
        """What an eye would see. In heart-rate mode it tells a clone from the real part."""
        self._catch_up()
        return self._converter.lights(RED)

    @property
    def next_sample_us(self) -> int | None:
        """When the next sample will be ready. None if nothing is sampled."""
        self._catch_up()
        return self._converter.time_us(1) if self._converter.setup else None

    @property
    def setup(self) -> Setup | None:
        """What the registers make the part do; None while it does not sample."""
        self._catch_up()
        return self._converter.setup

    @property
    def longest_pulse(self) -> bool:
        """Whether the LED pulse is the longest, and so the finest, that the rate allows."""
        longer = self._TOP_RATES_HZ[SPO2_MODE][self._width_code + 1 :]
        return not any(top_hz >= self._rate_hz for top_hz in longer)

    def peek(self, name: str) -> int:
        """A register by its name in the datasheet, without the side effects of a read."""
        self._catch_up()
        return next(
            self._registers[at] for at, each in self.register_map.items() if each.name == name
        )

    def full_at_us(self, lost_samples: int = 0) -> int | None:
        """When the FIFO, left alone, is full and has lost so many. None if nothing is sampled."""
        self._catch_up()
        if not self._converter.setup:
            return None
        return self._converter.time_us(self.fifo_depth - self._fifo.unread + lost_samples)

    def add_fault(self, fault: Fault) -> None:
        """Put a fault on the timeline without letting it reach back to samples already due."""
        self._catch_up()
        self._timeline.add(fault)
        self._reconfigure()
        self._converter.forget()

    def begin(self, read: bool) -> None:
        """The chip was addressed."""
        self._catch_up()
        self._expects_pointer = not read
        self._read_past_the_end = False
        self._fifo.begin_transfer()

    def write(self, byte: int) -> None:
        """The first byte of a transfer sets the register pointer; the others are stored."""
        self._catch_up()
        if self._expects_pointer:
            self._pointer, self._expects_pointer = byte, False
            return
        if byte:
            self._events.note("wrote", self._clock.now_us, detail=self._pointer)
        if self._reset_ends_us is None and self._pointer in self.register_map:
            self._store(self._pointer, byte)
        self._step_pointer()

    def read(self, count: int) -> bytes:
        """Registers from the pointer on. The pointer sticks at FIFO_DATA."""
        self._catch_up()
        data = bytearray()
        while len(data) < count and self._pointer != self._fifo_data:
            data.append(self._fetch(self._pointer))
            self._step_pointer()
        if len(data) < count:
            self._registers[STATUS] &= ~self._flags_cleared_by_data()
            data += self._read_fifo(count - len(data))
        return bytes(data)

    def _read_fifo(self, count: int) -> bytes:
        fifo, unread_before = self._fifo, self._fifo.unread
        data = fifo.read(count)
        if fifo.unread < unread_before:
            self._events.note("taken", self._clock.now_us, unread_before - fifo.unread)
        if fifo.ran_empty and not self._read_past_the_end:
            self._events.note("empty", self._clock.now_us)
            self._read_past_the_end = True
        return data

    @abstractmethod
    def _setup(self) -> Setup | None:
        """What the registers ask for; None in a mode that does not sample."""

    @abstractmethod
    def _flag_samples(self, unread_before: int, last_us: int) -> None:
        """Raise the flags for samples that have just entered the FIFO."""

    @abstractmethod
    def _flags_cleared_by_data(self) -> int: ...

    @abstractmethod
    def _accepts_write_pointer(self) -> bool: ...

    @abstractmethod
    def _can_measure_temperature(self) -> bool: ...

    def _rolls_over(self) -> bool:
        return False

    @property
    def _mode(self) -> int:
        return self._registers[self._MODE] & MODE_BITS

    @property
    def _rate_hz(self) -> float:
        return self._RATES_HZ[(self._registers[self._MODE + 1] & RATE_BITS) >> RATE_SHIFT]

    @property
    def _width_code(self) -> int:
        return self._registers[self._MODE + 1] & WIDTH_BITS

    def _raise_flag(self, status: int, flags: int) -> None:
        self._registers[status] |= flags

    def _flag_almost_full(self, unread_before: int, level: int) -> None:
        repeats = self.open_points.almost_full_repeats
        if self._fifo.unread >= level and (repeats or unread_before < level):
            self._raise_flag(STATUS, ALMOST_FULL)

    def _clear(self) -> None:
        self._registers = bytearray(_PAST_THE_MAP + 1)
        for address, register in self.register_map.items():
            self._registers[address] = register.initial
        self._registers[REV_ID] = _REVISION
        self._fifo = Fifo(self.fifo_depth, self._POPS_ON_FIRST_BYTE, self.open_points)
        self._clamp: tuple[float, float] | None = None  # the rates asked for and given
        self._reset_ends_us: int | None = None
        self._temperature_ready_us: int | None = None
        self._reconfigure()

    def _power_on(self) -> None:
        self._clear()
        self._pointer = STATUS
        self._registers[STATUS] = POWER_READY

    def _soft_reset(self, mode_byte: int) -> None:
        self._clear()
        self._registers[self._MODE] = RESET
        self._reset_ends_us = self._clock.now_us + self.open_points.reset_us

    def _reconfigure(self) -> None:
        now_us = self._clock.now_us
        self._idle_until_us = 0
        error = self._timeline.active("clock-error", now_us)
        setup = None if self._registers[self._MODE] & SHUTDOWN else self._setup()
        self._converter.configure(setup, 1 + (error.strength / 100 if error else 0), now_us)

    def _catch_up(self) -> None:
        now_us = self._clock.now_us
        if now_us < self._idle_until_us:
            return
        cuts_us: list[float] = []
        for name in _POWER_FAULTS:
            while cut := self._timeline.take(name, now_us):
                cuts_us.append(cut[0])
        if cuts_us:
            self._sample_until(int(min(cuts_us)))
            self._power_on()
        self._sample_until(now_us)
        if self._reset_ends_us is not None and now_us >= self._reset_ends_us:
            self._registers[self._MODE], self._reset_ends_us = 0, None
        if self._temperature_ready_us is not None and now_us >= self._temperature_ready_us:
            self._finish_temperature()
        self._idle_until_us = now_us + 1
        waits = self._reset_ends_us is not None or self._temperature_ready_us is not None
        if self._converter.setup and not waits:
            cuts_us = [self._timeline.next_start_us(name) for name in _POWER_FAULTS]
            self._idle_until_us = min(self._converter.time_us(1) - 1, *cuts_us)

    def _sample_until(self, time_us: int) -> None:
        due = self._converter.due(time_us)
        if not due:
            return
        fifo, unread_before = self._fifo, self._fifo.unread
        kept = due if self._rolls_over() else min(due, fifo.depth - unread_before)
        # Samples that neither the FIFO nor the log would hold need not be computed.
        unseen = max(kept - _KEPT_SAMPLES, 0)
        lost = due - kept + unseen - unseen % fifo.depth
        self._converter.skip(unseen - unseen % fifo.depth)
        top = self._converter.setup.top_counts if self._converter.setup else 0
        for sample, numbers in self._converter.take(kept - unseen + unseen % fifo.depth):
            lost += fifo.push(sample)
            self._produced.append(numbers)
            if numbers[1] >= top:
                self._events.note("clipped", numbers[0], detail="infrared")
            if numbers[2] >= top:
                self._events.note("clipped", numbers[0], detail="red")
        if lost:
            self._events.note("lost", time_us, lost)
        if self._clamp:
            self._events.note("clamped", time_us, due, self._clamp)
        if kept:
            self._flag_samples(unread_before, self._produced[-1][0])
        if due > kept:
            self._converter.skip(due - kept)
            fifo.count_lost(due - kept)

    def _step_pointer(self) -> None:
        if self._pointer not in (self._fifo_data, _PAST_THE_MAP):
            self._pointer += 1

    def _fetch(self, address: int) -> int:
        fifo = self._fifo
        if self._WRITE_POINTER <= address < self._fifo_data:
            pointers = (fifo.write_pointer, fifo.overflow, fifo.read_pointer)
            return pointers[address - self._WRITE_POINTER]
        if address == PART_ID:
            self._events.note("identified", self._clock.now_us)
            wrong = self._timeline.active("wrong-part", self._clock.now_us)
            return int(wrong.strength) if wrong else self.part_id
        value = self._registers[address]
        if address in self._ENABLES:
            self._registers[address] = 0
        elif address == self._TEMPERATURE + 1:
            status, flag = self._TEMP_READY
            self._registers[status] &= ~flag
        return value

    def _store(self, address: int, byte: int) -> None:
        if self._WRITE_POINTER <= address <= self._fifo_data:
            self._store_pointer(address - self._WRITE_POINTER, byte)
            return
        if address == self._MODE and byte & RESET:
            self._soft_reset(byte)
            return
        registers, writable = self._registers, self.register_map[address].writable
        registers[address] = registers[address] & ~writable | byte & writable
        if address == self._MODE and byte & SHUTDOWN:
            self._temperature_ready_us = None
            for status in self._ENABLES:
                registers[status] = 0
        if address == self._TEMP_ENABLE[0] and byte & self._TEMP_ENABLE[1]:
            self._start_temperature()
        if address == self._MODE + 1 or self.open_points.mode_change_clamps_rate:
            self._clamp_rate()
        self._reconfigure()

    def _store_pointer(self, offset: int, byte: int) -> None:
        fifo = self._fifo
        if offset == 0 and self._accepts_write_pointer():
            fifo.set_pointers(write=byte, read=fifo.read_pointer)
        elif offset == 1:
            fifo.overflow = byte % fifo.depth
        elif offset == 2:
            fifo.set_pointers(write=fifo.write_pointer, read=byte)

    def _clamp_rate(self) -> None:
        """Too high a rate for the pulse width is replaced, in the register, by the highest."""
        tops_hz = self._TOP_RATES_HZ.get(self._mode, self._TOP_RATES_HZ[HEART_RATE_MODE])
        top_hz = tops_hz[self._width_code]
        if self._clamp and self._rate_hz != self._clamp[1]:
            self._clamp = None
        if self._rate_hz > top_hz:
            self._clamp = (self._rate_hz, top_hz)
            others = self._registers[self._MODE + 1] & ~RATE_BITS
            self._registers[self._MODE + 1] = others | self._RATES_HZ.index(top_hz) << RATE_SHIFT

    def _start_temperature(self) -> None:
        if self._registers[self._MODE] & SHUTDOWN or not self._can_measure_temperature():
            return
        self._temperature_ready_us = self._clock.now_us + _TEMPERATURE_US
        if self.open_points.temp_enable_clears_early:
            self._registers[self._TEMP_ENABLE[0]] &= ~self._TEMP_ENABLE[1]

    def _finish_temperature(self) -> None:
        sixteenths = min(max(math.floor(self.temperature_c * 16 + 0.5), -2048), 2047)
        self._registers[self._TEMPERATURE] = sixteenths >> 4 & 0xFF
        self._registers[self._TEMPERATURE + 1] = sixteenths & 0x0F
        self._registers[self._TEMP_ENABLE[0]] &= ~self._TEMP_ENABLE[1]
        self._temperature_ready_us = None
        self._raise_flag(*self._TEMP_READY)
