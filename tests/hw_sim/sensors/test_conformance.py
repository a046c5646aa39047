"""Two drivers from PyPI, unmodified, on the MAX30102 model. Only their clock is replaced."""

import sys

import max30105
import pytest
import qwiic_max3010x

from dicrotic.hw_sim import Bench, OpenPoints, Subject

DOUBTS = [
    OpenPoints(),
    OpenPoints(temp_enable_clears_early=True, flags_need_enable=True, empty_read_raises=True),
]


@pytest.fixture(params=DOUBTS, ids=["usual", "awkward"])
def bench(request, monkeypatch):
    bench = Bench(Subject(), "max30102", open_points=request.param)
    bench.sensor.temperature_c = 33.4375
    for driver in (max30105.MAX30105, qwiic_max3010x.QwiicMax3010x):
        monkeypatch.setattr(sys.modules[driver.__module__], "time", bench.clock)
    return bench


def produced_since(bench, start_us):
    return [(red, ir) for time_us, ir, red in bench.sensor.produced if time_us > start_us]


@pytest.mark.parametrize("leds", [2, 3])
def test_sparkfun_reads_every_sample_and_the_temperature(bench, leds):
    driver = qwiic_max3010x.QwiicMax3010x(i2c_driver=bench.qwiic)
    assert driver.begin() and driver.readPartID() == 0x15
    driver.setup(ledMode=leds)
    start_us, samples = bench.clock.now_us, []
    for _ in range(100):
        bench.clock.sleep(0.02)
        driver.check()
        while driver.available():
            driver.nextSample()
            samples.append((driver.getFIFORed(), driver.getFIFOIR()))
    assert len(samples) == pytest.approx(100 * (bench.clock.now_us - start_us) / 1e6, abs=1)
    assert samples == produced_since(bench, start_us)[: len(samples)]
    assert driver.readTemperature() == 33.4375


@pytest.mark.parametrize("leds", [2, 3])
def test_pimoroni_reads_blocks_that_split_samples_and_the_temperature(bench, leds):
    driver = max30105.MAX30105(i2c_dev=bench.smbus)
    driver.setup(leds_enable=leds)
    assert driver.get_chip_id() == (0x03, 0x15)
    for _ in range(5):
        # It clears the FIFO after each read, and so loses whatever arrived meanwhile.
        driver.clear_fifo()
        start_us = bench.clock.now_us
        bench.clock.sleep(0.2)
        words = driver.get_samples()
        samples = list(zip(words[::leds], words[1::leds], strict=True))
        assert len(samples) in (20, 21)
        assert samples == produced_since(bench, start_us)[: len(samples)]
    assert driver.get_temperature() == 33.4375
