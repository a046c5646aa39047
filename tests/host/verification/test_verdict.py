"""A verdict says what it covered, and says when the signals were not healthy."""

import re

import pytest

import dicrotic
from dicrotic.hw_sim import Fault
from support.firmware import edited_firmware, plain_board

CALM = ("verify", "--no-stress")


def unplugged(start_s, duration_s):
    faults = [Fault("unplug", start_s, duration_s)]
    return dicrotic.verify(board=plain_board(), seconds=12, faults=faults)


@pytest.mark.parametrize(
    ("start_s", "where"), [(0, "at the start"), (3, "in 1 gap"), (6, "at the end")]
)
def test_half_of_one_channel_is_missed_wherever_it_is_lost(start_s, where):
    result = unplugged(start_s, 6 if start_s < 6 else 60)
    assert (result.bit_exact, result.healthy) == (True, False)
    assert result.lost_percent == {"ecg": 0, "ppg": pytest.approx(50, abs=4)}
    assert re.match(f"The PPG lost .* {where}", result.findings[0])


def test_a_channel_that_never_speaks_is_neither_exact_nor_healthy():
    result = unplugged(0, 60)
    assert (result.bit_exact, result.lost_percent["ppg"]) == (False, 100)
    assert "The PPG gave no samples." in result.findings


def test_a_board_that_goes_away_for_good_loses_the_rest_of_both_channels():
    faults = [Fault("pull-cable", 4, 60)]
    result = dicrotic.verify(board=plain_board(), seconds=12, faults=faults)
    assert result.seconds == pytest.approx(4, abs=0.3)
    assert list(result.lost_percent.values()) == pytest.approx([67, 67], abs=6)


def test_strict_fails_a_run_with_no_beats(cli):
    arguments = (*CALM, "--seconds", 5, "--fault", "finger-off@0:9")
    lenient, strict = cli(*arguments), cli(*arguments, "--strict", "--json")
    assert (lenient.status, strict.status) == (0, 1)
    assert re.search("Bit-exact.*\nNot healthy. The PPG found no beats", lenient.out)
    assert (strict.json["bit_exact"], strict.json["healthy"]) == (True, False)


def test_no_rate_is_taken_across_a_lead_that_is_off(cli):
    report = cli(*CALM, "--seconds", 20, "--fault", "lead-off@7:6", "--json").json
    assert report["heart_rate_bpm"] == pytest.approx(72, abs=3)
    assert "lead-off" in [each["state"] for each in report["channels"]["ecg"]["unusable"]]


def test_the_subject_and_the_sensor_can_be_chosen(cli):
    options = ("--sensor", "max30102", "--heart-rate", 110, "--pulse", "strong")
    report = cli(*CALM, "--seconds", 10, *options, "--strict", "--json").json
    assert (report["sensor"], report["healthy"]) == ("MAX30102", True)
    assert report["channels"]["ppg"]["heart_rate_bpm"] == pytest.approx(110, abs=4)
    assert any("from only" in caution for caution in report["cautions"])


def test_a_calm_run_states_its_smaller_scope(cli):
    report = cli(*CALM, "--seconds", 5, "--json").json
    scope = report["scope"]
    assert (scope["code"], scope["stress_samples"]) == ("bytecode", 0)
    assert scope["samples"] == report["samples"]
    assert "qrs_picker" in scope["kernels"]
    assert 30 < scope["branches_percent"] < 80


def test_edits_that_the_run_never_meets_are_named(cli, tmp_path):
    edited_firmware(tmp_path, "kernels/pan_tompkins.py", "+ 1", "+ 2")
    edited_firmware(tmp_path, "avr/codec.c", "#include", "\n#include")
    copy = edited_firmware(tmp_path, "kernels/moving_sum.py", "head += 1", "head = head + 1")
    outcome = cli(*CALM, "--seconds", 2, "--firmware", copy, "--json")
    assert outcome.json["scope"]["unused_edits"] == ["avr/codec.c", "kernels/pan_tompkins.py"]
    assert "did not check" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--target", "avr", "--image", "my.hex"), "--image"),
        (("--image", "my.uf2"), "--image"),
        (("--target", "armv6m", "--image", "my.uf2"), "--image"),
        (("--target", "loop://", "--fault", "stall"), "--fault"),
        (("--target", "loop://", "--heart-rate", 90), "--heart-rate"),
    ],
)
def test_a_flag_that_would_make_the_verdict_false_is_refused(cli, arguments, cause):
    outcome = cli("verify", *arguments)
    assert (outcome.status, outcome.out, cause in outcome.err) == (2, "", True)


def test_a_harmless_flag_that_cannot_apply_draws_a_warning(cli):
    outcome = cli(*CALM, "--seconds", 1, "--fs", 100, "--force")
    assert outcome.status == 0
    assert re.findall(r"--\w+(?= has no effect)", outcome.err) == ["--fs", "--force"]
