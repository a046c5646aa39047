import numpy as np
import pytest

from dicrotic.hw_sim import Bench, Fault, Subject
from support.sensor_rig import PARTS, Rig

DATA = bytes(range(256)) * 8


def bench_at(seconds, *faults):
    bench = Bench(Subject(), faults=faults)
    bench.clock.sleep(seconds)
    return bench


@pytest.mark.parametrize("bits", [10, 12, 16])
def test_the_adc_gives_the_ecg_about_mid_scale(bits):
    adc, times_us = Bench(Subject(), adc_bits=bits).adc, np.arange(0, 5_000_000, 2778)
    expected = 2 ** (bits - 1) + Subject().ecg_mv(times_us / 1e6) * adc.codes_per_mv
    assert adc.codes(times_us) == pytest.approx(expected, abs=0.5)
    assert adc.codes(times_us[:0]).size == 0


def test_the_adc_is_a_function_of_time_under_faults_too():
    adc = bench_at(0, Fault("motion", 1, 1), Fault("lead-off", 3, 1)).adc
    times_us = np.arange(0, 5_000_000, 10_000)
    codes = adc.codes(times_us)
    assert codes.tolist() == [adc.code(int(time_us)) for time_us in times_us]
    changed = codes != bench_at(0).adc.codes(times_us)
    assert changed.reshape(5, 100).any(axis=1).tolist() == [False, True, False, True, False]
    assert (codes[300:400] == 4095).all()
    assert adc.lead_off(3_000_000) and not adc.lead_off(4_000_000)


def test_overlapping_stalls_end_together():
    bench = bench_at(0.5, Fault("stall", 1, 1), Fault("stall", 1.5, 1))
    assert bench.stall_end_us() == 500_000
    bench.clock.now_us = 1_200_000
    assert bench.stall_end_us() == bench.stall_end_us() == 2_500_000
    bench.clock.now_us = 2_600_000
    assert bench.stall_end_us() == 2_600_000


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("lost", [0, 3])
def test_a_stall_can_end_on_an_exactly_full_fifo(part, lost):
    rig = Rig(part, [Fault("stall", 0.03, 0.1, lost)]).start().wait(47)
    rig.bench.clock.now_us = rig.bench.stall_end_us()
    assert rig.pointers() == (0, lost, 0)
    assert len(rig.produced()) == rig.depth


def test_each_reset_is_taken_once():
    bench = bench_at(2.5, *(Fault("reset", start_s, 0) for start_s in (1, 2, 3)))
    assert [bench.take_reset() for _ in range(3)] == [True, True, False]


def test_an_injected_fault_changes_only_what_follows():
    rig, calm = Rig().start(), Rig().start()
    samples = rig.stream(0.5)
    rig.bench.inject(Fault("finger-off", rig.bench.clock.time(), 9))
    assert samples == calm.stream(0.5)
    assert max(ir for ir, _ in rig.stream(0.5)) < 400
    assert len(rig.bench.faults) == 1


@pytest.mark.parametrize("direction", ["to_host", "to_board"])
@pytest.mark.parametrize(
    ("name", "growth"), [("drop-bytes", -0.1), ("repeat-bytes", 0.1), ("flip-bytes", 0)]
)
def test_serial_damage_is_seeded_and_ends(direction, name, growth):
    first, second = (bench_at(1, Fault(name, 1, 1, 0.1)) for _ in range(2))
    received = getattr(first.line, direction)(DATA)
    assert DATA != received == getattr(second.line, direction)(DATA)
    assert len(received) / len(DATA) - 1 == pytest.approx(growth, abs=0.025)
    first.clock.sleep(1)
    assert getattr(first.line, direction)(DATA) == DATA


def test_a_slow_host_gets_bytes_late_and_loses_the_excess():
    bench = bench_at(1, Fault("slow-host", 1, 2, 100))
    assert bench.line.to_host(DATA * 3) == b""
    bench.clock.sleep(1)
    assert bench.line.to_host(b"") == DATA[:100]
    bench.clock.sleep(1)
    assert bench.line.to_host(b"!") == (DATA * 3)[100:4096] + b"!"


def test_a_pulled_cable_carries_nothing():
    bench = bench_at(1, Fault("pull-cable", 1, 1))
    line = bench.line
    assert (line.connected, line.to_host(DATA), line.to_board(DATA)) == (False, b"", b"")
    bench.clock.sleep(1)
    assert (line.connected, line.to_host(b"a")) == (True, b"a")


def test_the_log_of_samples_is_bounded_and_a_day_of_silence_is_skipped():
    rig = Rig("max30102").start({0x08: 0x10}).wait(86_400_000)
    assert len(rig.sensor.produced) == 30_000
    assert rig.pop(32) == rig.produced()[-32:]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"sensor": "max1"}, "max30100"), ({"adc_bits": 3}, "adc_bits"), ({"faults": ["x"]}, "Fault")],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        Bench(Subject(), **arguments)
