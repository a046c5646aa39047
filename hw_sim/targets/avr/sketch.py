"""An emulated Uno or Nano that runs any Arduino sketch."""

from typing import Any

from yasimavr.lib import core

from ...bench import Bench
from ..program import Observed, Observer, ProgramBoard, Wiring
from .analog import ABOUT_TO_SAMPLE, analog_pin, set_code
from .chip import UDR, Chip, Watcher
from .mishaps import Mishaps
from .stack import StackWatch
from .twi import Twi

_CPU_HZ = 16_000_000
_CYCLES_PER_US = 16
_SLICE_US = 1000  # output is timed, and pins and faults are looked at, this often
_ADMUX = core.reg_addr_t(0x5C)
_ANALOG_INPUTS = (0, 1, 2, 3, 6, 7)  # A4 and A5 are the bus
_ARDUINO_PINS = (*(f"PD{n}" for n in range(8)), *(f"P{p}{n}" for p in "BC" for n in range(6)))
_LEAD_OFF_PINS = (10, 11)  # where SparkFun's AD8232 guide, and so most sketches, put LO+ and LO-
_ARDUINO_PERIPHERALS = ("PORTB", "EXTINT", "TC0", "TC2", "ACP", "SPI")


class SketchBoard(ProgramBoard):
    """`static_end` is the first address past the program's variables."""

    def __init__(
        self,
        bench: Bench,
        wiring: Wiring,
        program: bytes,
        static_end: int,
        heap_pointer: int | None = None,
        eeprom: bytes = b"",
    ) -> None:
        super().__init__(bench)
        self._observer = Observer(bench, wiring)
        self._sent = bytearray()
        self._stopped = False
        self._twi = Twi(bench.bus, self._keep_time)
        watchers = [Watcher(UDR, self._transmit), *self._twi.watchers]
        self._chip = chip = Chip(
            "atmega328p", _CPU_HZ, program, watchers, _ARDUINO_PERIPHERALS, eeprom
        )
        self._cycle = chip.cycles.cycle
        self._twi.attach(chip)
        self._mishaps = Mishaps(bench, chip)
        self._stack = StackWatch(chip, static_end, heap_pointer)
        self._int_pin = wiring.int_pin
        self._levels: dict[int, str] = {}
        self._hook = core.CallableSignalHook(self._sample_ecg)
        chip.signal_of(core.IOCTL_ADC("0")).connect(self._hook)
        if wiring.int_pin is not None:
            self._twi.after_transfer = self._show_interrupt

    def advance(self, until_us: int) -> Observed:
        clock = self.bench.clock
        while clock.now_us < until_us and not self._stopped:
            self._run_slice(until_us)
        if not self._stopped:
            self._check_stack(wrecked=False)
        clock.now_us = max(clock.now_us, until_us)
        return self._observer.collect()

    def write(self, data: bytes) -> None:
        if delivered := self.bench.line.to_board(data):
            self._chip.receive(delivered)

    def close(self) -> None:
        """Nothing runs between reads, so there is nothing to stop."""

    def _run_slice(self, until_us: int) -> None:
        bench, chip = self.bench, self._chip
        end_us = min(bench.clock.now_us + _SLICE_US, until_us)
        if bench.faults:
            end_us = min(end_us, self._mishaps.apply() or end_us)
            self._twi.show_lines()
            self._show_lead_off()
        if self._int_pin is not None and bench.sensor:
            self._show_interrupt()
            end_us = min(end_us, bench.sensor.next_sample_us or end_us)
        if typed := self._observer.input_due():
            chip.receive(typed)
        chip.run_until(end_us * _CYCLES_PER_US)
        self._keep_time()
        self._stack.sample()
        if self._sent:
            self._observer.sent(bytes(self._sent))
            self._sent.clear()
        if chip.crashed:
            self._stop()
        elif chip.take_restart():
            self._mishaps.restarted()
            self._check_stack(wrecked=True)
            bench.events.note("watchdog", bench.clock.now_us)

    def _stop(self) -> None:
        self._stopped = True
        if not self._chip.broke_down:
            return  # It sleeps or spins with nothing to wake it, which shows as silence.
        self._check_stack(wrecked=True)
        how = f"The processor met an impossible instruction or address at {self._pc():#06x}"
        self.bench.events.note("crashed", self.bench.clock.now_us, detail=how)

    def _pc(self) -> int:
        return int(self._chip.probe.read_pc())

    def _check_stack(self, wrecked: bool) -> None:
        if self._stack.has_met(wrecked):
            self.bench.events.note("stack", self.bench.clock.now_us)

    def _keep_time(self) -> None:
        self.bench.clock.now_us = self._cycle() // _CYCLES_PER_US

    def _transmit(self, byte: int, _before: int) -> None:
        self._sent.append(byte)
        self._stack.sample()

    def _sample_ecg(self, signal: Any, _tag: int) -> None:
        if signal.sigid != ABOUT_TO_SAMPLE:
            return
        channel = self._chip.probe.read_ioreg(_ADMUX) & 0x0F
        if channel in _ANALOG_INPUTS:
            self._keep_time()
            set_code(analog_pin(self._chip, channel), self._observer.convert(), self.bench.adc)

    def _show_interrupt(self) -> None:
        if self._int_pin is not None and self.bench.sensor:
            self._set_level(self._int_pin, "L" if self.bench.sensor.interrupt else "U")

    def _show_lead_off(self) -> None:
        is_off = self.bench.adc.lead_off(self.bench.clock.now_us)
        for pin in _LEAD_OFF_PINS:
            if pin != self._int_pin and (is_off or pin in self._levels):
                self._set_level(pin, "U" if is_off else "D")

    def _set_level(self, pin: int, level: str) -> None:
        if self._levels.get(pin) != level:
            self._levels[pin] = level
            self._chip.device.find_pin(_ARDUINO_PINS[pin]).set_external_state(level)
