"""The firmware's machine code in MicroPython's own image, with the heap locked."""

import struct

import pytest

import dicrotic
from dicrotic import boards
from dicrotic.hw_sim import Fault
from dicrotic.link.session import Session
from dicrotic.targets import simulate
from dicrotic.targets.runners.pico import IMAGE_VARIABLE
from support.firmware import edited_firmware, plain_board
from support.pico import needs_image


@pytest.fixture(scope="module")
def pico():
    """Booting takes seconds, so the tests of the plain profile share a board."""
    with simulate("pico", plain_board()) as board:
        board.step_s = 0.05
        yield board


def run_with(board, *faults, seconds=1.5):
    now_s = board.elapsed_s()
    for name, start_s, duration_s in faults:
        board.bench.inject(Fault(name, now_s + start_s, duration_s))
    return dicrotic.verify(target=board, seconds=seconds)


@needs_image
def test_the_shipped_profile_is_bit_exact_within_its_budget(cli):
    report = cli("verify", "--target", "pico", "--seconds", 5, "--no-stress", "--json").json
    assert (report["bit_exact"], report["sensor_checked"], report["gaps"]) == (True, True, 0)
    assert report["beats"] >= 4
    assert 1 < report["measurements"]["cpu_percent"] <= boards.load("pico").budget.cpu_percent
    assert report["measurements"]["ecg_jitter_us"] < 40


@needs_image
@pytest.mark.parametrize(
    "fault",
    [
        ("brown-out", 0.4, 0.01),
        ("unplug", 0.4, 0.3),
        ("stall", 0.4, 0.4),
        ("stuck-bus", 0.4, 0.2),
        ("nack", 0.4, 0.3),
    ],
    ids=lambda fault: fault[0],
)
def test_a_sensor_fault_leaves_a_gap_in_the_ppg_and_none_in_the_ecg(pico, fault):
    result = run_with(pico, fault)
    ecg, ppg = result.channels["ecg"], result.channels["ppg"]
    assert (result.problem, ecg.gaps_s) == (None, ())
    assert ppg.gaps_s
    assert ppg.checked_until_s > 1.3


@needs_image
def test_it_comes_back_after_a_reset(pico):
    result = run_with(pico, ("reset", 0.3, 0), seconds=2.5)
    assert result.problem is None
    assert [len(report.gaps_s) for report in result.channels.values()] == [1, 1]


@needs_image
def test_ctrl_c_rescues_a_streaming_board_and_puts_the_leds_out(pico):
    list(Session(pico).frames(0.3))
    assert pico.bench.sensor.glows_red
    pico.write(b"\x03")
    printed = pico.read() + pico.read()
    conversions = len(pico.converted)
    assert b"KeyboardInterrupt" in printed and printed.endswith(b">>> ")
    assert not pico.bench.sensor.glows_red
    assert (pico.read(), len(pico.converted)) == (b"", conversions)

    pico.write(b"from dicrotic.hardware import Link; Link().write(bytearray(range(256)), 256)\r")
    assert bytes(range(256)) in pico.read() + pico.read()
    pico.write(b"\x04")
    assert dicrotic.verify(target=pico, seconds=1).bit_exact


@needs_image
def test_an_edited_kernel_is_located_in_machine_code(tmp_path):
    edit = ("total >> state[_SHIFT]", "total >> (state[_SHIFT] + 1)")
    copy = edited_firmware(tmp_path, "kernels/moving_sum.py", *edit)
    with simulate("pico", plain_board(ecg=False), firmware=copy) as board:
        mismatch = dicrotic.verify(target=board).mismatch
    assert mismatch.kernel == "moving_sum"
    assert mismatch.firmware_value == mismatch.host_value >> 1


@needs_image
def test_an_allocation_while_streaming_is_caught(tmp_path):
    copy = edited_firmware(tmp_path, "pipeline.py", "header[3] = count", "header[3] = [count][0]")
    result = dicrotic.verify(target="pico", board=plain_board(ecg=False), firmware=copy)
    assert "pipeline.py" in result.problem and "allocated while streaming" in result.problem


def uf2(family, text=b"MicroPython"):
    header = struct.pack("<8I", 0x0A324655, 0x9E5D5157, 0x2000, 0x10000000, 256, 0, 1, family)
    return header + text.ljust(476, b"\0") + struct.pack("<I", 0x0AB16F30)


@pytest.mark.parametrize(
    "content",
    [b"", b"<html>", uf2(0xE48BFF56)[:-1], uf2(0xE48BFF59), uf2(0xE48BFF56, b"blink")],
    ids=["empty", "a web page", "cut off", "for the RP2350", "another program"],
)
def test_a_wrong_image_is_refused(cli, tmp_path, content):
    (tmp_path / "a.uf2").write_bytes(content)
    outcome = cli("verify", "--target", "pico", "--image", tmp_path / "a.uf2")
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert "no whole MicroPython image" in outcome.err


def test_without_an_image_it_says_where_to_get_one(cli, monkeypatch):
    monkeypatch.delenv(IMAGE_VARIABLE, raising=False)
    outcome = cli("verify", "--target", "pico")
    assert outcome.status == 2
    assert "micropython.org" in outcome.err and IMAGE_VARIABLE in outcome.err
