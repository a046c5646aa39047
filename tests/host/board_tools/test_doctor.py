import io
import os
from contextlib import closing
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from dicrotic import boards
from dicrotic.board_tools.doctor.led_check import check_glow
from dicrotic.board_tools.doctor.stream import check_stream
from dicrotic.hw_sim import Bench, Fault, Subject
from dicrotic.link.injection import Injection
from dicrotic.link.ports import SerialPort
from dicrotic.targets import simulate
from dicrotic.targets.runners import micropython, pico
from dicrotic.toolchain.configuration import configure
from dicrotic.toolchain.sources import firmware_folder
from dicrotic.virtual import VirtualPort
from support.firmware import edited_firmware, plain_board
from support.pico import PromptBoard, needs_image
from support.ports import ScriptedPort, raw_counts


@pytest.fixture(autouse=True)
def usb(monkeypatch):
    """No test may see this machine's own ports."""
    ports = []
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)
    return ports


def said(outcome, state="problem"):
    return {
        each["topic"]: each["text"] for each in outcome.json["findings"] if each["state"] == state
    }


def troubles(board, profile=None):
    with closing(board):
        return {
            each.topic: each.text for each in check_stream(board, profile, 6) if each.state != "ok"
        }


def clone_bench():
    return Bench(Subject(), swapped_leds=True)


def test_a_healthy_board_over_a_port(cli):
    with VirtualPort(simulate(), speed=10) as port:
        outcome = cli("doctor", port.url, "--seconds", 2)
    assert outcome.status == 0
    for expected in ("MAX30100", "No frame was lost", "No problem found"):
        assert expected in outcome.out


@pytest.mark.parametrize(
    ("fault", "topic", "words"),
    [
        ("unplug@0:9", "sensor", "RCWL-0530"),
        ("weak-pullups", "sensor", "RCWL-0530"),
        ("wrong-part", "sensor", "part ID is 0x2A"),
        ("saturation@0:9:1000", "light", "saturated"),
        ("lead-off@0:9", "ecg level", "electrodes"),
        ("clock-error@0:9:3", "ppg rate", "rate is wrong: 103.0"),
        ("brown-out@2", "ppg gaps", "supply"),
        ("flip-bytes@2:1", "link", "frames were lost"),
        ("pull-cable@0:9", "firmware", "does not answer"),
    ],
)
def test_each_fault_is_named(cli, fault, topic, words):
    outcome = cli("doctor", "micropython", "--fault", fault, "--json")
    assert (outcome.status, outcome.json["healthy"]) == (1, False)
    assert words in said(outcome)[topic]


@pytest.mark.parametrize("name", ["uno", "esp32", "esp32-c3"])
def test_an_ecg_on_a_top_rail_inside_the_adcs_range_is_called_saturated(name):
    profile = boards.load(name)
    for told in (profile, None):
        board = simulate(board=profile, faults=[Fault("lead-off", 0, 9)])
        with closing(board):
            findings = {each.topic: each.state for each in check_stream(board, told, 2)}
        assert max(code for _, code in board.converted) < 0.81 * 2**profile.adc_bits
        assert findings["ecg level"] == "problem"
    assert "ecg level" not in troubles(simulate(board=profile))


def test_no_finger_is_only_a_note(cli):
    outcome = cli("doctor", "micropython", "--fault", "finger-off@0:9", "--json")
    assert outcome.status == 0
    assert "No finger" in said(outcome, "note")["light"]


def test_a_rate_that_is_far_off_or_not_the_profiles_or_not_the_parts(tmp_path):
    old = "rate << 2 | width"
    halved = edited_firmware(tmp_path, "drivers/parts.py", old, "width")
    text = troubles(simulate(board=plain_board(), firmware=halved))["ppg rate"]
    assert float(text.split()[4]) == pytest.approx(50, abs=0.2)
    assert "says 50" in troubles(simulate(board=plain_board()), plain_board(fs_hz=50))["ppg rate"]
    other_part = Bench(Subject(), sensor="max30102")
    board = micropython.start(other_part, plain_board(fs_hz=167), firmware_folder(), None)
    assert "cannot sample" in troubles(board)["sensor"]


def test_a_board_that_speaks_something_else():
    assert "baud rate" in troubles(ScriptedPort([b"\xfe\x80\x00"] * 2000, 100))["firmware"]


@pytest.mark.parametrize(
    ("line", "words"), [("red={}, ir={}\r\n", "100 Hz"), ("{},{}\r\n", "--columns")]
)
def test_a_sketch_that_prints_lines_is_recognised(line, words):
    lines = [line.format(*row).encode() for row in raw_counts(12, 100)]
    (found,) = check_stream(ScriptedPort(lines, 100), None, 6)
    assert (found.topic, found.state) == ("firmware", "note")
    assert "sketch that prints lines" in found.text and words in found.text
    (found,) = check_stream(ScriptedPort(lines, 100), boards.load("uno"), 6)
    assert found.state == "problem" and "dicrotic flash" in found.text


@pytest.mark.parametrize("swap_leds", [False, True])
def test_a_swapped_clone_is_suspected_until_the_profile_allows_for_it(swap_leds):
    board = micropython.start(
        clone_bench(), plain_board(swap_leds=swap_leds), firmware_folder(), None
    )
    assert list(troubles(board)) == ([] if swap_leds else ["colours"])


@pytest.mark.parametrize(
    ("typed", "status", "words"),
    [("y\n", 0, "right way round"), ("n\n", 1, "swap_leds = true"), ("", 2, "no answer")],
)
def test_the_glow_check_asks_and_restarts_the_board(
    cli, monkeypatch, tmp_path, typed, status, words
):
    (tmp_path / "dicrotic").mkdir()
    for name in ("main.py", "dicrotic/config.mpy"):
        (tmp_path / name).touch()
    board, driver = PromptBoard(tmp_path, plain_board(ecg=False)), Mock()
    driver.Max3010x.return_value.start.return_value = 0
    board.modules |= {
        "dicrotic.config": SimpleNamespace(CONFIG=configure(board.profile)),
        "dicrotic.drivers.max3010x": driver,
        "dicrotic.hardware": Mock(),
    }
    monkeypatch.setattr("sys.stdin", io.StringIO(typed))
    with VirtualPort(board) as port:
        outcome = cli("doctor", port.url, "--glow", "--seconds", 1)
        with closing(SerialPort(port.url)) as opened:
            assert Injection(opened).hello.fresh
    assert outcome.status == status
    assert words in outcome.out + outcome.err
    assert driver.Max3010x.call_args.args[1]["ir_current"] == 0


@needs_image
@pytest.mark.parametrize(("swap_leds", "state"), [(False, "problem"), (True, "ok")])
def test_the_glow_check_tells_a_clone(swap_leds, state):
    bench = clone_bench()
    board = pico.start(bench, plain_board(ecg=False, swap_leds=swap_leds), firmware_folder(), None)
    with VirtualPort(board) as port:
        finding = check_glow(port.url, lambda: bench.sensor.glows_red)
    assert finding.state == state
    assert ("swap_leds = true" in finding.text) == (state == "problem")


def test_a_missing_tool_is_a_problem_only_for_a_board_that_needs_it(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "apt install avrdude" in said(cli("doctor", "--json"), "note")["avrdude"]
    assert cli("doctor", "--board", "pico").status == 0
    outcome = cli("doctor", "--board", "uno", "--json")
    assert (outcome.status, list(said(outcome))) == (1, ["avr-gcc", "avrdude"])


def test_a_missing_or_busy_port(cli, tmp_path):
    assert "no port" in said(cli("doctor", tmp_path / "ttyACM0", "--json"))["port"]
    with VirtualPort(simulate()) as port, closing(SerialPort(port.url)):
        assert "busy" in said(cli("doctor", port.url, "--json"))["port"]


def test_a_forbidden_port(cli, usb, monkeypatch, tmp_path):
    """Root may open anything, so the refusal is staged."""

    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    device = str(tmp_path / "ttyACM0")
    usb.append(SimpleNamespace(device=device, description="Board in FS mode", vid=0x2E8A))
    assert "dialout" in said(cli("doctor", "--json"))["port"]
    monkeypatch.setattr(os, "open", refuse)
    assert "dialout" in said(cli("doctor", device, "--json"))["port"]


@pytest.mark.parametrize(
    "arguments", [("--glow",), ("micropython", "--glow"), ("--fault", "stall"), ("--seconds", 0)]
)
def test_bad_usage_gets_one_sentence(cli, arguments):
    outcome = cli("doctor", *arguments)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
