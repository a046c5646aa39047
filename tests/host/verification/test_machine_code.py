"""The code that mpy-cross makes, on the four architectures, and with no image."""

import itertools
from contextlib import closing

import numpy as np
import pytest

from dicrotic import boards
from dicrotic.board_tools.flashing.self_test import machine_code_test
from dicrotic.engines import run_fixed
from dicrotic.firmware.chains import chain_for
from dicrotic.hw_sim.targets.board import FirmwareCrashError
from dicrotic.targets.simulation import EMULATED
from dicrotic.toolchain.setups import channel_setups
from dicrotic.toolchain.sources import firmware_folder
from dicrotic.verification import Mismatch
from dicrotic.verification.machine_code import processors
from dicrotic.verification.machine_code.check import MachineCode
from dicrotic.verification.machine_code.program import Program
from support.chains import BUILDING_BLOCKS, building_block_state, other_setups, stress_vectors
from support.firmware import edited_firmware, plain_board

FIRMWARE = firmware_folder()
MOVING_SUM = "kernels/moving_sum.py"
PPG = channel_setups(plain_board(ecg=False))
ARITHMETIC = """
import micropython

@micropython.viper
def step(value: int, by: int) -> int:
    return value + by

@micropython.viper
def divide(a: int, b: int) -> int:
    return int(step(a // b, -3)) + 3

@micropython.viper
def modulo(a: int, b: int) -> int:
    return a % b
"""


def installed(target):
    if not processors.is_installed(target):
        pytest.skip(f"no emulator for {target}")
    return target


@pytest.fixture(params=EMULATED)
def target(request):
    return installed(request.param)


@pytest.fixture(params=["armv6m", "xtensawin"])
def either_emulator(request):
    return installed(request.param)


def first_difference(target, firmware, setups):
    with closing(MachineCode(target, firmware, setups)) as code:
        for setup in setups.values():
            for vector in stress_vectors(setup):
                for step in code.feed(setup, vector):
                    if isinstance(step, Mismatch):
                        return step
    return None


def test_the_richest_profile_is_bit_exact_on_the_stress_vectors(cli, target):
    outcome = cli("verify", "--target", target, "--board", "pico", "--seconds", 2, "--json")
    scope = outcome.json["scope"]
    assert (outcome.status, outcome.json["problem"], scope["code"]) == (0, None, "machine code")
    assert scope["stress_samples"] > 20_000
    assert scope["branches_percent"] > 90
    assert ("is an armv6m" in outcome.err) == (target != "armv6m")


def test_the_other_detectors_and_the_building_blocks_are_bit_exact(target):
    for setup in other_setups():
        assert first_difference(target, FIRMWARE, {setup["signal"]: setup}) is None
    block = np.random.default_rng(0).integers(0, 65_536, 3000, np.int32)
    expected = run_fixed(BUILDING_BLOCKS, {"ecg": block})
    paths = [f"kernels/{stage.kernel}.py" for stage in BUILDING_BLOCKS]
    with closing(Program(target, FIRMWARE, paths)) as program:
        for path, stage in zip(paths, BUILDING_BLOCKS, strict=True):
            state = np.array(building_block_state(stage), np.int32)
            assert program.call(path, stage.kernel, state, block, len(block)) == len(block)
            np.testing.assert_array_equal(block, expected[stage.name])


def test_those_two_tests_leave_no_kernel_out():
    setups = [*channel_setups(boards.load("pico")).values(), *other_setups()]
    stages = [*BUILDING_BLOCKS, *(stage for setup in setups for stage in chain_for(setup))]
    shipped = {path.stem for path in FIRMWARE.glob("kernels/[a-z]*.py")}
    assert {stage.kernel for stage in stages} == shipped


def test_division_floors_and_a_helper_may_have_a_built_in_name(target, tmp_path):
    (tmp_path / "sums.py").write_text(ARITHMETIC)
    sizes = (1, 2, 7, 14, 65_537, 2**30 - 9)
    values = [sign * size for size in sizes for sign in (1, -1)]
    with closing(Program(target, tmp_path, ["sums.py"])) as program:
        for a, b in itertools.product([0, *values], values):
            found = [program.call("sums.py", name, a, b) for name in ("divide", "modulo")]
            assert found == [a // b, a % b], (a, b)
        with pytest.raises(processors.CrashError, match="division by zero"):
            program.call("sums.py", "divide", 1, 0)


def test_a_fault_that_bytecode_hides_is_named(cli, target, tmp_path):
    """Bytecode counts a negative index from the end, and machine code reads before the buffer."""
    edit = ("state[_RING + head]", "state[head - state[_LENGTH]]")
    copy = edited_firmware(tmp_path, MOVING_SUM, *edit)
    arguments = ("--firmware", copy, "--seconds", 2, "--no-stress", "--json")
    assert cli("verify", *arguments).status == 0
    outcome = cli("verify", "--target", target, *arguments)
    mismatch = outcome.json["mismatch"]
    assert (outcome.status, mismatch["kernel"]) == (1, "moving_sum")
    assert mismatch["firmware_value"] != mismatch["host_value"]


def test_an_edit_is_placed_where_the_other_targets_place_it(cli, tmp_path):
    edit = ("total >> state[_SHIFT]", "total >> (state[_SHIFT] + 1)")
    arguments = ("--firmware", edited_firmware(tmp_path, MOVING_SUM, *edit), "--json")
    expected = cli("verify", *arguments).json["mismatch"]
    assert cli("verify", "--target", installed("armv6m"), *arguments).json["mismatch"] == expected


@pytest.mark.parametrize(
    ("old", "new", "part"),
    [("* 10125 + 1", "* 10125 + 2", "digest"), ("(value >> 24)", "(value >> 8)", "codec")],
)
def test_an_edited_codec_is_caught(tmp_path, old, new, part):
    copy = edited_firmware(tmp_path, "codec.py", old, new)
    assert first_difference(installed("rv32imc"), copy, PPG).kernel == part


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("block[count] = 0", "wrote outside"),
        ("head += state[1 << 27]", "faulted"),
        ("head += int(len([head]))", "faulted"),
        ("while count: pass", "hung"),
    ],
)
def test_a_crash_names_the_kernel(either_emulator, tmp_path, monkeypatch, line, cause):
    if cause == "hung":
        monkeypatch.setattr("dicrotic.verification.machine_code.program._PATIENCE_S", 2)
    copy = edited_firmware(tmp_path, MOVING_SUM, "head += 1", f"{line}\n        head += 1")
    with pytest.raises(FirmwareCrashError, match=f"kernel moving_sum .* {cause}"):
        first_difference(either_emulator, copy, PPG)


def test_the_test_before_flashing_finds_an_edit_and_passes_over_an_atmega(tmp_path):
    installed("armv6m")
    copy = edited_firmware(tmp_path, MOVING_SUM, "total >> state[_SHIFT]", "total + 1")
    board = plain_board(ecg=False)
    assert machine_code_test(board, FIRMWARE) is None
    assert "moving_sum" in machine_code_test(board, copy)
    assert machine_code_test(boards.load("uno"), copy) is None


def test_a_missing_emulator_is_named(cli, monkeypatch):
    monkeypatch.setattr(processors, "_QEMU", ())
    outcome = cli("verify", "--target", "xtensawin")
    assert (outcome.status, "qemu-user" in outcome.err) == (2, True)
