"""The stress vectors and the driver exercises catch what the calm run cannot."""

import re
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

import dicrotic
from dicrotic import boards
from dicrotic.board_tools.flashing.self_test import self_test
from dicrotic.device import Device
from dicrotic.targets import simulate
from dicrotic.targets.simulation import start_on
from dicrotic.toolchain.setups import channel_setups
from dicrotic.toolchain.sources import firmware_folder
from dicrotic.verification.driver_exercises import exercise, exercised_boards
from dicrotic.verification.stress.branches import taken_branches
from dicrotic.verification.stress.injecting import injecting_into
from dicrotic.verification.stress.pool import random_runs
from dicrotic.verification.stress.sweep import swept_signals
from support.avr import needs_emulator
from support.chains import stress_vectors
from support.data import ROOT
from support.firmware import edited_firmware, plain_board

FIRMWARE = firmware_folder()
MOVING_SUM = "kernels/moving_sum.py"
# A branch that the edit itself adds, and that no calm pulse takes.
RARE_EDIT = (
    "        head += 1\n",
    "        if total < -30000 or total > 30000:\n            block[i] += 1\n        head += 1\n",
)
# A counter's limit lies 17 minutes of silence away, so only the sweep on the host goes there.
TOO_LONG_FOR_A_LINK = "since < 16777216"
# The search misses this one: a run of beats in light so dim that the contact feature holds it.
KNOWN_MISS = "_DIM_PULSE is false"


def test_the_vectors_take_every_branch_that_hours_of_other_signals_take():
    setups = channel_setups(boards.load("pico"))
    ours = taken_branches(FIRMWARE, setups, {name: stress_vectors(setups[name]) for name in setups})
    others = {
        name: list(swept_signals(setup, random_runs(setup, 77, 400), 1, 77))
        for name, setup in setups.items()
    }
    reached = [name for name, taken in taken_branches(FIRMWARE, setups, others).items() if taken]
    missed = [name for name in reached if not ours[name]]
    assert [n for n in missed if TOO_LONG_FOR_A_LINK not in n and KNOWN_MISS not in n] == []


def test_the_calm_run_is_described_alike_with_and_without_stress():
    board = plain_board(ecg=False)
    calm, stressed = (dicrotic.verify(board=board, seconds=8, stress=on) for on in (False, True))
    assert stressed.bit_exact and stressed.healthy
    for name in ("beats", "gaps", "heart_rate_bpm", "samples", "seconds"):
        assert getattr(calm, name) == getattr(stressed, name)
    assert (calm.scope.stress_samples, calm.scope.driver_exercises) == (0, ())
    assert stressed.scope.stress_samples >= 10_000
    parts = [name.partition(":")[0] for name in stressed.scope.driver_exercises]
    assert parts == ["MAX30100", "MAX30102"]


def test_a_branch_that_an_edit_adds_is_found(tmp_path):
    options = {"board": plain_board(ecg=False), "seconds": 5}
    options["firmware"] = edited_firmware(tmp_path, MOVING_SUM, *RARE_EDIT)
    assert dicrotic.verify(**options).bit_exact
    mismatch = dicrotic.verify(**options, stress=True).mismatch
    assert (mismatch.kernel, mismatch.firmware_value) == ("moving_sum", mismatch.host_value + 1)
    assert str(mismatch).startswith(f"In stress vector {mismatch.vector}, the kernel moving_sum")


def test_a_board_of_unknown_source_meets_the_vectors_when_asked(tmp_path):
    copy = edited_firmware(tmp_path, MOVING_SUM, *RARE_EDIT)
    with closing(Device(board=plain_board(ecg=False), firmware=copy)) as device:
        assert device.stream(2).bit_exact
        assert device.stream(2, stress=True).mismatch.kernel == "moving_sum"


def test_a_vector_may_lie_in_memory_sample_by_sample():
    board = plain_board(ecg=False)
    vector = np.asfortranarray(np.arange(400, dtype=np.int32).reshape(2, -1))
    with simulate(board=board) as port, injecting_into(port) as feed:
        assert sum(feed(channel_setups(board)["ppg"], vector)) == 200


def test_an_hrv_window_that_fails_only_once_it_is_full_fails_the_self_test(tmp_path):
    edit = ("if after == state[_LENGTH]:", "if after == state[_LENGTH] - 1:")
    copy = edited_firmware(tmp_path, "kernels/hrv_window.py", *edit)
    board = plain_board(ecg=False, features=("hrv",))
    with simulate(board=board, firmware=copy) as port:
        assert "hrv_window" in self_test(port, board, lambda *_: None).problem


@needs_emulator
def test_the_uno_takes_the_vectors_in_under_a_minute_of_its_own_time():
    with simulate("avr") as port:
        samples, problem = self_test(port, boards.load("uno"), lambda *_: None)
        assert (problem, samples > 20_000, port.elapsed_s() < 60) == (None, True, True)


def test_a_computer_without_wasmtime_still_injects_unguided_vectors(monkeypatch):
    board = plain_board(ecg=False)
    with simulate(board=board) as port:
        port.read()
        monkeypatch.setattr("dicrotic.hw_sim.targets.interpreter._ABSENCE", ImportError())
        scope = dicrotic.verify(target=port, seconds=2, stress=True).scope
    assert (scope.stress_samples, scope.branches_percent) == (10_000, None)


@pytest.mark.parametrize(
    ("path", "old", "new", "words"),
    [
        (
            "max3010x.py",
            "self.overflowed = elapsed_us >=",
            "self.overflowed = 0 >",
            "no gap marked",
        ),
        ("max3010x.py", "data[at + 3] & 3", "data[at + 3] & 1", "MAX30102"),
        ("max3010x.py", "(red_code, ir_code,", "(ir_code, red_code,", "LED"),
        ("max3010x.py", "            return SETTINGS_LOST\n", "            pass\n", "MAX30100"),
        ("parts.py", "adc_range << 5", "1 << 5", "range_na"),
        ("parts.py", "(1000, 400, 200, 100)", "(1000, 400, 200, 50)", "shorter LED pulse"),
    ],
)
def test_a_driver_that_fails_only_in_trouble_is_caught(tmp_path, path, old, new, words):
    copy = edited_firmware(tmp_path, f"drivers/{path}", old, new)
    board = plain_board(ecg=False)
    problem = dicrotic.verify(board=board, firmware=copy, seconds=1, stress=True).problem
    assert re.match(f"The driver failed its exercise .*{words}", problem)


def test_a_small_sample_of_mutants_is_caught():
    files = ("qrs_gate", "oximeter", "beat_clock")
    command = [sys.executable, ROOT / "benchmarks" / "mutation.py", "--each=2", "--files", *files]
    process = subprocess.run(command, capture_output=True, text=True)
    assert process.returncode == 0, process.stdout + process.stderr
    assert int(re.search(r"^all +(\d+) of", process.stdout, re.M)[1]) >= 2


@pytest.mark.parametrize(
    ("target", "name"),
    [
        ("micropython", "esp32"),
        ("micropython", "uno"),
        pytest.param("avr", "uno", marks=needs_emulator),
        pytest.param("avr", "atmega8", marks=needs_emulator),
    ],
)
def test_the_shipped_drivers_pass_their_exercises(target, name):
    def boot(bench, board):
        return start_on(bench, target, board, None, None)

    for board in exercised_boards(boards.load(name)):
        assert exercise(board, boot, 0) is None
