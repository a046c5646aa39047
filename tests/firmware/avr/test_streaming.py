"""The real binary under yasimavr: bit-exact, within budget, and speaking the whole protocol."""

from dataclasses import replace

import numpy as np
import pytest

import dicrotic
from dicrotic import boards
from dicrotic.hw_sim import Fault
from dicrotic.link.frames import Block, Hello, Status
from dicrotic.link.session import Session
from dicrotic.targets import simulate
from dicrotic.toolchain.avr.build import build_image
from dicrotic.toolchain.sources import firmware_folder
from support.avr import changed_board, needs_emulator
from support.data import DATA, needs_data
from support.firmware import edited_firmware

pytestmark = needs_emulator


def frames_of(kind, port, seconds):
    return [frame for frame, _ in Session(port).frames(seconds) if isinstance(frame, kind)]


@pytest.mark.parametrize("name", ["uno", "atmega8"])
def test_a_shipped_board_is_bit_exact_within_its_budget(cli, name):
    board = boards.load(name)
    result = cli(
        "verify", "--target", "avr", "--board", name, "--seconds", 12, "--no-stress", "--json"
    ).json
    assert (result["bit_exact"], result["gaps"], result["sensor_checked"]) == (True, 0, True)
    assert result["beats"] >= 12
    for signal, report in result["channels"].items():
        assert report["measured_fs_hz"] == pytest.approx(getattr(board, signal).fs_hz, rel=0.001)
    measured = result["measurements"]
    assert 1 < measured["cpu_percent"] <= 30
    assert measured["flash_bytes"] <= board.budget.flash_bytes
    assert measured["ram_bytes"] <= board.budget.ram_bytes
    assert 50 < measured["stack_peak_bytes"] <= build_image(board, firmware_folder()).stack_bytes


@needs_data
@pytest.mark.parametrize(
    ("path", "board", "signals"),
    [
        ("mitdb/208.hea", "uno", ["ecg"]),
        ("bidmc/bidmc_01_Signals.csv.gz", "uno", ["ecg", "ppg"]),
        ("bidmc/bidmc_23_Signals.csv.gz", "atmega8", ["ppg"]),
    ],
)
def test_recordings(cli, path, board, signals):
    arguments = ("--target", "avr", "--board", board, "--seconds", 20, "--json")
    result = cli("verify", DATA / path, *arguments).json
    assert (result["bit_exact"], result["gaps"], list(result["channels"])) == (True, 0, signals)
    assert result["beats"] >= 20


@pytest.mark.parametrize(
    "board",
    [
        changed_board("atmega8", sensor="max30102", swap_leds=True),
        changed_board("uno", {"fs_hz": 1000, "pin": 7}, sensor="max30102", fs_hz=25, averaging=4),
        replace(changed_board("uno", fs_hz=1000, features=()), ecg=None),
        replace(changed_board("uno", {"features": ("hrv",)}), ppg=None),
        replace(changed_board("atmega8", fs_hz=100, i2c_hz=50_000), cpu_hz=8_000_000),
    ],
    ids=["clone-at-38400", "fast-ecg-slow-ppg", "fast-ppg", "ecg-with-hrv", "8-mhz"],
)
def test_other_profiles(board):
    result = dicrotic.verify(target="avr", board=board, seconds=5)
    assert (result.problem, result.gaps) == (None, 0)
    for report in result.channels.values():
        assert report.measured_fs_hz == pytest.approx(report.fs_hz, rel=0.005)


def test_it_boots_silent_reports_its_sensor_and_stops():
    with simulate("avr", "atmega8") as port:
        assert port.read() == b""
        hello, *statuses = frames_of(Hello | Status, port, 2.5)
        port.write(b"X")
        port.read()
        assert port.read() == b""
        assert not port.bench.sensor.glows_red
    assert (hello.fresh, hello.manifest["board"]) == (True, "atmega8")
    assert len(statuses) == 3
    with simulate("micropython", "atmega8") as port:
        expected = frames_of(Status, port, 0.5)[0]
    assert statuses[0] == expected


@pytest.mark.parametrize("sensor", ["max30100", "max30102"])
def test_the_leds_follow_the_kernel_as_on_micropython(sensor):
    board, currents = changed_board("uno", sensor=sensor), {}
    for target in ("avr", "micropython"):
        with simulate(target, board, faults=[Fault("saturation", 1, 9)]) as port:
            statuses = frames_of(Status, port, 5)
        currents[target] = list(dict.fromkeys((each.ir_ma, each.red_ma) for each in statuses))
    assert len(currents["avr"]) > 1
    assert currents["avr"] == currents["micropython"]


def test_injected_samples_are_checked():
    ecg = np.tile(np.r_[np.zeros(190), 0.2, 0.6, 1, 0.6, 0.2, np.zeros(5)], 6)
    with simulate("avr") as port:
        port.step_s = 0.02
        result = dicrotic.verify(dicrotic.Channel("ecg", ecg, 250, signal="ecg"), target=port)
    assert (result.problem, result.samples) == (None, len(ecg))
    assert result.beats >= 4


@pytest.mark.parametrize(
    ("board", "path", "old", "new"),
    [
        (
            "atmega8",
            "kernels/moving_sum.py",
            "total >> state[_SHIFT]",
            "total + 1 >> state[_SHIFT]",
        ),
        ("uno", "kernels/falling_slope.py", "state[_PREVIOUS] = _NO_SUM", "state[_PREVIOUS] = 5"),
    ],
)
def test_one_edit_reaches_the_avr_and_is_located(tmp_path, board, path, old, new):
    copy = edited_firmware(tmp_path, path, old, new)
    mismatch = dicrotic.verify(target="avr", board=board, firmware=copy, seconds=2).mismatch
    assert f"kernels/{mismatch.kernel}.py" == path
    assert mismatch.sample == boards.load(board).ppg.fs_hz // 50 - 1
    assert mismatch.host_value == 0 != mismatch.firmware_value


@pytest.mark.parametrize("sensor", ["max30100", "max30102"])
def test_the_original_format_is_bare_red_then_ir(sensor):
    with simulate("avr", changed_board("atmega8", sensor=sensor)) as port:
        port.write(b"1")
        sent = b"".join(port.read() for _ in range(4))
        port.write(b"0")
        sent += port.read()
        assert port.read() == b""
        produced = np.array(port.bench.sensor.produced)[:, :0:-1] >> 2 * (sensor == "max30102")
        assert frames_of(Block, port, 0.5)
    assert len(sent) > 4 * 350
    assert sent in produced.astype("<u2").tobytes()


def test_record_reads_the_original_format(cli, tmp_path):
    arguments = ("--board", "atmega8", "--format", "legacy", "--seconds", 5, "--json")
    result = cli("record", "avr", "-o", tmp_path / "a.dcap", *arguments).json
    assert result["gaps"] == 0
    assert result["samples"] > 1600


def test_a_board_of_the_other_family_is_refused(cli):
    outcome = cli("verify", "--target", "avr", "--board", "pico")
    assert outcome.status == 2
    assert "no ATmega" in outcome.err
