"""The MAX30102, after Maxim's datasheet 19-7740, revision 1."""

from typing import ClassVar

from .converter import DARK, IR, RED, Setup
from .sensor import (
    ALMOST_FULL,
    HEART_RATE_MODE,
    PART_ID,
    REV_ID,
    SPO2_MODE,
    STATUS,
    Register,
    Sensor,
)

_FIFO_CONFIG, _SPO2_CONFIG, _RED_CURRENT, _IR_CURRENT, _SLOTS = 0x08, 0x0A, 0x0C, 0x0D, 0x11
_PPG_READY, _AMBIENT_OVERFLOW = 0x40, 0x20
_ROLLOVER = 0x10
_SLOT_MODE = 7
_MA_PER_CODE = 0.2
_WIDTHS_US = (69, 118, 215, 411)
# One finger in the sample data of aromring/MAX30102_by_RF, taken to be at 7.2 mA and 64 counts
# a nanoampere.
_RED_NA_PER_MA, _IR_NA_PER_MA = 118_706 / 64 / 7.2, 131_964 / 64 / 7.2
# 9 counts at that level and the longest pulse, as recordings from the related MAX86150 show.
_SHOT_VARIANCE_NA = 9**2 / 131_964 / 64
_DARK_NA = 0.94  # 30 counts in the 8192 nA range
_WORD_BITS = 18
_UNUSED_BITS = 0xFC0000


class Max30102(Sensor):
    """Thirty-two samples of up to four 18-bit words, red first."""

    name = "max30102"
    part_id = 0x15
    fifo_depth = 32
    register_map: ClassVar = {
        **dict.fromkeys([0x0B, 0x0E, 0x0F, *range(0x22, 0x30)], Register("RESERVED")),
        **dict.fromkeys(range(0x13, 0x18), Register("RESERVED", initial=0xFF)),
        **dict.fromkeys(range(0x18, 0x1F), Register("RESERVED", 0)),
        STATUS: Register("INT_STATUS_1", 0),
        0x01: Register("INT_STATUS_2", 0),
        0x02: Register("INT_ENABLE_1", 0xF0),
        0x03: Register("INT_ENABLE_2", 0x02),
        0x04: Register("FIFO_WR_PTR"),
        0x05: Register("OVF_COUNTER"),
        0x06: Register("FIFO_RD_PTR"),
        0x07: Register("FIFO_DATA"),
        _FIFO_CONFIG: Register("FIFO_CONFIG"),
        0x09: Register("MODE_CONFIG", 0xC7),
        _SPO2_CONFIG: Register("SPO2_CONFIG", 0x7F),
        _RED_CURRENT: Register("LED1_PA"),
        _IR_CURRENT: Register("LED2_PA"),
        0x10: Register("PILOT_PA"),
        _SLOTS: Register("SLOTS_1_2", 0x77),
        0x12: Register("SLOTS_3_4", 0x77),
        0x1F: Register("TINT", 0),
        0x20: Register("TFRAC", 0),
        0x21: Register("TEMP_CONFIG", 0x01),
        0x30: Register("PROX_INT_THRESH"),
        REV_ID: Register("REV_ID", 0),
        PART_ID: Register("PART_ID", 0),
    }
    _POPS_ON_FIRST_BYTE = True
    _WRITE_POINTER = 0x04
    _MODE = 0x09
    _TEMPERATURE = 0x1F
    _TEMP_ENABLE = (0x21, 0x01)
    _TEMP_READY = (0x01, 0x02)
    _ENABLES: ClassVar = {STATUS: 0x02, 0x01: 0x03}
    _RATES_HZ = (50, 100, 200, 400, 800, 1000, 1600, 3200)
    _TOP_RATES_HZ: ClassVar = {
        HEART_RATE_MODE: (3200, 1600, 1600, 1000),
        SPO2_MODE: (1600, 1000, 800, 400),
        _SLOT_MODE: (1600, 1000, 800, 400),  # no table covers it
    }

    def _setup(self) -> Setup | None:
        words = self._words()
        if not words:
            return None
        registers = self._registers
        counts_per_na = 2**_WORD_BITS / (2048 << (registers[_SPO2_CONFIG] >> 5))
        brevity = _WIDTHS_US[-1] / _WIDTHS_US[self._width_code]
        codes = {RED: registers[_RED_CURRENT], IR: registers[_IR_CURRENT], DARK: 0}
        return Setup(
            rate_hz=self._rate_hz,
            averaged=min(1 << (registers[_FIFO_CONFIG] >> 5), 32),
            words=words,
            currents_ma=tuple(codes[word] * _MA_PER_CODE for word in words),
            counts_per_ma=(_RED_NA_PER_MA * counts_per_na, _IR_NA_PER_MA * counts_per_na),
            shot_variance=_SHOT_VARIANCE_NA * counts_per_na * brevity,
            dark_counts=_DARK_NA * counts_per_na,
            word_bits=_WORD_BITS,
            resolution_bits=15 + self._width_code,
            padding=_UNUSED_BITS if self.open_points.junk_in_unused_bits else 0,
        )

    def _words(self) -> tuple[int, ...]:
        if self._mode != _SLOT_MODE:
            return {HEART_RATE_MODE: (RED,), SPO2_MODE: (RED, IR)}.get(self._mode, ())
        pairs = self._registers[_SLOTS : _SLOTS + 2]
        slots = [pair >> shift & 0x07 for pair in pairs for shift in (0, 4)]
        return tuple({1: RED, 2: IR}.get(slot, DARK) for slot in slots if slot)

    def _flag_samples(self, unread_before: int, last_us: int) -> None:
        dazzled = self._timeline.active("ambient-light", last_us)
        self._raise_flag(STATUS, _PPG_READY | (_AMBIENT_OVERFLOW if dazzled else 0))
        free_at_flag = self._registers[_FIFO_CONFIG] & 0x0F
        self._flag_almost_full(unread_before, self.fifo_depth - free_at_flag)

    def _raise_flag(self, status: int, flags: int) -> None:
        if self.open_points.flags_need_enable:
            flags &= self._registers[self._ENABLES[status]]
        super()._raise_flag(status, flags)

    def _flags_cleared_by_data(self) -> int:
        return _PPG_READY | (ALMOST_FULL if self.open_points.fifo_read_clears_almost_full else 0)

    def _accepts_write_pointer(self) -> bool:
        return self._mode in self._TOP_RATES_HZ

    def _can_measure_temperature(self) -> bool:
        return True

    def _rolls_over(self) -> bool:
        return bool(self._registers[_FIFO_CONFIG] & _ROLLOVER)
