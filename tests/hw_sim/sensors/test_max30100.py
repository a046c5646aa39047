import numpy as np
import pytest

from support.sensor_rig import Rig

RATES_HZ = [50, 100, 167, 200, 400, 600, 800, 1000]


@pytest.mark.parametrize(
    ("mode", "tops_hz"), [(3, [1000, 400, 200, 100]), (2, [1000, 1000, 200, 100])]
)
def test_each_pulse_width_has_a_top_rate(mode, tops_hz):
    for width, top_hz in enumerate(tops_hz):
        rig = Rig().start({0x06: mode, 0x07: 0x5C | width})
        assert rig[0x07] == 0x40 | RATES_HZ.index(top_hz) << 2 | width


@pytest.mark.parametrize("width", range(4))
def test_lower_resolution_loses_low_bits_and_keeps_the_scale(width):
    ir = np.array(Rig().start({0x07: 0x44 | width}).stream(1))[:, 0]
    assert np.gcd.reduce(ir) == 8 >> width
    assert ir.mean() == pytest.approx(19_900, rel=0.01)


def test_heart_rate_mode_leaves_red_zero_and_dark():
    rig = Rig().start({0x06: 0x02}).wait(15)
    assert rig[0x00] == 0x21
    ((ir, red),) = rig.drain()
    assert ir > 0 and red == 0 and not rig.sensor.glows_red


def test_each_led_follows_its_current_from_the_next_sample_if_nothing_settles():
    rig = Rig(settling_us=0).start()
    before = np.mean(rig.stream(0.05), axis=0)
    rig[0x09] = 0x13
    after = np.array(rig.stream(0.05)[0])
    assert after / before == pytest.approx([11 / 27.1, 4.4 / 27.1], rel=0.01)


def test_flags_are_set_while_disabled_and_only_enabled_ones_pull_the_pin():
    rig = Rig().start().wait(15)
    assert rig[0x00] == 0x31
    assert not rig.wait(10).sensor.interrupt
    rig[0x01] = 0x10
    assert rig.sensor.interrupt
    rig.wait(140).pop(1)
    assert rig[0x00] == 0


@pytest.mark.parametrize(("degrees", "registers"), [(36.5625, (36, 9)), (-127.5, (0x80, 8))])
def test_temperature_takes_29_ms_and_its_fraction_always_adds(degrees, registers):
    rig = Rig(temp_enable_clears_early=False)
    rig.sensor.temperature_c = degrees
    rig[0x06] = 0x0B
    assert (rig.wait(28)[0x06], rig[0x16]) == (0x0B, 0)
    assert (rig.wait(1)[0x06], rig[0x00] & 0x40) == (0x03, 0x40)
    assert tuple(rig.read(0x16, 2)) == registers


@pytest.mark.parametrize("mode", [0x08, 0x8B])
def test_temperature_needs_a_running_mode(mode):
    rig = Rig()
    rig[0x06] = mode
    assert rig.wait(50)[0x16] == 0


@pytest.mark.parametrize(("command", "kept"), [(0x48, 30), (0x40, 0)])
def test_reset_with_temp_enable_keeps_the_temperature(command, kept):
    rig = Rig().start({0x06: 0x0B}).wait(30)
    rig[0x06] = command
    assert rig.wait(2)[0x16] == kept


def test_reset_may_raise_power_ready():
    rig = Rig(reset_raises_power_ready=True)
    assert rig[0x00] == 0x01
    rig[0x06] = 0x40
    assert rig.wait(2)[0x00] == 0x01
