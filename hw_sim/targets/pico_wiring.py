"""What joins an emulated RP2040's pins to the bench."""

import math
from collections import deque
from collections.abc import Callable
from functools import partial

from rp2040py.gpio_pin import GPIOPinState
from rp2040py.peripherals.i2c import I2CMode

from ...boards.profile import Ecg, Ppg
from ..bench import Bench
from .pico_chip import CYCLE_NS, Chip

_BITS_A_BYTE = 9
_FIRST_ADC_PIN = 26
# The firmware marks a longer interval as a gap.
_LONGEST_INTERVAL = 1.75

Synchronise = Callable[[], None]
"""Brings the bench's clock up to the chip's."""


class SensorWires:
    """The I²C controller and its two pins. Each byte takes its time on the wire."""

    def __init__(self, chip: Chip, bench: Bench, ppg: Ppg, synchronise: Synchronise) -> None:
        self._bus = bench.bus
        self._synchronise = synchronise
        self._i2c = i2c = chip.mcu.i2c[ppg.i2c_bus]
        self._sda, self._scl = chip.mcu.gpio[ppg.sda], chip.mcu.gpio[ppg.scl]
        self._bit_ns = math.ceil(1e9 / ppg.i2c_hz / CYCLE_NS) * CYCLE_NS
        self._finish: Callable[[], None] = i2c.complete_stop
        self._alarm = chip.mcu.clock.create_alarm(lambda: self._finish())
        self._levels: tuple[bool, bool] | None = None
        i2c.on_start = lambda _repeated: self._after(1, i2c.complete_start)
        i2c.on_connect = self._address
        i2c.on_write_byte = self._write
        i2c.on_read_byte = self._read
        i2c.on_stop = self._stop
        self._scl.add_listener(self._clock_moved)
        self.show_levels()

    def show_levels(self) -> None:
        """Let the pins read what the idle lines carry."""
        levels = not self._bus.stuck, not self._bus.clock_low
        if levels != self._levels:
            self._levels = levels
            self._sda.set_input_value(levels[0])
            self._scl.set_input_value(levels[1])

    def drop_transfer(self) -> None:
        """Forget the byte on the wire, because the chip was reset."""
        self._alarm.cancel()

    def _after(self, bits: int, finish: Callable[[], None]) -> None:
        self._finish = finish
        self._alarm.schedule(bits * self._bit_ns)

    def _address(self, address: int, mode: I2CMode) -> None:
        self._synchronise()
        acknowledged = self._bus.start(address, mode == I2CMode.READ)
        self._after(_BITS_A_BYTE, partial(self._i2c.complete_connect, acknowledged))

    def _write(self, byte: int) -> None:
        self._synchronise()
        if self._bus.write(byte):
            self._after(_BITS_A_BYTE, partial(self._i2c.complete_write, True))
        else:
            # rp2040py calls a byte sent as soon as it starts, so a later refusal would be missed.
            self._i2c.complete_write(False)

    def _read(self, acknowledge: bool) -> None:
        self._synchronise()
        self._after(_BITS_A_BYTE, partial(self._i2c.complete_read, self._bus.read(acknowledge)))

    def _stop(self) -> None:
        self._bus.stop()
        self._after(1, self._i2c.complete_stop)

    def _clock_moved(self, _state: GPIOPinState, before: GPIOPinState) -> None:
        if before == GPIOPinState.LOW:
            self._synchronise()
            self._bus.pulse_clock()
            self.show_levels()


class EcgWire:
    """The ADC input. It logs each conversion, and how evenly they come."""

    def __init__(
        self, chip: Chip, bench: Bench, ecg: Ecg, synchronise: Synchronise, log: deque
    ) -> None:
        self._chip = chip
        self._bench = bench
        self._synchronise = synchronise
        self._log = log
        self._channel = ecg.pin - _FIRST_ADC_PIN
        self._period_ns = 1e9 / ecg.fs_hz
        self._last_ns = -math.inf
        self.jitter_us = 0.0
        """The furthest that an interval between two conversions has strayed from the period."""
        self._convert = chip.mcu.adc.on_adc_read
        chip.mcu.adc.on_adc_read = self._sample

    def _sample(self, channel: int) -> None:
        if channel == self._channel:
            self._synchronise()
            now_us = self._bench.clock.now_us
            code = self._chip.mcu.adc.channel_values[channel] = self._bench.adc.code(now_us)
            self._log.append((now_us, code))
            interval_ns, self._last_ns = self._chip.now_ns - self._last_ns, self._chip.now_ns
            if interval_ns < _LONGEST_INTERVAL * self._period_ns:
                self.jitter_us = max(self.jitter_us, abs(interval_ns - self._period_ns) / 1000)
        self._convert(channel)
