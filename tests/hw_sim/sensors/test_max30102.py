import numpy as np
import pytest

from dicrotic.hw_sim import Fault
from support.sensor_rig import Rig

RATES_HZ = [50, 100, 200, 400, 800, 1000, 1600, 3200]


def started(changes=None, **options):
    return Rig("max30102", **options).start(changes)


@pytest.mark.parametrize(
    ("mode", "tops_hz"), [(3, [1600, 1000, 800, 400]), (2, [3200, 1600, 1600, 1000])]
)
def test_each_pulse_width_has_a_top_rate_and_a_resolution(mode, tops_hz):
    for width, top_hz in enumerate(tops_hz):
        rig = started({0x09: mode, 0x0A: 0x3C | width})
        assert rig[0x0A] == 0x20 | RATES_HZ.index(top_hz) << 2 | width
        assert np.gcd.reduce([red for *_, red in rig.wait(100).sensor.produced]) == 8 >> width


def test_each_range_halves_the_counts():
    settings = [{0x0A: code << 5 | 0x07, 0x0D: 0x10} for code in range(4)]
    levels = np.array([started(changes).wait(15).drain()[0][1] for changes in settings])
    assert levels[:-1] / levels[1:] == pytest.approx(2, rel=0.001)


def test_an_averaged_sample_is_the_truncated_mean_of_its_parts():
    parts = np.array(started().stream(1)[:80]).reshape(20, 4, 2)
    rig = Rig("max30102")
    rig[0x08] = 0x40
    rig.bench.clock.now_us = 0  # so that both rigs sample at the same instants
    assert np.array_equal(rig.start().stream(1)[:20], parts.sum(axis=1) // 4)


@pytest.mark.parametrize("counts", [True, False])
def test_rollover_keeps_the_newest(counts):
    rig = started({0x08: 0x10}, rollover_counts_overflow=counts).wait(351)
    assert rig.pointers() == (3, 3 * counts, 3)
    assert rig.pop(32) == rig.produced()[3:35]


def test_slots_set_the_order_and_the_size_of_a_sample():
    rig = started({0x09: 0x07, 0x11: 0x12, 0x12: 0x03, 0x0A: 0x47}).wait(15)
    data = rig.read(0x07, 9)
    _, ir, red = rig.sensor.produced[0]
    assert [int.from_bytes(data[at : at + 3]) for at in (0, 3, 6)] == [ir, red, 30]
    assert rig.pointers() == (1, 0, 1)


def test_heart_rate_mode_gives_three_bytes_of_red():
    rig = started({0x09: 0x02}).wait(25)
    assert rig.pop(1) == [tuple(red for *_, red in rig.sensor.produced)]


@pytest.mark.parametrize(("level", "unread"), [(0, 32), (15, 17)])
@pytest.mark.parametrize("cleared", [True, False])
def test_almost_full_follows_its_level(level, unread, cleared):
    rig = started({0x08: level, 0x02: 0xC0}, fifo_read_clears_almost_full=cleared).wait(
        10 * unread - 5
    )
    assert rig[0x00] == 0x41
    rig.wait(10).pop(1)
    assert rig[0x00] == (0 if cleared else 0x80)


def test_junk_may_fill_the_unused_bits():
    rig = started(junk_in_unused_bits=True).wait(15)
    assert rig.pop(1)[0] == tuple(0xFC0000 | word for word in rig.produced()[0])


def test_ambient_light_raises_its_flag():
    rig = started({0x02: 0x20}, faults=[Fault("ambient-light", 0.02, 1)])
    assert [rig.wait(15)[0x00] & 0x20 for _ in range(2)] == [0, 0x20]


def test_reading_the_fraction_clears_the_temperature_flag():
    rig = started({0x03: 0x02, 0x21: 0x01})
    assert rig[0x00] == 0x01
    assert rig.wait(30).sensor.interrupt
    assert (rig[0x1F], rig.sensor.interrupt, rig[0x20], rig[0x01]) == (30, True, 4, 0)


def test_reserved_registers_and_the_dropped_proximity_function():
    rig = started({0x10: 0x1F, 0x30: 0x22, 0x18: 0x01})
    assert (rig.read(0x13, 6), rig[0x10], rig[0x30]) == (b"\xff" * 5 + b"\0", 0x1F, 0x22)
