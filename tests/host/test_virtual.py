"""The serial path, through a virtual board."""

import json
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import numpy as np
import pytest

import dicrotic
from dicrotic.board_tools.recorder import record
from dicrotic.hw_sim import Subject
from dicrotic.link.ports import SerialPort
from dicrotic.link.session import Session
from dicrotic.targets import simulate
from dicrotic.virtual import VirtualPort
from support.firmware import edited_firmware, plain_board

ENDS = pytest.mark.parametrize("tcp_port", [None, 0], ids=["pty", "tcp"])


def served(tcp_port=None, speed=10, **options):
    return VirtualPort(simulate(board=plain_board(), **options), speed=speed, tcp_port=tcp_port)


@contextmanager
def command(*arguments):
    """Run `dicrotic simulate` as a user would; give its process and its port."""
    line = [sys.executable, "-m", "dicrotic", "simulate", "--json", *map(str, arguments)]
    with subprocess.Popen(line, stdout=subprocess.PIPE) as process:
        try:
            yield process, json.loads(process.stdout.readline())["port"]
        finally:
            process.kill()


@pytest.fixture
def ecg_file(tmp_path):
    path = tmp_path / "ecg.csv"
    ecg_mv = Subject(seed=2, heart_rate_bpm=90).ecg_mv(np.arange(0, 10, 1 / 200))
    np.savetxt(path, ecg_mv, header="ecg", comments="")
    return path


@ENDS
def test_a_live_board_is_verified_from_its_own_sensor(cli, tcp_port):
    with served(tcp_port) as port:
        report = cli("verify", "--target", port.url, "--seconds", 2, "--json").json
    assert (report["bit_exact"], report["gaps"], report["sensor"]) == (True, 0, "MAX30100")
    assert report["samples"] > 350


@ENDS
def test_a_recording_is_injected_over_the_port(cli, ecg_file, tcp_port):
    with served(tcp_port, speed=1) as port:
        report = cli("verify", ecg_file, "--fs", 200, "--target", port.url, "--json").json
    assert (report["bit_exact"], report["samples"]) == (True, 2500)
    assert report["heart_rate_bpm"] == pytest.approx(90, abs=3)


def test_seconds_count_signal_on_a_board_faster_than_real_time(cli, tmp_path):
    with served(speed=10) as port:
        recorded = cli("record", port.url, "-o", tmp_path / "fast.dcap", "--seconds", 20, "--json")
        verified = cli("verify", "--target", port.url, "--seconds", 20, "--json")
    assert recorded.json["channels"]["ecg"]["samples"] == pytest.approx(20 * 250, rel=0.25)
    assert verified.json["channels"]["ecg"]["samples"] == pytest.approx(20 * 250, rel=0.25)


def test_a_mismatch_is_located_over_the_port(cli, tmp_path):
    edit = ("total >> state[_SHIFT]", "total >> (state[_SHIFT] + 1)")
    with served(firmware=edited_firmware(tmp_path, "kernels/moving_sum.py", *edit)) as port:
        outcome = cli("verify", "--target", port.url, "--json")
    mismatch = outcome.json["mismatch"]
    assert (outcome.status, mismatch["kernel"]) == (1, "moving_sum")
    assert mismatch["firmware_value"] == mismatch["host_value"] >> 1


@ENDS
def test_programs_may_come_and_go(tcp_port):
    with served(tcp_port) as port:
        for _ in range(2):
            with closing(SerialPort(port.url)) as opened:
                session = Session(opened)
                list(session.frames(0.1))
            assert session.hello.manifest["board"] == "pico"


def test_simulated_time_starts_with_the_first_byte_and_never_runs_ahead():
    with served(speed=2) as port, closing(SerialPort(port.url)) as opened:
        time.sleep(0.1)
        assert port.board.elapsed_s() < 0.01
        began = time.monotonic()
        opened.write(b"S")
        port.wait(1)
        assert time.monotonic() - began > 0.45


def test_the_command_plays_a_recording_with_a_fault_to_record(cli, tmp_path, ecg_file):
    options = ("--fs", 200, "--speed", 10, "--fault", "lead-off@8:1")
    with command(ecg_file, *options) as (process, url), closing(SerialPort(url)) as opened:

        def stop_with_the_board(_progress):
            if process.poll() is not None:
                raise KeyboardInterrupt

        record(opened, tmp_path / "a.dcap", seconds=60, speaks="frames", show=stop_with_the_board)
        assert process.wait() == 0
    (ecg,) = dicrotic.read(tmp_path / "a.dcap").channels
    assert ecg.fs_hz == pytest.approx(200, rel=0.001)
    assert np.ptp(ecg.samples[1620:1780]) == 0
    beats = dicrotic.detect_beats(ecg.samples[:1500], 200, "ecg")
    assert 60 / np.nanmean(beats.intervals_s) == pytest.approx(90, abs=3)


def test_a_crash_of_the_firmware_is_passed_on(tmp_path):
    copy = edited_firmware(tmp_path, "kernels/moving_sum.py", "head += 1", "head = [head][0]")
    with served(firmware=copy) as port, closing(SerialPort(port.url)) as opened:
        opened.write(b"S")
        with pytest.raises(RuntimeError, match="MemoryError"):
            port.wait(5)


def test_bad_usage_gets_one_sentence(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, cause in [
            (("--tcp", taken.getsockname()[1]), "taken"),
            (("--tcp", 70_000), "not allowed"),
            (("--speed", 0), "--speed"),
            (("--speed", "nan"), "--speed"),
            (("--target", "toaster"), "toaster"),
            (("--fault", "gremlins@3"), "gremlins"),
        ]:
            outcome = cli("simulate", *arguments)
            assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
            assert cause in outcome.err
