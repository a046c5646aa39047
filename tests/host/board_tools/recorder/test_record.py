import signal
import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import pytest

import dicrotic
from dicrotic.board_tools.recorder import record
from dicrotic.hw_sim import Fault
from dicrotic.link.capture import read_capture
from dicrotic.link.ports import SerialPort
from dicrotic.targets import simulate
from dicrotic.verification import verify_capture
from dicrotic.virtual import VirtualPort
from support.firmware import plain_board


@pytest.fixture
def served():
    with VirtualPort(simulate(board=plain_board()), speed=4, tcp_port=0) as port:
        yield port


def test_a_capture_holds_the_sensors_samples_and_verifies_again(tmp_path, cli):
    path = tmp_path / "a.dcap"
    with simulate(faults=[Fault("clock-error", 0, 30, 2)]) as board:
        record(board, path, seconds=20, speaks="frames")
        produced = np.array(board.bench.sensor.produced)[:, 1:]
    ecg, ir, red = dicrotic.read(path).channels
    kept = np.column_stack([ir.samples, red.samples])[~np.isnan(ir.samples)].astype(int)
    assert kept.tobytes() in produced.tobytes()
    assert (ecg.fs_hz, ir.fs_hz) == pytest.approx((250, 102), rel=0.001)
    report = cli("verify", path, "--json").json
    assert (report["bit_exact"], report["target"], report["gaps"]) == (True, "capture", 0)


def test_it_never_overwrites_silently(tmp_path, cli):
    path = tmp_path / "a.dcap"
    path.write_text("precious")
    refused = cli("record", "micropython", "-o", path, "--seconds", 3)
    assert (refused.status, path.read_text()) == (2, "precious")
    assert "--force" in refused.err
    outcome = cli("record", "micropython", "-o", path, "--seconds", 8, "--force")
    assert outcome.status == 0
    for expected in ("Hz", "bpm", "good beats", "lost: 0.0 %"):
        assert expected in outcome.out


def test_it_goes_on_through_a_reset_and_a_pulled_cable(tmp_path):
    shown = []
    with simulate(faults=[Fault("reset", 5, 0), Fault("pull-cable", 12, 3)]) as board:
        result = record(board, tmp_path / "a.dcap", seconds=22, show=shown.append)
    assert result.channels["ecg"].gaps == 2
    assert 15 < result.channels["ecg"].lost_percent < 30
    assert any("reconnecting" in str(progress.trouble) for progress in shown)
    ecg = read_capture(tmp_path / "a.dcap").channels[0]
    assert len(ecg.samples) / ecg.fs_hz == pytest.approx(22, abs=0.5)
    assert verify_capture(tmp_path / "a.dcap").bit_exact


def test_it_reopens_a_port_that_went_away(tmp_path, served):
    served.board.bench.inject(Fault("pull-cable", 1, 0.5))

    def stop_after_the_gap(progress):
        if progress.gaps:
            raise KeyboardInterrupt

    with closing(SerialPort(served.url)) as port:
        result = record(port, tmp_path / "a.dcap", seconds=60, show=stop_after_the_gap)
    assert result.channels["ecg"].gaps == 1


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_the_file_opens_however_the_program_ends(tmp_path, served, ending):
    path = tmp_path / "a.dcap"
    command = [sys.executable, "-m", "dicrotic", "record", served.url, "-o", path]
    with subprocess.Popen(
        command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler)
    ) as process:
        while process.poll() is None and not (path.exists() and path.stat().st_size > 4000):
            time.sleep(0.05)
        process.send_signal(ending)
    assert process.returncode == (0 if ending == signal.SIGINT else -signal.SIGKILL)
    assert len(read_capture(path).channels[0].samples) > 400


def test_a_full_disk_stops_it_with_the_cause_and_the_file_opens(tmp_path):
    code = (
        "import resource, sys, dicrotic.apps.cli.main as cli, dicrotic.board_tools.recorder as r;"
        "from dicrotic.link.capture import CaptureWriter as W; made = W.__init__;"
        "W.__init__ = lambda *a: (resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000)),"
        " made(*a))[1]; sys.exit(cli.main(sys.argv[1:]))"
    )
    arguments = ["record", "micropython", "-o", tmp_path / "a.dcap", "--seconds", "60"]
    process = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True)
    assert process.returncode == 2
    assert b"cannot grow" in process.stderr
    assert len(read_capture(tmp_path / "a.dcap").channels[0].samples) > 1000
