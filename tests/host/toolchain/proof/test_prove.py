"""The prover on small kernels whose limits can be worked out by hand, and its command."""

import shutil

import pytest

from dicrotic import InputError
from dicrotic.firmware.chains.stage import Stage
from dicrotic.hw_sim.targets.interpreter import GuestError
from dicrotic.toolchain.proof import prove_chain
from dicrotic.toolchain.sources import firmware_folder, kernel_path
from dicrotic.workbench import prove_kernel
from dicrotic.workbench.kernel_runner import run_firmware
from support.risky_kernels import line_of, write_kernel

ADC = (0, 65535)
RING = """
state[0] += block[i] - state[2 + state[1]]
state[2 + state[1]] = block[i]
state[1] = (state[1] + 1) & 7
block[i] = state[0]
"""
RING_SUM = "# invariant: state[0] == sum(state[2:])"


def test_a_leaky_integrator_needs_no_help(tmp_path):
    path = write_kernel(tmp_path, "state[0] += block[i] - (state[0] >> 10)\nblock[i] = state[0]")
    proof = prove_kernel(path, (), ADC)
    assert proof.output_range == (0, pytest.approx(65535 << 10, rel=0.001))
    assert not prove_kernel(path, (), (0, 1 << 20))


def test_the_limit_is_exact(tmp_path):
    path = write_kernel(tmp_path, "block[i] = block[i] * block[i]")
    assert prove_kernel(path, (), (-32767, 32767)).output_range == (0, 32767**2)
    refuted = prove_kernel(path, (), (0, 32768))
    assert (refuted.proved, refuted.bound, refuted.input) == (False, 2**30, [32768])


@pytest.mark.parametrize(
    ("body", "kind"),
    [
        ("state[0] += block[i]", "overflow"),
        ("block[i] = (block[i] << 15) >> 15", "overflow"),
        ("state[block[i] >> 13] = 1", "index"),
        ("block[i] = block[i + 1]", "index"),
        ("block[i] = 9 // (block[i] - 300)", "division"),
        ("block[i] = 9 % block[i]", "division"),
        ("block[i] = 9 >> (block[i] - 1 >> 12)", "shift"),
    ],
)
def test_each_kind_of_fault_gets_its_line_and_an_input(tmp_path, body, kind):
    path = write_kernel(tmp_path, body)
    proof = prove_kernel(path, (), ADC)
    assert (proof.proved, proof.kind, proof.line) == (False, kind, line_of(path, body))
    assert all(0 <= sample <= 65535 for sample in proof.input)


def test_an_overflow_too_slow_to_find_is_still_not_proved(tmp_path):
    proof = prove_kernel(write_kernel(tmp_path, "state[0] += 1"), (), ADC)
    assert (proof.proved, proof.kind, proof.bound, proof.input) == (False, "overflow", 2**30, None)


def test_the_input_found_fails_in_micropython_at_its_last_sample():
    proof = prove_kernel(kernel_path("moving_sum"), (8, 0), (0, 2**27))
    stages = [Stage("sum", "moving_sum", (8, 0))]
    assert run_firmware(stages, {"x": proof.input[:-1]})["sum"][-1] == 7 * 2**27
    with pytest.raises(GuestError, match="MemoryError"):
        run_firmware(stages, {"x": proof.input})


def test_a_running_sum_is_proved_by_its_invariant(tmp_path):
    assert not prove_kernel(write_kernel(tmp_path, RING, size=10), (), ADC)
    declared = write_kernel(tmp_path, RING, size=10, header=RING_SUM)
    assert prove_kernel(declared, (), ADC).output_range == (0, 8 * 65535)


@pytest.mark.parametrize(
    ("body", "header", "setup"),
    [
        (RING.replace("] = block[i]", "] = block[i] >> 1"), RING_SUM, "pass"),
        (RING, RING_SUM, "state[0] = 1"),
        ("state[0] = block[i]", "# invariant: state[0] < high", "pass"),
        ("state[0] += block[i]", "# invariant: 0 <= state[0] <= 100", "pass"),
    ],
)
def test_a_false_invariant_is_never_assumed(tmp_path, body, header, setup):
    proof = prove_kernel(write_kernel(tmp_path, body, size=10, header=header, setup=setup), (), ADC)
    assert proof.kind in ("invariant", "overflow")


@pytest.mark.parametrize("claim", ["state[0]", "state[9] < 1", "level < 3", "state[0] / 2 < 1"])
def test_an_invariant_that_cannot_be_read_gets_its_line(tmp_path, claim):
    path = write_kernel(tmp_path, "pass", header=f"# invariant: {claim}")
    with pytest.raises(InputError, match=f"line {line_of(path, claim)}: .*invariant"):
        prove_kernel(path, (), ADC)


def test_each_stage_takes_the_range_proved_for_its_source():
    chain = [Stage(name, "moving_sum", (200, 0)) for name in ("first", "second", "third")]
    first, second, third = dict(prove_chain(chain, "ecg")).values()
    assert first.output_range == second.input_range == (0, 200 * 65535)
    assert (second.kind, third.kind) == ("overflow", "upstream")


def test_the_command_gives_its_verdict_as_json_and_as_status(cli):
    arguments = ("prove", kernel_path("fir"), "--params", "0,3,-2,1", "--input")
    proved = cli(*arguments, "-100:100", "--json")
    assert (proved.status, proved.json["proved"]) == (0, True)
    assert proved.json["output_range"] == [-600, 600]
    refuted = cli(*arguments, f"0:{2**29}", "--json")
    assert (refuted.status, refuted.json["proved"]) == (1, False)
    assert refuted.json["line"] and refuted.json["bound"] >= 2**30 and refuted.json["input"]
    assert "fir.py line" in cli(*arguments, f"0:{2**29}").out


def test_running_out_of_time_is_not_a_proof(cli):
    outcome = cli(
        "prove", kernel_path("hrv_window"), "--params", "100,200", "--input", "0:9999",
        "--timeout", "1e-6", "--json",
    )  # fmt: skip
    assert (outcome.status, outcome.json["proved"], outcome.json["kind"]) == (1, False, "timeout")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--params 8,0", "--input"),
        ("--params 8,0 --input 5", "LOW:HIGH"),
        ("--params 8,0 --input 5:1", "in that order"),
        ("--params 8,0 --input 0:2000000000", "in that order"),
        ("--params 8 --input 0:1", "length: int, shift: int"),
        ("--params 8.5,0 --input 0:1", "whole numbers"),
        ("--params 999999999,0 --input 0:1", "65536 words"),
        ("--params 8,0 --input 0:1 --side 0:1", "no side input"),
        ("--params 8,0 --input 0:1 --board pico", "not both"),
    ],
)
def test_bad_options_get_one_sentence(cli, options, cause):
    outcome = cli("prove", kernel_path("moving_sum"), *options.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert cause in outcome.err


def test_a_copy_of_the_firmware_is_proved_with_its_edits(cli, tmp_path):
    copy = shutil.copytree(firmware_folder(), tmp_path / "firmware")
    for name, old in (("falling_slope", "+= block[i]"), ("square", "= block[i]")):
        path = copy / "kernels" / f"{name}.py"
        path.write_text(path.read_text("utf-8").replace(old, f"{old} << 12"), "utf-8")
    outcome = cli("prove", "--board", "atmega8", "--firmware", copy, "--json")
    assert (outcome.status, outcome.json["kernel"]) == (1, "falling_slope")
    assert "leaves out your kernels/square.py" in outcome.err
