"""Every shipped profile is proved, and every kernel is refuted once it is really broken."""

import re

import pytest

from dicrotic import boards
from dicrotic.filters import design_filter
from dicrotic.firmware.chains import chain_for
from dicrotic.toolchain.proof import prove_chain
from dicrotic.toolchain.sources import kernel_path
from dicrotic.workbench import prove_kernel
from support.worst_case import module_names

ANY, WORDS, TIMING = (-(2**30), 2**30 - 1), (0, 2**30 - 1), (0, 2**28 - 1)
ECG, LIGHT = (0, 2**16 - 1), (0, 2**18 - 1)
LEVELS = (100, 8192, 261888)

# The parameters, and a range beyond what the kernel takes.
WIDENED = {
    "beat_shape": ((100, 1, 32), (-(2**27), 2**27)),
    "biquad": ((2**28, 2**29, 2**28, -(2**28), 2**27), (-(2**27), 2**27)),
    "curvature": ((2,), (-(2**28), 2**28)),
    "dc_removal": ((8,), (-(2**29), 2**29)),
    "decimate": ((5, 4, 2, 4), (0, 2**26)),
    "energy_threshold": ((250, 50, 2), ANY),
    "falling_slope": ((2,), (0, 2**29)),
    "fir": ((3, 1, 2, 0, -2, -1), (-(2**28), 2**28)),
    "led_control": ((100, 8192), ANY),
    "mean_removal": ((5, 2, 3), (-(2**28), 2**28)),
    "moving_sum": ((8, 0), (0, 2**27)),
    "pan_tompkins": ((250, 50, 90, 27), ANY),
    "pulse_depths": ((4, 8192, 261888), (0, 2**28)),
    "pulse_tracker": ((50, 10, 2, 736), (-(2**28), 2**28)),
    "qrs_picker": ((125, 18, 1), (0, 2**23)),
    "signal_state": ((1, 250, 2, 8192, 261888), ANY),
}
# The parameters, a range that the kernel takes, and an edit. These mask or clamp their input.
UNGUARDED = {
    "beat_clock": ((1, 250), TIMING, "_within(micros // samples, _LONGEST_STEP_US)", "micros * 4"),
    "beat_intervals": ((250, 2), WORDS, " & (_RECENT - 1)", ""),
    "beat_network": ((2, *[100] * 39), WORDS, "word = 0", "pass"),
    "beat_pairing": ((), WORDS, "(slot + 1) & (_SLOTS - 1)", "slot + 1"),
    "beat_rhythm": ((250, 2), WORDS, "return _LONGEST\n", "pass\n"),
    "hrv_window": (
        (100, 9),
        (-2, 19200),
        "square = offset * offset",
        "square = offset * offset * 2",
    ),
    "light_bridge": (LEVELS, LIGHT, "if light < state[_DARK]:", "if light < 0:"),
    "oximeter": ((2, 11000, -2500, 30000), WORDS, "deepest & _RATIO_MASK", "deepest"),
    "pulse_picker": ((50, 3, 2, 480), (-(2**22), 2**22), "// (whole + 1)", "// whole"),
    "qrs_gate": ((125, 2, 224), WORDS, "pick & _AGE_MASK", "pick"),
    "sliding_minimum": ((3, 4, 0), LIGHT, "centre -= size", "pass"),
    "spike_removal": ((), (0, 2**24), "value = _LIMIT", "pass"),
    "square": ((6,), (0, 32768), "sample = _LIMIT", "pass"),
    # These two only compare and mask, and have no guard to remove.
    "beat_screen": ((), WORDS, "block[i] |= _DOUBTFUL", "block[i] += _DOUBTFUL"),
    "finger_contact": (LEVELS, LIGHT, "word |= _FINGER", "word += _PRESENT"),
}


@pytest.mark.parametrize("board", boards.names())
def test_every_shipped_profile_is_proved(cli, board):
    outcome = cli("prove", "--board", board, "--json")
    assert (outcome.status, outcome.json["proved"]) == (0, True), outcome.json["reason"]
    assert "beats" in [stage["stage"] for stage in outcome.json["stages"]]


@pytest.mark.parametrize("name", ["ecg_pan_tompkins", "ecg_moving_average", "ppg_recorder"])
def test_the_other_detectors_are_proved(name):
    signal, _, detector = name.partition("_")
    stages = chain_for({"signal": signal, "detector": detector, "fs_hz": 200})
    assert [proof.reason for _, proof in prove_chain(stages, signal) if not proof] == []


def test_a_designed_filter_is_proved():
    stages = design_filter(360, 0.5, 40).stages()
    assert [proof.reason for _, proof in prove_chain(stages, "ecg") if not proof] == []


def test_no_kernel_is_left_out():
    assert sorted([*WIDENED, *UNGUARDED]) == module_names("kernels")


@pytest.mark.parametrize("kernel", WIDENED)
def test_a_kernel_is_refuted_beyond_its_range(kernel):
    proof = prove_kernel(kernel_path(kernel), *WIDENED[kernel])
    assert (proof.proved, bool(proof.input)) == (False, True), proof.reason


@pytest.mark.parametrize("kernel", UNGUARDED)
def test_a_kernel_is_refuted_without_its_guard(kernel, tmp_path):
    params, limits, guard, replacement = UNGUARDED[kernel]
    text, edits = re.subn(re.escape(guard), replacement, kernel_path(kernel).read_text("utf-8"))
    assert edits
    (path := tmp_path / f"{kernel}.py").write_text(text, "utf-8")
    proof = prove_kernel(path, params, limits)
    assert (proof.proved, bool(proof.input)) == (False, True), proof.reason
