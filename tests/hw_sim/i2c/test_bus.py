import errno

import pytest

from dicrotic.hw_sim import Fault
from support.sensor_rig import ADDRESS, PARTS, Rig


def select_for_reading(bus, register):
    assert bus.start(ADDRESS, False) and bus.write(register) and bus.start(ADDRESS, True)


@pytest.mark.parametrize("part", PARTS)
def test_byte_by_byte_equals_a_burst(part):
    rig = Rig(part).start().wait(55)
    bus = rig.bench.bus
    select_for_reading(bus, 0x00)
    data = bytes(bus.read(ack=left > 0) for left in reversed(range(25)))
    assert data == Rig(part).start().wait(55).read(0x00, 25)
    assert bus.read(ack=True) == 0xFF


def test_other_addresses_and_bytes_after_a_stop_are_refused():
    bus = Rig().bench.bus
    assert not bus.start(0x56, False) and not bus.write(0)
    assert bus.start(ADDRESS, False)
    bus.stop()
    assert not bus.write(0)


def test_a_sensor_that_loses_power_in_mid_read_leaves_the_line_high():
    rig = Rig(faults=[Fault("brown-out", 0.001, 0.01)])
    select_for_reading(rig.bench.bus, 0xFE)
    assert rig.bench.bus.read(ack=True) == 0x03
    assert rig.wait(1).bench.bus.read(ack=False) == 0xFF


def test_a_transfer_takes_its_time_at_400_khz():
    rig = Rig()
    rig.read(0x05, 64)
    assert rig.bench.clock.now_us == pytest.approx(67 * 9 * 2.5, abs=10)


def test_nine_pulses_free_a_stuck_bus_once_the_cause_is_over():
    rig = Rig(faults=[Fault("stuck-bus", 0, 1)])
    bus = rig.bench.bus
    for _ in range(9):
        bus.pulse_clock()
    with pytest.raises(OSError) as failure:
        rig.wait(2000).read(0xFF, 1)
    assert failure.value.errno == errno.ETIMEDOUT
    for _ in range(9):
        assert bus.stuck and not bus.clock_low
        bus.pulse_clock()
    assert rig[0xFF] == 0x11


def test_nacks_strike_addresses_writes_and_reads():
    rig, numbers = Rig(faults=[Fault("nack", 0, 1)]), set()
    with rig.bench.trace() as trace:
        for _ in range(100):
            try:
                assert rig.read(0xFE, 2) == b"\x03\x11"
            except OSError as error:
                numbers.add(error.errno)
    assert numbers == {errno.ENODEV, errno.EIO}
    assert len({(transfer.read, transfer.outcome) for transfer in trace.transfers}) == 6


def test_the_buffer_calls_of_machine_i2c():
    i2c, buffer = Rig().bench.i2c, bytearray(3)
    assert i2c.writevto(ADDRESS, [b"\x09", b"\x21"]) == 2
    i2c.readfrom_mem_into(ADDRESS, 0x09, memoryview(buffer)[:1])
    i2c.writeto(ADDRESS, b"\xfe", False)
    i2c.readfrom_into(ADDRESS, memoryview(buffer)[1:])
    assert buffer == b"\x21\x03\x11"


def test_smbus_and_qwiic_words_bytes_and_limits():
    bench = Rig("max30102").bench
    with bench.smbus as smbus:
        smbus.write_word_data(ADDRESS, 0x0C, 0x1234)
        smbus.write_byte(ADDRESS, 0x0D)
        assert smbus.read_byte(ADDRESS) == 0x12
        with pytest.raises(ValueError, match="32 bytes"):
            smbus.read_i2c_block_data(ADDRESS, 0x07, 33)
    assert bench.qwiic.readWord(ADDRESS, 0x0C) == 0x1234
    assert not bench.qwiic.isDeviceConnected(0x10)


@pytest.mark.parametrize("arguments", [(0xAE, 0, 1), (ADDRESS, 0x100, 1), (ADDRESS, 0, -1)])
def test_impossible_transfers_are_refused(arguments):
    with pytest.raises(ValueError):
        Rig().bench.i2c.readfrom_mem(*arguments)
