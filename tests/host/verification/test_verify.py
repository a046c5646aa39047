import re

import numpy as np
import pytest

import dicrotic
from dicrotic.hw_sim import Subject
from dicrotic.targets import simulate
from support.data import DATA, needs_data
from support.firmware import edited_firmware, plain_board


def test_the_default_run_is_bit_exact_and_finds_the_true_rate(cli):
    outcome = cli("verify", "--json")
    report = outcome.json
    assert (outcome.status, report["bit_exact"], report["gaps"]) == (0, True, 0)
    assert report["samples"] == pytest.approx(30 * 350, rel=0.01)
    assert report["beats"] == pytest.approx(36, abs=2)
    assert report["sensor_checked"]
    for channel in report["channels"].values():
        assert channel["checked_samples"] == channel["samples"]
        assert channel["heart_rate_bpm"] == pytest.approx(72, abs=2)


def test_the_board_reports_what_the_subject_has():
    readings = dicrotic.verify(subject=Subject(spo2_percent=93), seconds=50).readings
    assert readings.contact.finger
    assert readings.oximetry.spo2_percent == pytest.approx(93, abs=1.5)
    assert readings.hrv.mean_hr_bpm == pytest.approx(72, abs=2)
    assert 250 < readings.arrival_ms < 450
    assert readings.classes["N"] > 50


def test_the_summary_reads_as_text(cli):
    out = cli("verify", "--no-stress", "--seconds", 8).out
    for expected in ("MAX30100", "samples", "beats", "bpm", "against float64", "Bit-exact"):
        assert expected in out


def test_beat_times_are_the_subjects():
    subject = Subject(seed=4)
    result = dicrotic.verify(subject=subject, board=plain_board(), seconds=20)
    for name, truth, tolerance_s in (
        ("ecg", subject.r_peaks_s, 0.006),
        ("ppg", subject.pulse_peaks_s, 0.03),
    ):
        times_s = result.channels[name].beats.times_s
        true_s = truth(1, 19)
        assert np.abs(times_s[:, None] - true_s).min(axis=0).max() < tolerance_s


@pytest.mark.parametrize(
    "ppg",
    [
        {"fs_hz": 50},
        {"fs_hz": 167},
        {"fs_hz": 1000},
        {"sensor": "max30102"},
        {"sensor": "max30102", "fs_hz": 25, "averaging": 8},
        {"sensor": "max30102", "fs_hz": 400, "range_na": 8192, "ir_ma": 9, "swap_leds": True},
        {"swap_leds": True, "red_ma": 11},
    ],
    ids=str,
)
def test_both_parts_at_their_rates(ppg):
    board = plain_board(ecg=False, **ppg)
    result = dicrotic.verify(board=board, seconds=12)
    assert (result.problem, result.gaps) == (None, 0)
    assert result.sensor.lower() == board.ppg.sensor
    assert result.channels["ppg"].measured_fs_hz == pytest.approx(board.ppg.fs_hz, rel=0.003)
    assert result.heart_rate_bpm == pytest.approx(72, abs=3)


@needs_data
@pytest.mark.parametrize("record", ["100", "108", "203"])
def test_mitdb_is_bit_exact(cli, record):
    report = cli("verify", DATA / "mitdb" / f"{record}.hea", "--seconds", 90, "--json").json
    assert report["bit_exact"]
    assert report["samples"] == pytest.approx(90 * 360, rel=0.01)
    assert report["beats"] > 70


@needs_data
def test_bidmc_ppg_is_bit_exact(cli):
    path = DATA / "bidmc" / "bidmc_01_Signals.csv.gz"
    report = cli("verify", path, "--signal", "ppg", "--seconds", 60, "--json").json
    assert report["bit_exact"]
    assert report["heart_rate_bpm"] == pytest.approx(92, abs=4)


EDITS = {
    "shift": ("total >> state[_SHIFT]", "total >> (state[_SHIFT] + 1)"),
    "constant": ("state[_LENGTH] = length", "state[_LENGTH] = length - 1"),
    "comparison": ("head == state[_LENGTH]", "head != state[_LENGTH]"),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_kernel_is_caught_and_located(cli, tmp_path, edit):
    copy = edited_firmware(tmp_path, "kernels/moving_sum.py", *EDITS[edit])
    outcome = cli("verify", "--firmware", copy, "--json")
    mismatch = outcome.json["mismatch"]
    assert (outcome.status, outcome.json["bit_exact"]) == (1, False)
    assert mismatch["kernel"] == "moving_sum"
    assert None not in (mismatch["firmware_value"], mismatch["host_value"])
    assert mismatch["firmware_value"] != mismatch["host_value"]
    assert f"at sample {mismatch['sample']}" in outcome.err


def test_one_wrong_bit_late_in_a_run_is_placed_exactly(tmp_path):
    """The edit counts the kernel's outputs in a spare word, and spoils output 700 alone."""
    path = "kernels/moving_sum.py"
    edited_firmware(tmp_path, path, "words(_RING + length)", "words(_RING + length + 1)")
    spoil = """        state[_RING + state[_LENGTH]] += 1
        if state[_RING + state[_LENGTH]] == 700:
            block[i] ^= 1
        head += 1
"""
    copy = edited_firmware(tmp_path, path, "        head += 1\n", spoil)
    mismatch = dicrotic.verify(board=plain_board(ecg=False), firmware=copy).mismatch
    stride = 2
    assert mismatch.sample == 700 * stride - 1
    assert mismatch.firmware_value == mismatch.host_value ^ 1


def test_a_driver_that_spoils_samples_is_caught(tmp_path):
    copy = edited_firmware(
        tmp_path, "drivers/max3010x.py", "data[at + 3] << 2", "data[at + 1] << 2"
    )
    result = dicrotic.verify(firmware=copy, seconds=3)
    assert not result.bit_exact
    assert "sensor did not produce" in result.problem


def test_a_runner_that_misplaces_events_is_caught(tmp_path):
    copy = edited_firmware(tmp_path, "pipeline.py", "offset + i * stride", "offset")
    assert "other events" in dicrotic.verify(firmware=copy, seconds=10).problem


@pytest.mark.parametrize("line", ["head = [head][0]", "head = (head + (1 << 29)) * 4 // 4 & 255"])
def test_an_allocation_or_overflow_while_streaming_is_caught(tmp_path, line):
    copy = edited_firmware(tmp_path, "kernels/moving_sum.py", "head += 1", f"head += 1; {line}")
    problem = dicrotic.verify(firmware=copy, seconds=3).problem
    assert re.search(r"moving_sum.py line \d+.*allocated while streaming", problem)


def test_firmware_that_hangs_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr("dicrotic.hw_sim.targets.micropython._PATIENCE_S", 2)
    copy = edited_firmware(tmp_path, "kernels/moving_sum.py", "if head ==", "while head or head ==")
    copy = edited_firmware(tmp_path, "kernels/moving_sum.py", "head = 0", "head = 1")
    assert "hung" in dicrotic.verify(firmware=copy, seconds=3).problem


def test_firmware_that_does_not_compile_is_bad_input(cli, tmp_path):
    copy = edited_firmware(tmp_path, "kernels/moving_sum.py", "head += 1", "head +=")
    outcome = cli("verify", "--firmware", copy)
    assert outcome.status == 2
    assert re.search(r"moving_sum.py line \d+", outcome.err)


def test_the_sample_index_and_the_sequence_number_wrap(tmp_path):
    rewind = '"""\n        self.index = 0'
    edited_firmware(tmp_path, "pipeline.py", rewind, rewind + "x1FFFFF00")
    copy = edited_firmware(tmp_path, "codec.py", "self._sequence = 0", "self._sequence = 0xFFE0")
    result = dicrotic.verify(firmware=copy, seconds=10)
    assert (result.problem, result.gaps, result.lost_frames) == (None, 0, 0)
    assert result.channels["ecg"].checked_samples > 2400


def test_a_recording_can_be_injected_over_the_link():
    subject = Subject(seed=2)
    times_s = np.arange(0, 12, 1 / 125)
    ecg = dicrotic.Channel("II", subject.ecg_mv(times_s), 125, signal="ecg")
    ppg = dicrotic.Channel("ir", subject.reflectance(times_s)[1], 125, "", "ppg", True)
    with simulate() as board:
        result = dicrotic.verify(ecg, ppg, target=board)
    assert (result.problem, result.samples) == (None, 12 * 350)
    for report in result.channels.values():
        assert report.heart_rate_bpm == pytest.approx(72, abs=3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--seconds", 0), "--seconds"),
        (("--seconds", "nan"), "--seconds"),
        (("--fault", "gremlins"), "gremlins"),
        (("--board", "toaster"), "toaster"),
        (("--target", "toaster"), "toaster"),
        (("--target", "/dev/no-such-port"), "no port"),
        (("--firmware", "nowhere"), "main.py"),
        (("no-such-file.csv",), "no-such-file.csv"),
    ],
)
def test_bad_usage_gets_one_sentence(cli, arguments, cause):
    outcome = cli("verify", *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err
    assert outcome.err.count("\n") == 1


def test_an_unsupported_rate_is_refused(cli, tmp_path):
    path = tmp_path / "slow.csv"
    path.write_text("ecg\n" + "\n".join(str(i % 7) for i in range(500)))
    outcome = cli("verify", path, "--fs", 40)
    assert outcome.status == 2
    assert "50 to 16000 Hz" in outcome.err.splitlines()[-1]
