"""The ATmega's two-wire interface as a controller, a byte at a time.

yasimavr's own works bit by bit, and would call into Python some thirty times a byte.
"""

import weakref
from collections.abc import Callable
from typing import Any

from yasimavr.lib import _sip, core

from ...i2c.bus import Bus
from .chip import DDRC, PORTC, TWBR, TWCR, TWDR, TWSR, Chip, Watcher

_DONE, _ACKNOWLEDGE, _START, _STOP, _ENABLE = 0x80, 0x40, 0x20, 0x10, 0x04
_INTERRUPT, _VECTOR = 0x01, 24
_PRESCALER_BITS = 0x03
_TWAR, _TWAMR = 0x9A, 0x9D  # for a chip that is itself addressed, which none is here
_CONTROL_REGISTER, _STATUS_REGISTER, _DATA_REGISTER = map(core.reg_addr_t, (TWCR, TWSR, TWDR))
_LONGEST_CHARGE_CYCLES = 1600  # 100 µs, a little over a byte at 100 kHz
_SCL = 1 << 5
# The datasheet's status codes. That of a refusal is 8 more than that of the acknowledgement.
_STARTED, _RESTARTED, _WRITE_ADDRESSED, _WRITTEN = 0x08, 0x10, 0x18, 0x28
_READ_ADDRESSED, _RECEIVED, _NO_STATUS = 0x40, 0x50, 0xF8
_REFUSED = 8


class _Interrupt(core.InterruptHandler):
    waiting = False

    def interrupt_ack_handler(self, _vector: int) -> bool:
        self.waiting = False
        return True


class _Storage(core.Peripheral):
    """Registers that only hold a value, and so need no call into Python."""

    def init(self, device: Any) -> bool:
        ready = bool(super().init(device))
        for address in (TWDR, _TWAR, _TWAMR):
            self.add_ioreg(core.reg_addr_t(address))
        return ready


class _Delay(core.CycleTimer):
    def __init__(self, ended: Callable[[], None]) -> None:
        super().__init__()
        self._ended = weakref.WeakMethod(ended)

    def next(self, _when: int) -> int:
        if ended := self._ended():
            ended()
        return 0


class Twi(core.Peripheral):
    """Joins the chip's registers and pins to the bench's bus.

    The CPU is charged a step's time at once, which spares emulating its wait. Only a step that
    would keep other interrupts waiting for long runs beside the program, as on the chip.
    """

    def __init__(self, bus: Bus, keep_time: Callable[[], None]) -> None:
        super().__init__(core.sim_id_t("I2C"))
        self.after_transfer: Callable[[], None] | None = None
        self._bus = bus
        self._keep_time = keep_time
        self._interrupt = _Interrupt()
        self._delay = _Delay(self._finish)
        # Their destructors reach into the device, which the collector may have freed before. So
        # they are never destroyed, and hold nothing else alive.
        for helper in (self._interrupt, self._delay):
            _sip.transferto(helper, None)
        self._lines: tuple[bool, bool] | None = None
        self.reset(0)
        self.watchers = [
            self,
            _Storage(core.sim_id_t("I2CDATA")),
            Watcher(TWBR, self._set_divisor),
            Watcher(TWSR, self._set_prescaler),
            Watcher(DDRC, self._drive_pins),
            Watcher(PORTC, self._show_lines),
        ]
        # Looking a method up on one of yasimavr's objects costs as much as calling it.
        self._read, self._write = self.read_ioreg, self.write_ioreg
        self._raise = self._interrupt.raise_interrupt

    def attach(self, chip: Chip) -> None:
        """Finish the wiring, once the chip has been made with `watchers`."""
        self._cycles = chip.cycles
        self._spend = chip.cycles.increment_cycle
        self._sda, self._scl = (chip.device.find_pin(name) for name in ("PC4", "PC5"))

    def show_lines(self) -> None:
        """Bring the pins up to date, if a fault has begun or ended."""
        if self._lines != (self._bus.stuck, self._bus.clock_low):
            self._show_lines()

    def init(self, device: Any) -> bool:
        ready = bool(super().init(device))
        self.add_ioreg(_CONTROL_REGISTER)
        return ready and bool(self.register_interrupt(_VECTOR, self._interrupt))

    def reset(self, _flags: int) -> None:
        self._status = _NO_STATUS
        self._divisor = self._prescaler = self._settings = 0
        self._bit_cycles = 16
        if self._delay.scheduled():
            self._cycles.cancel(self._delay)

    def ioreg_write_handler(self, _address: object, write: Any) -> None:
        """Obey a write to TWCR."""
        value = write.value
        self._keep_time()
        self._settings = value & ~(_DONE | _STOP)
        if self._interrupt.waiting:
            self._interrupt.waiting = False
            self._interrupt.cancel_interrupt(_VECTOR)
        if value & (_ENABLE | _STOP) != _ENABLE:
            self._stop(value)
            if not (value & _ENABLE and value & _START):
                return
        if not value & _DONE:
            if write.old & _DONE:
                self._finish()  # only the enables have changed
            return
        if value & _START:
            again = _STARTED if self._status == _NO_STATUS else _RESTARTED
            # The hardware waits for a free bus, however long that takes.
            self._status = _NO_STATUS if self._bus.stuck else again
            cycles = self._bit_cycles
        else:
            self._status = self._transfer(value)
            cycles = 9 * self._bit_cycles
        if cycles > _LONGEST_CHARGE_CYCLES and value & _INTERRUPT:
            self._write(_CONTROL_REGISTER, self._settings)
            self._cycles.delay(self._delay, cycles)
        else:
            self._spend(cycles)
            if self._status == _NO_STATUS or value & _STOP:
                self._finish()
            else:
                self._report()  # TWCR reads as it was written, with TWINT set

    def _set_divisor(self, value: int, _before: int) -> None:
        self._divisor = value
        self._bit_cycles = 16 + 2 * value * 4**self._prescaler

    def _set_prescaler(self, value: int, _before: int) -> None:
        self._prescaler = value & _PRESCALER_BITS
        self._set_divisor(self._divisor, 0)
        self._write(_STATUS_REGISTER, self._status | self._prescaler)

    def _stop(self, value: int) -> None:
        self._bus.stop()
        self._status = _NO_STATUS
        self._finish()
        if value & _ENABLE:
            self._spend(self._bit_cycles)
        if self.after_transfer:
            self.after_transfer()

    def _finish(self) -> None:
        self._write(_CONTROL_REGISTER, self._settings | _DONE * (self._status != _NO_STATUS))
        self._report()

    def _report(self) -> None:
        self._write(_STATUS_REGISTER, self._status | self._prescaler)
        if self._settings & _INTERRUPT and self._status != _NO_STATUS:
            self._interrupt.waiting = True
            self._raise(_VECTOR)

    def _transfer(self, command: int) -> int:
        status = self._status
        if status in (_STARTED, _RESTARTED):
            address = self._read(_DATA_REGISTER)
            reads = bool(address & 1)
            answered = self._bus.start(address >> 1, reads)
            return (_READ_ADDRESSED if reads else _WRITE_ADDRESSED) + _REFUSED * (not answered)
        if status in (_READ_ADDRESSED, _RECEIVED):
            acknowledge = bool(command & _ACKNOWLEDGE)
            self._write(_DATA_REGISTER, self._bus.read(acknowledge))
            return _RECEIVED + _REFUSED * (not acknowledge)
        if status in (_WRITE_ADDRESSED, _WRITTEN):
            return _WRITTEN + _REFUSED * (not self._bus.write(self._read(_DATA_REGISTER)))
        return _NO_STATUS

    def _drive_pins(self, value: int, before: int) -> None:
        self._keep_time()
        if before & ~value & _SCL:
            self._bus.pulse_clock()
        self._show_lines()

    def _show_lines(self, *_written: int) -> None:
        self._keep_time()
        self._lines = (self._bus.stuck, self._bus.clock_low)
        for pin, is_low in zip((self._sda, self._scl), self._lines, strict=True):
            # After a reset, yasimavr's PINC shows a high line only once it has changed.
            pin.set_external_state("L")
            pin.set_external_state("L" if is_low else "U")
