"""A heart-rate meter for a MAX30102, in plain MicroPython. It is not a medical device.

Try it with no hardware: dicrotic run examples/heart_rate/main.py --heart-rate 90
"""

import time

from machine import I2C, Pin

SDA, SCL = 4, 5
ADDRESS = 0x57
FIFO_WR_PTR, FIFO_DATA, MODE_CONFIG, SPO2_CONFIG, LED1_PA = 0x04, 0x07, 0x09, 0x0A, 0x0C
FIFO_DEPTH = 32
RATE_HZ = 100
SILENCE_MS = 500  # with no sample for this long, the sensor has lost its settings
FINGER_COUNTS = 10_000
SETTLING_SAMPLES = 20
SHORTEST_INTERVAL = RATE_HZ * 60 // 220
KEPT_INTERVALS = 5


class Sensor:
    def __init__(self) -> None:
        # A sensor that was cut off in mid-byte holds SDA low until it has had nine clock pulses.
        clock = Pin(SCL, Pin.OPEN_DRAIN, value=1)
        for level in (0, 1) * 9:
            clock.value(level)
            time.sleep_us(5)
        self.i2c = I2C(0, sda=Pin(SDA), scl=Pin(SCL), freq=400_000)
        self.i2c.writeto_mem(ADDRESS, MODE_CONFIG, b"\x40")  # reset
        time.sleep_ms(10)
        self.i2c.writeto_mem(ADDRESS, SPO2_CONFIG, b"\x27")  # 4096 nA, 100 samples/s, 18 bits
        self.i2c.writeto_mem(ADDRESS, LED1_PA, b"\x24\x24")  # 7.2 mA for each LED
        self.i2c.writeto_mem(ADDRESS, MODE_CONFIG, b"\x03")  # red and infrared
        self.sampled_ms = time.ticks_ms()

    def read_infrared(self) -> "list[int]":
        """Give the samples that wait, or raise OSError if some are missing."""
        written, lost, taken = self.i2c.readfrom_mem(ADDRESS, FIFO_WR_PTR, 3)
        waiting = (written - taken) % FIFO_DEPTH
        if lost or time.ticks_diff(time.ticks_ms(), self.sampled_ms) > SILENCE_MS:
            raise OSError("samples are missing")
        if not waiting:
            return []
        self.sampled_ms = time.ticks_ms()
        data = self.i2c.readfrom_mem(ADDRESS, FIFO_DATA, 6 * waiting)
        return [int.from_bytes(data[at : at + 3], "big") & 0x3FFFF for at in range(3, len(data), 6)]


class PulseFinder:
    """The light falls fastest as a pulse arrives. A beat is a fall half as steep as recent ones."""

    def __init__(self) -> None:
        self.count = self.last_beat = 0
        self.light = self.fall = self.steepest = 0.0
        self.armed = False
        self.intervals = []

    def is_beat(self, sample: int) -> bool:
        self.count += 1
        if self.count < SETTLING_SAMPLES:
            self.light = sample
        step = (self.light - sample) / 4
        self.light -= step
        self.fall += (step - self.fall) / 4
        self.steepest = max(self.fall, self.steepest * 0.997)
        self.armed = self.armed or self.fall < 0
        interval = self.count - self.last_beat
        # The first second and a half only learns how steep a pulse is.
        is_ready = self.armed and interval >= SHORTEST_INTERVAL and self.count > 1.5 * RATE_HZ
        if self.fall <= self.steepest / 2:
            return False
        self.armed = False
        if is_ready:
            if self.last_beat:
                self.intervals = self.intervals[1 - KEPT_INTERVALS :] + [interval]  # noqa: RUF005
            self.last_beat = self.count
        return is_ready

    def rate_bpm(self) -> float:
        """Take the median, so that one missed or extra beat does not show."""
        return 60 * RATE_HZ / sorted(self.intervals)[len(self.intervals) // 2]


def measure() -> None:
    sensor, finder = Sensor(), PulseFinder()
    while True:
        time.sleep_ms(40)
        for sample in sensor.read_infrared():
            if sample < FINGER_COUNTS:
                finder = PulseFinder()
            elif finder.is_beat(sample):
                print("Beat!")
                if len(finder.intervals) >= 3:
                    print(f"Heart rate: {finder.rate_bpm():.0f} bpm")


while True:
    try:
        measure()
    except OSError as error:
        print("Starting the sensor again:", error)
        time.sleep_ms(SILENCE_MS)
