"""A small MAX30102 driver and pulse meter, in MicroPython. Its arguments can spoil it."""

import time

from machine import Pin, SoftI2C
from micropython import const

_ADDRESS = const(0x57)
i2c = SoftI2C(scl=Pin(5), sda=Pin(4), freq=400_000)


def start(config=0x27, current=0x24):
    for register, value in ((0x0A, config), (0x0C, current), (0x0D, current), (0x09, 0x03)):
        i2c.writeto_mem(_ADDRESS, register, bytes([value]))


def sample():
    data = i2c.readfrom_mem(_ADDRESS, 0x07, 6)
    return int.from_bytes(data[3:], "big"), int.from_bytes(data[:3], "big")


def samples(pause_ms=20):
    while True:
        time.sleep_ms(pause_ms)
        written, lost, taken = i2c.readfrom_mem(_ADDRESS, 0x04, 3)
        for _ in range(32 if lost else (written - taken) % 32):
            yield sample()


def measure(pause_ms=20, assumed_hz=100):
    smooth = mean = last_beat = 0
    armed, beat = False, []
    for count, (ir, red) in enumerate(samples(pause_ms)):
        if count < 10:
            smooth = mean = ir
        smooth += (ir - smooth) / 4
        mean += (smooth - mean) / 16
        beat.append((ir, red))
        if armed and smooth < mean - 150 and count - last_beat > 35:
            print("Beat!")
            if last_beat:
                ir_depth, red_depth = (1 - min(each) / max(each) for each in zip(*beat))  # noqa: B905
                rate = 60 * assumed_hz / (count - last_beat)
                print(f"Heart rate:{rate:.1f}bpm / SpO2:{110 - 25 * red_depth / ir_depth:.0f}%")
            last_beat, armed, beat = count, False, []
        armed |= smooth > mean
