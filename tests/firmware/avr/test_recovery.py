"""Under faults the ATmega's samples are right or in a gap, and the proof resumes by itself."""

import numpy as np
import pytest

import dicrotic
from dicrotic.hw_sim import Fault, random_schedule
from support.avr import changed_board, needs_emulator
from support.firmware import edited_firmware

pytestmark = needs_emulator

BOARDS = [changed_board("uno", sensor="max30102"), changed_board("atmega8")]
both_boards = pytest.mark.parametrize("board", BOARDS, ids=lambda board: board.name)


def run(board, seconds, faults, **options):
    return dicrotic.verify(target="avr", board=board, seconds=seconds, faults=faults, **options)


def assert_recovered(result, seconds):
    assert result.problem is None
    for report in result.channels.values():
        lost_s = sum(end - start for start, end in report.gaps_s)
        assert report.samples / report.measured_fs_hz + lost_s == pytest.approx(seconds, abs=0.4)
        assert report.checked_samples > report.samples / 3


@both_boards
def test_each_kind_of_loss_is_a_gap_at_its_own_time(board):
    starts_s = {"nack": 1, "stuck-bus": 2.5, "brown-out": 4, "unplug": 5.5, "pull-cable": 7}
    starts_s |= {"flip-bytes": 8.5, "drop-bytes": 10, "repeat-bytes": 11.5, "reset": 13}
    result = run(board, 16, [Fault(name, start_s, 0.4) for name, start_s in starts_s.items()])
    assert_recovered(result, 16)
    gaps_s = np.array(result.channels["ppg"].gaps_s)
    for name, start_s in starts_s.items():
        assert np.abs(gaps_s[:, 0] - start_s).min() < 0.4, name


@both_boards
@pytest.mark.parametrize("seed", range(3))
def test_random_schedules(board, seed):
    assert_recovered(run(board, 16, random_schedule(seed, 16), seed=seed), 16)


@both_boards
def test_stalls_of_every_length_lose_nothing_silently(board):
    filling_s = {"max30100": 16, "max30102": 32}[board.ppg.sensor] / board.ppg.fs_hz
    lengths_s = np.linspace(0.05, 1.1, 24) * filling_s
    every_s = filling_s + 0.2
    faults = [Fault("stall", 1 + every_s * i, float(length)) for i, length in enumerate(lengths_s)]
    faults.append(Fault("stall", 1 + every_s * len(faults), 0.1, 0))
    seconds = 2 + every_s * len(faults)
    result = run(board, seconds, faults)
    assert_recovered(result, seconds)
    assert 2 < len(result.channels["ppg"].gaps_s) < len(faults)


def test_the_watchdog_ends_a_long_stall():
    result = run(BOARDS[0], 8, [Fault("stall", 2, 600)])
    assert_recovered(result, 8)
    ((start_s, end_s),) = result.channels["ecg"].gaps_s
    assert 2 < end_s - start_s < 3


def test_clock_error_is_measured():
    result = run(BOARDS[1], 6, [Fault("clock-error", 0, 6, 3)])
    assert (result.problem, result.gaps) == (None, 0)
    assert result.channels["ppg"].measured_fs_hz == pytest.approx(412, rel=0.001)


@pytest.mark.parametrize(("name", "reason"), [("weak-pullups", "RCWL"), ("wrong-part", "0x2A")])
def test_a_sensor_that_never_works_fails_with_the_reason(name, reason):
    assert reason in run(BOARDS[1], 2, [Fault(name, 0, 2)]).problem


@pytest.mark.parametrize(
    ("path", "old", "new", "reason"),
    [
        ("avr/ppg_channel.c", "overflowed = clock_us()", "overflowed = 0 && 0", "no gap marked"),
        ("avr/main.c", "wdt_reset();", "", "watchdog"),
    ],
)
def test_a_fault_of_the_c_layer_is_caught(tmp_path, path, old, new, reason):
    copy = edited_firmware(tmp_path, path, old, new)
    assert reason in run(BOARDS[1], 3, [Fault("stall", 1, 0.2)], firmware=copy).problem
