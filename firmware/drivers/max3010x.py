"""Driver for the MAX30100 and MAX30102, chosen by part ID.

Only the constructor allocates. Every wait has a deadline. Bus errors come out as OSError.
"""

import micropython
from micropython import const
from utime import sleep_ms, ticks_diff, ticks_ms, ticks_us

from .. import protocol
from ..viper import ptr8, ptr32
from . import parts
from .parts import ADDRESS, PARTS, nearest_code

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_RESET_DEADLINE_MS = const(100)
_TEMPERATURE_DEADLINE_MS = const(50)
_LOOK_EVERY_MS = const(4)
_LONGEST_REGISTER_BYTES = const(8)
_KEEP_CURRENT = const(16)
_EIO = const(5)
# From `pointers_register` on, both parts have these registers in this order.
_FIFO_WR_PTR = const(0)
_OVF_COUNTER = const(1)
_FIFO_RD_PTR = const(2)
_POINTER_REGISTERS = const(3)

# What `read` returns when the part has lost its settings, and with them its samples.
SETTINGS_LOST = -1


@micropython.viper
def _unpack(data: ptr8, first: ptr32, second: ptr32, start: int, end: int, word_bytes: int) -> int:
    """Split FIFO bytes into two lanes of 18 bits, left-justified."""
    at = 0
    if word_bytes == 2:
        for i in range(start, end):
            first[i] = data[at] << 10 | data[at + 1] << 2
            second[i] = data[at + 2] << 10 | data[at + 3] << 2
            at += 4
    else:
        for i in range(start, end):
            first[i] = (data[at] & 3) << 16 | data[at + 1] << 8 | data[at + 2]
            second[i] = (data[at + 3] & 3) << 16 | data[at + 4] << 8 | data[at + 5]
            at += 6
    return end


class Max3010x:
    """Reads red and IR samples in bursts and knows when some were lost."""

    def __init__(self, i2c: "I2C", sensor: dict) -> None:
        self._i2c = i2c
        self._refused = OSError(_EIO)
        self._settings = [part.settings(sensor) for part in PARTS]
        self._swapped = sensor["swap_leds"]
        # Allow for an oscillator that runs 6 % fast.
        self._shortest_period_us = 940_000 // sensor["fs_hz"]
        # machine.I2C moves whole buffers and slicing allocates, so keep a view of each size.
        self._burst_bytes = burst_bytes = sensor["burst_bytes"]
        self._data = bytearray(max(burst_bytes, _LONGEST_REGISTER_BYTES))
        view = memoryview(self._data)
        self._views = [view] * (len(view) + 1)
        for size in range(1, _LONGEST_REGISTER_BYTES + 1):
            self._views[size] = view[:size]
        for part in PARTS:
            for size in range(0, len(view), 2 * part.word_bytes):
                self._views[size] = view[:size]
        self.part = PARTS[0]
        self.part_id = 0
        self._first_currents = (sensor["ir_current"], sensor["red_current"])
        self.ir_current, self.red_current = self._first_currents
        self.temperature = protocol.NO_TEMPERATURE
        # When the last `read` looked at the pointers, and whether samples were lost after it.
        self.clock_us = 0
        self.overflowed = False

    def start(self) -> int:
        """Identify, reset and configure the part. Return SENSOR_OK or what is wrong."""
        # The parts share an address but not a register map: write nothing before this.
        self.part_id = self._read_byte(parts.PART_ID)
        for i in range(len(PARTS)):
            if PARTS[i].part_id == self.part_id:
                self.part = PARTS[i]
                return self._configure(self._settings[i])
        return protocol.UNKNOWN_PART

    def shut_down(self) -> None:
        """Stop sampling until the next `start`."""
        self._write_byte(self.part.mode_register, parts.MODE_SHUTDOWN)

    def flush(self) -> None:
        """Empty the FIFO, then clear the flags that spoke of its old contents."""
        self._data[_FIFO_WR_PTR] = self._data[_OVF_COUNTER] = self._data[_FIFO_RD_PTR] = 0
        self._write(self.part.pointers_register, _POINTER_REGISTERS)
        self._read_byte(parts.STATUS)

    def read(self, ir: ptr32, red: ptr32) -> int:
        """Drain the FIFO into the lanes. Return the count, or SETTINGS_LOST."""
        part = self.part
        data = self._data
        self.clock_us = ticks_us()
        self._read(parts.STATUS, part.fifo_register)
        status, enabled = data[parts.STATUS], data[part.enable_register]
        if status & parts.STATUS_POWER_READY or not enabled:
            return SETTINGS_LOST
        pointers = part.pointers_register
        count = (data[pointers + _FIFO_WR_PTR] - data[pointers + _FIFO_RD_PTR]) & (part.depth - 1)
        # Equal pointers mean empty or full; before the first loss only the flag tells which.
        if not count and (data[pointers + _OVF_COUNTER] or status & parts.STATUS_ALMOST_FULL):
            count = part.depth
        self.overflowed = False
        if not count:
            return 0
        if part.red_first != self._swapped:
            self._read_fifo(red, ir, count)
        else:
            self._read_fifo(ir, red, count)
        # Popping clears the overflow counter, so a loss since the pointers were read leaves no
        # trace. Assume one whenever there was time for it.
        elapsed_us = (ticks_us() - self.clock_us) & protocol.CLOCK_MASK
        self.overflowed = elapsed_us >= (part.depth - count) * self._shortest_period_us
        # A part that browns out or comes loose during a read gives junk and no bus error.
        return count if self._read_byte(part.enable_register) == enabled else SETTINGS_LOST

    def scale_currents(self, ir_sixteenths: int, red_sixteenths: int) -> bool:
        """Multiply the LED currents, by one step at least. Say whether either changed.

        A factor of 0 brings back the profile's current.
        """
        ir_current = self._scaled(self.ir_current, ir_sixteenths, self._first_currents[0])
        red_current = self._scaled(self.red_current, red_sixteenths, self._first_currents[1])
        if ir_current == self.ir_current and red_current == self.red_current:
            return False
        self.ir_current = ir_current
        self.red_current = red_current
        self._write_currents()
        return True

    def _read_fifo(self, first: ptr32, second: ptr32, count: int) -> None:
        """Read in bursts, between which a scheduled timer gets its turn."""
        word_bytes = self.part.word_bytes
        most = self._burst_bytes // (2 * word_bytes)
        done = 0
        while done < count:
            burst = min(count - done, most)
            self._read(self.part.fifo_register, 2 * word_bytes * burst)
            done = _unpack(self._data, first, second, done, done + burst, word_bytes)

    def _scaled(self, current: int, sixteenths: int, first: int) -> int:
        if not sixteenths:
            return self.part.currents[nearest_code(self.part, first)]
        if sixteenths == _KEEP_CURRENT:
            return current
        now = nearest_code(self.part, current)
        wanted = nearest_code(self.part, current * sixteenths >> 4)
        code = max(wanted, now + 1) if sixteenths > _KEEP_CURRENT else min(wanted, now - 1)
        return self.part.currents[max(1, min(code, len(self.part.currents) - 1))]

    def _configure(self, settings: "list[tuple[int, int]]") -> int:
        if not settings:
            return protocol.RATE_UNSUPPORTED
        self._write_byte(self.part.mode_register, parts.MODE_RESET)
        # If the bit never clears, the read-back below decides whether the part works.
        self._wait(self.part.mode_register, parts.MODE_RESET, 0, _RESET_DEADLINE_MS)
        for register, value in settings:
            self._write_byte(register, value)
        # The part lowers a rate that its pulse width cannot carry, and says nothing.
        for register, value in settings:
            if self._read_byte(register) != value:
                return protocol.SETTINGS_REFUSED
        self._write_currents()
        self._measure_temperature()
        return protocol.SENSOR_OK

    def _write_currents(self) -> None:
        ir_code = nearest_code(self.part, self.ir_current)
        red_code = nearest_code(self.part, self.red_current)
        self.ir_current = self.part.currents[ir_code]
        self.red_current = self.part.currents[red_code]
        if self._swapped:
            self.part.led_bytes(ir_code, red_code, self._data)
        else:
            self.part.led_bytes(red_code, ir_code, self._data)
        self._write(self.part.led_register, self.part.led_size)

    def _measure_temperature(self) -> None:
        """Wait for the ready flag: the start bit may clear long before the result is in."""
        register, value = self.part.temperature_start
        self._write_byte(register, value)
        register, ready = self.part.temperature_ready
        self.temperature = protocol.NO_TEMPERATURE
        if self._wait(register, ready, ready, _TEMPERATURE_DEADLINE_MS):
            self._read(self.part.temperature_register, 2)
            self.temperature = ((self._data[0] ^ 0x80) - 0x80) * 16 + (self._data[1] & 0x0F)

    def _wait(self, register: int, mask: int, wanted: int, deadline_ms: int) -> bool:
        began_ms = ticks_ms()
        while self._read_byte(register) & mask != wanted:
            if ticks_diff(ticks_ms(), began_ms) > deadline_ms:
                return False
            sleep_ms(_LOOK_EVERY_MS)
        return True

    def _read(self, register: int, size: int) -> None:
        self._i2c.readfrom_mem_into(ADDRESS, register, self._views[size])

    def _write(self, register: int, size: int) -> None:
        """Send the first `size` bytes of the buffer. `writeto_mem` would join them on the heap."""
        data = self._data
        for i in range(size, 0, -1):
            data[i] = data[i - 1]
        data[0] = register
        if self._i2c.writeto(ADDRESS, self._views[size + 1]) <= size:
            raise self._refused

    def _read_byte(self, register: int) -> int:
        self._read(register, 1)
        return self._data[0]

    def _write_byte(self, register: int, value: int) -> None:
        self._data[0] = value
        self._write(register, 1)
