"""A board that runs a user's own program, and what can be observed of it."""

from abc import abstractmethod
from dataclasses import dataclass, field

import numpy as np

from ..adc import Adc
from ..bench import Bench
from ..events import Event
from ..i2c.transfer import Transfer
from ..sensors.converter import Produced
from .board import FirmwareCrashError, SimulatedBoard

_ADC_GRID_US = 250
_ADC_BLOCK = 400


@dataclass(frozen=True)
class Wiring:
    """What is connected to the board, beside the bus."""

    int_pin: int | None = None
    inputs: tuple[tuple[int, bytes], ...] = ()
    """Serial input, each with its time in µs, in order."""
    traced: bool = False


@dataclass
class Observed:
    """What happened in a stretch of simulated time."""

    output: list[tuple[int, bytes]] = field(default_factory=list)
    """What reached the host, with its time in µs."""
    samples: list[Produced] = field(default_factory=list)
    conversions: list[tuple[int, int]] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    transfers: list[Transfer] = field(default_factory=list)


class Observer:
    """Gathers an `Observed` from the bench that a program really runs on."""

    def __init__(self, bench: Bench, wiring: Wiring) -> None:
        self._bench = bench
        self._observed = Observed()
        self._transfers: list[Transfer] = []
        self._adc = _AdcAhead(bench.adc)
        self._inputs = list(wiring.inputs[::-1])
        if wiring.traced:
            bench.bus.logs.append(self._transfers)

    def sent(self, data: bytes) -> None:
        """Pass the program's output through the cable."""
        if arrived := self._bench.line.to_host(data):
            self._observed.output.append((self._bench.clock.now_us, arrived))

    def input_due(self) -> bytes:
        """The scheduled serial input whose time has come."""
        data = b""
        while self._inputs and self._inputs[-1][0] <= self._bench.clock.now_us:
            data += self._bench.line.to_board(self._inputs.pop()[1])
        return data

    def convert(self) -> int:
        """Sample the ECG now."""
        now_us = self._bench.clock.now_us
        code = self._adc.code(now_us)
        self._observed.conversions.append((now_us, code))
        return code

    def collect(self) -> Observed:
        """What has happened since the last call."""
        self.sent(b"")
        observed, self._observed = self._observed, Observed()
        if sensor := self._bench.sensor:
            observed.samples = list(sensor.produced)
            sensor.produced.clear()
        observed.events = self._bench.events.collect()
        # The bus may still be adding to the last transfer.
        whole = len(self._transfers) - (self._bench.bus.busy and bool(self._transfers))
        observed.transfers = self._transfers[:whole]
        del self._transfers[:whole]
        return observed


class _AdcAhead:
    """One value of a subject costs as much as a hundred, so they are made ahead on a fine grid."""

    def __init__(self, adc: Adc) -> None:
        self._adc = adc
        self._block = -1
        self._codes: list[int] = []

    def code(self, time_us: int) -> int:
        block, index = divmod(time_us // _ADC_GRID_US, _ADC_BLOCK)
        if block != self._block:
            times_us = (block * _ADC_BLOCK + np.arange(_ADC_BLOCK)) * _ADC_GRID_US
            self._block, self._codes = block, self._adc.codes(times_us).tolist()
        return self._codes[index]


class ProgramBoard(SimulatedBoard):
    """It prints text, and needs no command to begin."""

    waits_for_host = False
    _crash = ""

    @abstractmethod
    def advance(self, until_us: int) -> Observed:
        """Run to this time. After the program has crashed or finished, only the bench goes on."""

    def read(self) -> bytes:
        if self._crash:
            raise FirmwareCrashError(self._crash)
        observed = self.advance(self.bench.clock.now_us + round(self.step_s * 1e6))
        for event in observed.events:
            if event.kind in ("crashed", "blocked"):
                self._crash = event.detail
        return b"".join(data for _, data in observed.output)
