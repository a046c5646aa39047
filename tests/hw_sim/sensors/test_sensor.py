"""What holds for both parts."""

import numpy as np
import pytest

from dicrotic.hw_sim import EmptyFifoError, Fault
from support.sensor_rig import ADDRESS, PARTS, Rig

pytestmark = pytest.mark.parametrize("part", PARTS)


def test_power_ready_is_raised_once_and_cannot_be_masked(part):
    rig = Rig(part)
    assert rig.sensor.interrupt
    assert (rig[0x00], rig[0x00], rig.sensor.interrupt) == (0x01, 0, False)


def test_the_stream_is_what_was_produced_and_follows_the_subject(part):
    rig = Rig(part, settling_us=0, shot_noise=0).start()
    samples = rig.stream(3)
    assert samples == rig.produced()[: len(samples)]
    times_us, ir, red = np.array(rig.sensor.produced).T
    assert set(np.diff(times_us)) == {10_000}
    for counts, light in zip((red, ir), rig.bench.subject.reflectance(times_us / 1e6), strict=True):
        assert np.corrcoef(counts, light)[0, 1] > 0.9999


def test_a_burst_runs_through_the_pointers_and_sticks_at_the_data(part):
    rig = Rig(part).start().wait(25)
    burst = rig.read(rig.write_pointer, 3 + 2 * rig.sample_bytes)
    assert (tuple(burst[:3]), rig.pointers()) == ((2, 0, 0), (2, 0, 2))
    rig[rig.read_pointer] = 0
    assert rig.read(rig.fifo_data, 2 * rig.sample_bytes) == burst[3:]


def test_the_register_pointer_survives_a_stop_and_does_not_wrap(part):
    i2c = Rig(part).bench.i2c
    i2c.writeto(ADDRESS, b"\xff")
    assert i2c.readfrom(ADDRESS, 3) == bytes([{"max30100": 0x11, "max30102": 0x15}[part], 0, 0])


def test_overflow_keeps_the_oldest_saturates_and_is_cleared_by_a_pop(part):
    rig = Rig(part).start()
    assert rig.wait(10 * rig.depth + 5).pointers() == (0, 0, 0)
    assert rig.wait(20).pointers() == (0, 2, 0)
    assert rig.wait(5000).pointers() == (0, rig.depth - 1, 0)
    assert rig.pop(1) == rig.produced()[:1]
    assert rig.sensor.produced[0][0] < 11_000
    assert rig.pointers() == (0, 0, 1)


def test_an_empty_fifo_repeats_its_last_sample_or_raises(part):
    rig = Rig(part).start().wait(15)
    first, second = rig.pop(2)
    assert (first, rig.pointers()) == (second, (1, 0, 1))
    with pytest.raises(EmptyFifoError):
        Rig(part, empty_read_raises=True).start().wait(15).pop(2)


@pytest.mark.parametrize("resumes", [True, False])
def test_a_sample_split_across_transfers(part, resumes):
    whole = Rig(part).start().wait(15).read(Rig(part).fifo_data, 4)
    rig = Rig(part, split_sample_resumes=resumes).start().wait(15)
    assert rig.read(rig.fifo_data, 2) == whole[:2]
    assert rig[rig.read_pointer] == {"max30100": 0, "max30102": 1}[part]
    assert rig.read(rig.fifo_data, 2) == (whole[2:] if resumes else whole[:2])


def test_the_write_pointer_needs_a_mode_and_a_mode_change_keeps_the_fifo(part):
    rig = Rig(part)
    rig[rig.write_pointer] = 5
    assert rig.start().wait(35).pointers() == (3, 0, 0)
    rig[rig.mode] = 0x02
    assert rig.pointers() == (3, 0, 0)
    rig[rig.write_pointer] = 5
    assert rig.pointers() == (5, 0, 0)


@pytest.mark.parametrize("mode", [0, 1, 4, 5, 6])
def test_other_modes_do_not_sample(part, mode):
    rig = Rig(part)
    assert not rig.start({rig.mode: mode}).wait(100).produced()


def test_reset_clears_everything_and_then_itself(part):
    rig = Rig(part, reset_us=5000).start().wait(35)
    rig[rig.mode] = 0x40
    rig[rig.mode + 1] = 0x03
    assert rig.wait(4)[rig.mode] == 0x40
    assert rig.wait(1).read(0x00, rig.fifo_data) + rig.read(rig.mode, 5) == bytes(rig.fifo_data + 5)


def test_shutdown_stops_sampling_and_clears_flags_but_keeps_the_rest(part):
    rig = Rig(part).start().wait(35)
    settings = rig[rig.mode + 1]
    rig[rig.mode] = 0x83
    assert (rig.wait(100).pointers(), rig[0x00], rig[rig.mode + 1]) == ((3, 0, 0), 0, settings)
    assert not rig.sensor.glows_red
    rig[rig.mode] = 0x03
    assert rig.wait(15).pointers() == (4, 0, 0)


@pytest.mark.parametrize("clamps", [True, False])
def test_a_mode_change_may_clamp_the_rate_again(part, clamps):
    rig = Rig(part, mode_change_clamps_rate=clamps)
    rig[rig.mode], rig[rig.mode + 1] = 0x02, 0x1D
    in_heart_rate_mode = rig[rig.mode + 1]
    rig[rig.mode] = 0x03
    assert (rig[rig.mode + 1] < in_heart_rate_mode) == clamps


@pytest.mark.parametrize("repeats", [True, False])
def test_almost_full_may_be_raised_again(part, repeats):
    rig = Rig(part, almost_full_repeats=repeats, flags_need_enable=False)
    rig.start({0x08: 0x01}).wait(10 * (rig.depth - 2) + 5)
    assert [bool(rig.wait(ms)[0x00] & 0x80) for ms in (0, 10, 10)] == [False, True, repeats]


def test_unlisted_and_read_only_registers_take_writes_without_effect(part):
    rig = Rig(part)
    rig[0x70] = rig[0xFF] = rig[rig.fifo_data] = 0x55
    assert (rig[0x70], rig[0xFF], rig.pointers()) == (0, rig.sensor.part_id, (0, 0, 0))


@pytest.mark.parametrize("name", ["brown-out", "unplug"])
def test_a_loss_of_power_loses_the_settings(part, name):
    rig = Rig(part, [Fault(name, 0.055, 0.1)]).start()
    assert rig[0x00] == 0x01
    assert rig.wait(60).bench.i2c.scan() == []
    assert (rig.wait(200)[0x00], rig[rig.mode], rig.pointers()) == (0x01, 0, (0, 0, 0))
    assert len(rig.produced()) == 5


@pytest.mark.parametrize("name", ["saturation", "ambient-light", "motion", "finger-off"])
def test_optical_faults_hold_for_their_span_however_the_fifo_is_read(part, name):
    faults = [Fault(name, 1, 1)]
    samples = Rig(part, faults).start().stream(3.1)[:300]
    assert samples == Rig(part, faults).start().stream(3.1, poll_ms=130)[:300]
    changed = np.any(np.array(samples) != Rig(part).start().stream(3.1)[:300], axis=1)
    assert changed[99:199].mean() > 0.9
    assert not changed[:99].any() and not changed[199:].any()
