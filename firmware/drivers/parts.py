"""The MAX30100 and MAX30102 as data: where things are, and what to write for a setting.

Sources: Maxim's datasheets 19-7065 (rev 0) and 19-7740 (rev 1). The host and the C build read
this too, so it uses nothing of MicroPython's.
"""

ADDRESS = 0x57
STATUS = 0x00
PART_ID = 0xFF
MODE_SHUTDOWN = 0x80
MODE_RESET = 0x40
MODE_RED_AND_IR = 0x03
STATUS_ALMOST_FULL = 0x80
STATUS_POWER_READY = 0x01


class Part:
    """What the driver needs to know of a part. LED currents are in steps of 0.2 mA."""

    name: str
    part_id: int
    depth: int
    word_bytes: int
    red_first: bool
    # A read from register 0 up to the FIFO gives the status, the enables and the pointers.
    enable_register: int
    pointers_register: int
    fifo_register: int
    mode_register: int
    led_register: int
    led_size: int
    currents: "tuple[int, ...]"
    # Register and value that start a conversion; register and bit that end it; the result.
    temperature_start: "tuple[int, int]"
    temperature_ready: "tuple[int, int]"
    temperature_register: int

    def settings(self, sensor: dict) -> "list[tuple[int, int]]":
        """List registers and values in writing order, or nothing if the rate is out of reach."""
        raise NotImplementedError

    def led_bytes(self, first_code: int, second_code: int, out: bytearray) -> None:
        """Encode the currents of the LEDs that the datasheet calls red and IR."""
        raise NotImplementedError


def _widest_pulse(rate_hz: int, top_rates_hz: "tuple[int, ...]") -> int:
    return max(code for code, top_hz in enumerate(top_rates_hz) if rate_hz <= top_hz)


class Max30100(Part):
    """16 samples of 16 bits, with no averaging and one range."""

    name = "MAX30100"
    part_id = 0x11
    depth = 16
    word_bytes = 2
    red_first = False
    enable_register = 0x01
    pointers_register = 0x02
    fifo_register = 0x05
    mode_register = 0x06
    led_register = 0x09
    led_size = 1
    currents = (0, 22, 38, 55, 71, 87, 104, 120, 136, 153, 169, 185, 201, 218, 234, 250)
    spo2_config_register = 0x07
    spo2_hi_res_en = 0x40
    temp_en = 0x08
    temp_rdy = 0x40
    temperature_start = (mode_register, temp_en | MODE_RED_AND_IR)
    temperature_ready = (STATUS, temp_rdy)
    temperature_register = 0x16
    rates_hz = (50, 100, 167, 200, 400, 600, 800, 1000)

    def settings(self, sensor: dict) -> "list[tuple[int, int]]":
        rate_hz = sensor["fs_hz"]
        if rate_hz not in self.rates_hz:
            return []
        width = _widest_pulse(rate_hz, (1000, 400, 200, 100))
        rate = self.rates_hz.index(rate_hz)
        return [
            (self.mode_register, MODE_RED_AND_IR),
            (self.spo2_config_register, self.spo2_hi_res_en | rate << 2 | width),
            (self.enable_register, STATUS_ALMOST_FULL | self.temp_rdy),
        ]

    def led_bytes(self, first_code: int, second_code: int, out: bytearray) -> None:
        out[0] = first_code << 4 | second_code


class Max30102(Part):
    """32 samples of 18 bits. Rollover stays off, so a gap always lies after the FIFO's data."""

    name = "MAX30102"
    part_id = 0x15
    depth = 32
    word_bytes = 3
    red_first = True
    enable_register = 0x02
    pointers_register = 0x04
    fifo_register = 0x07
    mode_register = 0x09
    led_register = 0x0C
    led_size = 2
    currents = tuple(range(256))
    status_2_register = 0x01
    enable_2_register = 0x03
    fifo_config_register = 0x08
    spo2_config_register = 0x0A
    temperature_config_register = 0x21
    temp_en = 0x01
    die_temp_rdy = 0x02
    temperature_start = (temperature_config_register, temp_en)
    temperature_ready = (status_2_register, die_temp_rdy)
    temperature_register = 0x1F
    # With both LEDs on, 3200 a second is out of reach.
    rates_hz = (50, 100, 200, 400, 800, 1000, 1600)
    averages = (1, 2, 4, 8, 16, 32)
    ranges_na = (2048, 4096, 8192, 16384)

    def settings(self, sensor: dict) -> "list[tuple[int, int]]":
        rate_hz = sensor["fs_hz"] * sensor["averaging"]
        if rate_hz not in self.rates_hz:
            return []
        width = _widest_pulse(rate_hz, (1600, 1000, 800, 400))
        adc_range = self.ranges_na.index(sensor["range_na"])
        rate = self.rates_hz.index(rate_hz)
        averaging = self.averages.index(sensor["averaging"])
        almost_full_at_17 = 0x0F
        return [
            (self.mode_register, MODE_RED_AND_IR),
            (self.fifo_config_register, averaging << 5 | almost_full_at_17),
            (self.spo2_config_register, adc_range << 5 | rate << 2 | width),
            (self.enable_register, STATUS_ALMOST_FULL),
            (self.enable_2_register, self.die_temp_rdy),
        ]

    def led_bytes(self, first_code: int, second_code: int, out: bytearray) -> None:
        out[0] = first_code
        out[1] = second_code


PARTS: "tuple[Part, ...]" = (Max30100(), Max30102())


def nearest_code(part: Part, current: int) -> int:
    """Find the LED code whose current is closest."""
    code = 0
    while code + 1 < len(part.currents):
        if 2 * current <= part.currents[code] + part.currents[code + 1]:
            break
        code += 1
    return code
