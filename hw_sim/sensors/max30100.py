"""The MAX30100, after Maxim's datasheet 19-7065, revision 0."""

from typing import ClassVar

from .converter import IR, RED, ZERO, Setup
from .sensor import (
    ALMOST_FULL,
    HEART_RATE_MODE,
    PART_ID,
    POWER_READY,
    REV_ID,
    SPO2_MODE,
    STATUS,
    Register,
    Sensor,
)

_LED_CONFIG = 0x09
_HR_READY, _SPO2_READY = 0x20, 0x10
_LED_MA = (0, 4.4, 7.6, 11, 14.2, 17.4, 20.8, 24, 27.1, 30.6, 33.8, 37, 40.2, 43.6, 46.8, 50)
_WIDTHS_US = (200, 400, 800, 1600)
# The datasheet gives no scale. These are one finger's red and IR, and its noise at the longest
# pulse, in the sample data of oxullo/Arduino-MAX30100.
_COUNTS_PER_MA = (36_776 / 27.1, 36_832 / 50)
_SHOT_VARIANCE = 6**2 / 36_832


class Max30100(Sensor):
    """Sixteen samples of IR then red, 16 bits each."""

    name = "max30100"
    part_id = 0x11
    fifo_depth = 16
    register_map: ClassVar = {
        **dict.fromkeys([0x08, *range(0x0A, 0x16), 0x8D], Register("RESERVED")),
        STATUS: Register("INT_STATUS", 0),
        0x01: Register("INT_ENABLE", 0xF0),
        0x02: Register("FIFO_WR_PTR"),
        0x03: Register("OVF_COUNTER"),
        0x04: Register("FIFO_RD_PTR"),
        0x05: Register("FIFO_DATA"),
        0x06: Register("MODE_CONFIG", 0xCF),
        0x07: Register("SPO2_CONFIG", 0x5F),
        _LED_CONFIG: Register("LED_CONFIG"),
        0x16: Register("TINT"),
        0x17: Register("TFRAC", 0x0F),
        REV_ID: Register("REV_ID", 0),
        PART_ID: Register("PART_ID", 0),
    }
    _POPS_ON_FIRST_BYTE = False
    _WRITE_POINTER = 0x02
    _MODE = 0x06
    _TEMPERATURE = 0x16
    _TEMP_ENABLE = (0x06, 0x08)
    _TEMP_READY = (STATUS, 0x40)
    _ENABLES: ClassVar = {STATUS: 0x01}
    _RATES_HZ = (50, 100, 167, 200, 400, 600, 800, 1000)
    _TOP_RATES_HZ: ClassVar = {
        HEART_RATE_MODE: (1000, 1000, 200, 100),
        SPO2_MODE: (1000, 400, 200, 100),
    }

    def _setup(self) -> Setup | None:
        if self._mode not in self._TOP_RATES_HZ:
            return None
        red_code, ir_code = divmod(self._registers[_LED_CONFIG], 16)
        return Setup(
            rate_hz=self._rate_hz,
            averaged=1,
            words=(IR, RED if self._mode == SPO2_MODE else ZERO),
            currents_ma=(_LED_MA[ir_code], _LED_MA[red_code]),
            counts_per_ma=_COUNTS_PER_MA,
            shot_variance=_SHOT_VARIANCE * _WIDTHS_US[-1] / _WIDTHS_US[self._width_code],
            dark_counts=0,
            word_bits=16,
            resolution_bits=13 + self._width_code,
        )

    def _flag_samples(self, unread_before: int, last_us: int) -> None:
        self._raise_flag(STATUS, _HR_READY | (_SPO2_READY if self._mode == SPO2_MODE else 0))
        self._flag_almost_full(unread_before, self.fifo_depth - 1)

    def _flags_cleared_by_data(self) -> int:
        return ALMOST_FULL | _HR_READY | _SPO2_READY

    def _accepts_write_pointer(self) -> bool:
        return self._mode != 0

    def _can_measure_temperature(self) -> bool:
        return self._mode in self._TOP_RATES_HZ

    def _soft_reset(self, mode_byte: int) -> None:
        temperature = slice(self._TEMPERATURE, self._TEMPERATURE + 2)
        reading = self._registers[temperature]
        super()._soft_reset(mode_byte)
        if mode_byte & self._TEMP_ENABLE[1]:
            self._registers[temperature] = reading
        if self.open_points.reset_raises_power_ready:
            self._raise_flag(STATUS, POWER_READY)
