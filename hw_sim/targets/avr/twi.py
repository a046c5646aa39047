"""The ATmega's two-wire interface as a controller, a byte at a time.

yasimavr's own works bit by bit, and would call into Python some thirty times a byte.
"""

from collections.abc import Callable

from yasimavr.lib import core

from ...i2c.bus import Bus
from .chip import DDRC, PORTC, TWBR, TWCR, TWDR, TWSR, Chip, Watcher

_DONE, _ACKNOWLEDGE, _START, _STOP, _ENABLE = 0x80, 0x40, 0x20, 0x10, 0x04
_SCL = 1 << 5
# The datasheet's status codes. That of a refusal is 8 more than that of the acknowledgement.
_STARTED, _RESTARTED, _WRITE_ADDRESSED, _WRITTEN = 0x08, 0x10, 0x18, 0x28
_READ_ADDRESSED, _RECEIVED, _NO_STATUS = 0x40, 0x50, 0xF8
_REFUSED = 8


class Twi:
    """Joins the chip's registers and pins to the bench's bus."""

    def __init__(self, bus: Bus, keep_time: Callable[[], None]) -> None:
        self._bus = bus
        self._keep_time = keep_time
        self._status = _NO_STATUS
        self._data = 0
        self._bit_cycles = 16
        self._control = Watcher(TWCR, self._command)
        self.watchers = [
            self._control,
            Watcher(TWDR, self._load),
            Watcher(TWBR, self._set_rate),
            Watcher(TWSR, lambda *_: None),
            Watcher(DDRC, self._drive_pins),
            Watcher(PORTC, self._show_lines),
        ]
        self._registers = [core.reg_addr_t(address) for address in (TWCR, TWSR, TWDR)]

    def attach(self, chip: Chip) -> None:
        """Finish the wiring, once the chip has been made with `watchers`."""
        self._spend = chip.cycles.increment_cycle
        self._sda, self._scl = (chip.device.find_pin(name) for name in ("PC4", "PC5"))

    def _load(self, value: int, _before: int) -> None:
        self._data = value

    def _set_rate(self, value: int, _before: int) -> None:
        self._bit_cycles = 16 + 2 * value

    def _command(self, value: int, _before: int) -> None:
        """Do a whole step at once, and charge the CPU the time that it would spend waiting."""
        self._keep_time()
        if not value & _ENABLE or value & _STOP:
            self._bus.stop()
            self._status = _NO_STATUS
        elif value & _DONE and value & _START:
            again = _STARTED if self._status == _NO_STATUS else _RESTARTED
            # The hardware waits for a free bus, however long that takes.
            self._status = _NO_STATUS if self._bus.stuck else again
        elif value & _DONE:
            self._status = self._transfer(bool(value & _ACKNOWLEDGE))
        self._spend(self._bit_cycles * (1 if value & (_START | _STOP) else 9))
        control, status, data = self._registers
        done = 0 if self._status == _NO_STATUS else _DONE
        write = self._control.write_ioreg
        write(control, value & ~(_DONE | _STOP) | done)
        write(status, self._status)
        write(data, self._data)

    def _transfer(self, acknowledge: bool) -> int:
        if self._status in (_READ_ADDRESSED, _RECEIVED):
            self._data = self._bus.read(acknowledge)
            return _RECEIVED + _REFUSED * (not acknowledge)
        if self._status in (_STARTED, _RESTARTED):
            reads = bool(self._data & 1)
            answered = self._bus.start(self._data >> 1, reads)
            return (_READ_ADDRESSED if reads else _WRITE_ADDRESSED) + _REFUSED * (not answered)
        if self._status in (_WRITE_ADDRESSED, _WRITTEN):
            return _WRITTEN + _REFUSED * (not self._bus.write(self._data))
        return _NO_STATUS

    def _drive_pins(self, value: int, before: int) -> None:
        self._keep_time()
        if before & ~value & _SCL:
            self._bus.pulse_clock()
        self._show_lines()

    def _show_lines(self, *_written: int) -> None:
        self._keep_time()
        for pin, is_low in ((self._sda, self._bus.stuck), (self._scl, self._bus.clock_low)):
            # After a reset, yasimavr's PINC shows a high line only once it has changed.
            pin.set_external_state("L")
            pin.set_external_state("L" if is_low else "U")
