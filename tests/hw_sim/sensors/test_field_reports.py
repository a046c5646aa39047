"""Troubles that users of these sensors report, reproduced on the models."""

import errno

import numpy as np
import pytest

from dicrotic.hw_sim import Bench, Fault, Subject
from support.sensor_rig import ADDRESS, PARTS, Rig


def test_pull_ups_to_1v8_time_out_the_first_write_and_no_recovery_helps():
    bench = Bench(Subject(), faults=[Fault("weak-pullups", 0, 1)])
    bench.clock.sleep(60)
    for _ in range(20):
        bench.bus.pulse_clock()
    assert bench.bus.stuck and bench.bus.clock_low and bench.i2c.scan() == []
    with pytest.raises(TimeoutError):
        bench.i2c.writeto_mem(ADDRESS, 0x06, b"\x03")


def test_only_the_part_id_tells_the_chips_at_one_address_apart():
    rigs = [Rig("max30100"), Rig("max30102"), Rig(faults=[Fault("wrong-part", 0, 1, 0x42)])]
    assert [rig.bench.i2c.scan() for rig in rigs] == [[ADDRESS]] * 3
    assert [rig[0xFF] for rig in rigs] == [0x11, 0x15, 0x42]
    with pytest.raises(OSError) as absent:
        Bench(Subject(), sensor=None).i2c.readfrom_mem(ADDRESS, 0xFF, 1)
    assert absent.value.errno == errno.ENODEV


@pytest.mark.parametrize("part", PARTS)
def test_a_350_ms_pause_silences_a_driver_that_ignores_overflow(part):
    rig = Rig(part).start()
    assert rig.stream(0.5)
    assert rig.wait(350).stream(2) == []
    assert rig.pointers()[1] > 0


def test_samples_do_not_depend_on_the_loop_delay():
    streams = [Rig().start().stream(2.4, poll_ms)[:230] for poll_ms in (3, 30, 80)]
    assert len(streams[0]) == 230
    assert streams[0] == streams[1] == streams[2]


def test_no_finger_gives_faint_noise_without_a_pulse():
    rig = Rig(faults=[Fault("finger-off", 0, 99)]).start()
    rig.stream(10)
    times_us, ir, _ = np.array(rig.sensor.produced).T
    assert ir.max() < 400 and ir.std() > 1
    assert abs(np.corrcoef(ir, Subject().reflectance(times_us / 1e6)[1])[0, 1]) < 0.1


def test_50_ma_pins_a_bright_finger_at_65535_and_less_current_frees_it():
    rig = Rig(subject=Subject(level_percent=200)).start({0x09: 0x8F})
    assert {ir for ir, _ in rig.stream(1)[5:]} == {65535}
    rig[0x09] = 0x88
    assert max(ir for ir, _ in rig.stream(1)[5:]) < 50_000


def test_a_clone_swaps_red_and_ir_behind_the_usual_id():
    genuine, clone = (
        Rig("max30102", swapped_leds=swapped, settling_us=0).start() for swapped in (False, True)
    )
    assert clone.stream(1) == [(ir, red) for red, ir in genuine.stream(1)]
    assert clone.sensor.produced == genuine.sensor.produced
    assert clone.read(0xFE, 2) == genuine.read(0xFE, 2)
    genuine[0x09] = clone[0x09] = 0x02
    assert genuine.sensor.glows_red and not clone.sensor.glows_red


def test_1600_per_second_averaged_by_32_gives_12_and_a_half():
    rig = Rig("max30102").start({0x0A: 0x3B, 0x08: 0xA0})
    assert rig.wait(2000).measured_rate_hz() == pytest.approx(12.5)
    assert rig[0x0A] == 0x2F


@pytest.mark.parametrize(
    ("part", "rates_hz"),
    [
        ("max30100", [50, 100, 167, 200, 400, 600, 800, 1000]),
        ("max30102", [50, 100, 200, 400, 800, 1000, 1600, 3200]),
    ],
)
def test_only_eight_rates_exist(part, rates_hz):
    for code, rate_hz in enumerate(rates_hz):
        rig = Rig(part)
        rig.start({rig.mode: 0x02, rig.mode + 1: code << 2}).wait(400)
        assert rig.measured_rate_hz() == pytest.approx(rate_hz, rel=1e-3)


@pytest.mark.parametrize(("code", "averaged"), list(enumerate([1, 2, 4, 8, 16, 32, 32, 32])))
def test_averaging_divides_the_rate_that_an_algorithm_sees(code, averaged):
    rig = Rig("max30102").start({0x08: code << 5}).wait(1000)
    assert rig.measured_rate_hz() == pytest.approx(100 / averaged)


def test_the_temperature_start_bit_may_clear_long_before_the_result():
    rig = Rig("max30102", temp_enable_clears_early=True, flags_need_enable=True)
    rig[0x21] = 0x01
    assert (rig[0x21], rig[0x1F]) == (0, 0)
    assert (rig.wait(35)[0x01], rig[0x1F]) == (0, 30)
    rig[0x03], rig[0x21] = 0x02, 0x01
    assert (rig[0x01], rig.wait(35)[0x01]) == (0, 0x02)


@pytest.mark.parametrize("percent", [-3, 1])
def test_the_oscillator_runs_off_its_nominal_rate(percent):
    rig = Rig(faults=[Fault("clock-error", 0, 0, percent)]).start()
    rig.stream(3)
    assert rig.measured_rate_hz() == pytest.approx(100 + percent, rel=1e-6)
