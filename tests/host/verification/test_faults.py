"""Under every fault the samples are right or in a gap, and the checking resumes by itself."""

import numpy as np
import pytest

import dicrotic
from dicrotic.hw_sim import FAULT_NAMES, Fault, Subject, parse_fault, random_schedule
from support.firmware import edited_firmware, plain_board

SECONDS = 24
LASTING = {"weak-pullups": "RCWL-0530", "wrong-part": "part ID"}
LOSE_PPG = {"stall", "nack", "stuck-bus", "brown-out", "unplug", "reset", "pull-cable"}


def assert_recovered(result):
    assert result.problem is None
    for report in result.channels.values():
        assert report.checked_samples > report.samples / 3
        assert report.checked_until_s > SECONDS - 0.5
    beats = result.channels["ecg"].beats
    assert beats.times_s[-1] > SECONDS - 2


@pytest.mark.parametrize("sensor", ["max30100", "max30102"])
@pytest.mark.parametrize("name", sorted(set(FAULT_NAMES) - set(LASTING)))
def test_each_fault(name, sensor):
    faults = parse_fault(name, SECONDS, 1)
    result = dicrotic.verify(board=plain_board(sensor=sensor), seconds=SECONDS, faults=faults)
    assert_recovered(result)
    if name in LOSE_PPG:
        assert result.channels["ppg"].gaps_s


@pytest.mark.parametrize("name", LASTING)
def test_a_sensor_that_never_works_fails_with_the_reason(cli, name):
    outcome = cli("verify", "--fault", name, "--seconds", 4)
    assert outcome.status == 1
    assert LASTING[name] in outcome.out


@pytest.mark.parametrize("seed", range(12))
def test_random_schedules(seed):
    faults = random_schedule(seed, SECONDS)
    assert_recovered(dicrotic.verify(seconds=SECONDS, faults=faults, seed=seed))


def test_stalls_of_every_length_lose_nothing_silently():
    lengths_s = np.arange(0.02, 0.36, 0.004)
    faults = [Fault("stall", 1 + 0.7 * i, float(length)) for i, length in enumerate(lengths_s)]
    result = dicrotic.verify(board=plain_board(), seconds=62, faults=faults)
    assert result.problem is None
    assert 50 < len(result.channels["ppg"].gaps_s) < len(faults)
    assert not result.channels["ecg"].gaps_s


@pytest.mark.parametrize("sensor", ["max30100", "max30102"])
def test_an_exactly_full_fifo_is_drained_not_taken_for_empty(sensor):
    board = plain_board(ecg=False, sensor=sensor)
    result = dicrotic.verify(board=board, seconds=6, faults=[Fault("stall", 2, 0.1, 0)])
    assert result.problem is None
    assert all(end - start < 0.035 for start, end in result.channels["ppg"].gaps_s)
    assert result.samples > 580


def test_a_driver_that_hides_an_overflow_is_caught(tmp_path):
    old = "self.overflowed = elapsed_us >="
    copy = edited_firmware(tmp_path, "drivers/max3010x.py", old, "self.overflowed = False and 0 >=")
    result = dicrotic.verify(firmware=copy, seconds=5, faults=[Fault("stall", 2, 0.5)])
    assert "with no gap marked" in result.problem


@pytest.mark.parametrize(
    "fault",
    [
        Fault("stall", 8, 3),
        Fault("pull-cable", 8, 3),
        Fault("reset", 8, 0),
        Fault("stall", 8, 1200),
    ],
    ids=lambda fault: f"{fault.name}-{fault.duration_s}",
)
def test_time_holds_across_a_gap_and_no_interval_spans_it(fault):
    subject = Subject(seed=3)
    seconds = fault.duration_s + 20
    result = dicrotic.verify(subject=subject, board=plain_board(), seconds=seconds, faults=[fault])
    assert result.problem is None
    for report in result.channels.values():
        assert np.isnan(report.beats.intervals_s).any()
        assert np.nanmax(report.beats.intervals_s) < 1.1
    last_s = result.channels["ecg"].beats.times_s[-5:]
    assert np.abs(last_s[:, None] - subject.r_peaks_s(seconds - 10, seconds)).min(1).max() < 0.01


def test_the_excerpt_is_the_longest_stretch_on_the_beats_clock():
    result = dicrotic.verify(board=plain_board(), seconds=15, faults=[Fault("stall", 3, 2)])
    report = result.channels["ecg"]
    assert report.excerpt_start_s == pytest.approx(5, abs=0.1)
    peak = round((report.beats.times_s[-2] - report.excerpt_start_s) * 250)
    assert abs(report.excerpt[peak - 50 : peak + 50].argmax() - 50) <= 1


@pytest.mark.parametrize("percent", [-3, 1.5, 3])
def test_clock_error_is_measured_and_corrected(percent):
    subject = Subject(seed=5)
    faults = [Fault("clock-error", 0, 30, percent)]
    result = dicrotic.verify(subject=subject, board=plain_board(), faults=faults)
    report = result.channels["ppg"]
    assert report.measured_fs_hz == pytest.approx(100 + percent, rel=0.001)
    true_s = subject.pulse_peaks_s(25, 29)
    assert np.abs(report.beats.times_s[:, None] - true_s).min(axis=0).max() < 0.03
