import json
import signal
import socket
import subprocess
import sys
import urllib.request

import pytest

from dicrotic.verification import verify_capture
from support.monitor import until


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_it_prints_its_address_serves_and_ends_with_the_recording_whole(ending, tmp_path):
    def ask(name, body=None):
        request = urllib.request.Request(url + name, body, {"Content-Type": "application/json"})
        with opener.open(request) as response:
            return json.load(response)

    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    command = [sys.executable, "-m", "dicrotic", "monitor", "--json", "--no-browser", "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        [*command, "--speed", "5"],
        cwd=tmp_path,
        # A shell's background job would hand down an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **pipes,
    ) as process:
        try:
            url = json.loads(process.stdout.readline())["url"]
            assert url.startswith("http://127.0.0.1:") and "token" not in url
            until(lambda: ask("api/live")["status"] == "live")
            assert not list(tmp_path.iterdir())
            ask("api/record", b'{"on": true}')
            until(lambda: ask("api/live")["recording"]["seconds"] > 2)
            process.send_signal(ending)
            assert process.communicate(timeout=30) == (b"", b"")
        finally:
            process.kill()
    assert process.returncode == 0
    assert verify_capture(next((tmp_path / "recordings").iterdir())).bit_exact


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.csv"], "missing.csv"),
        (["/dev/ttyNoSuchBoard"], "no port"),
        (["loop://", "--format", "legacy", "--fs", "5"], "--fs"),
        (["--speed", "0"], "--speed"),
        (["--spo2-calibration", "110"], "not a curve"),
        (["--folder", __file__], "not a folder"),
        (["--board", "nothing"], "nothing"),
        (["--norms", "missing.csv"], "missing.csv"),
    ],
)
def test_bad_input_is_one_sentence(cli, arguments, words):
    outcome = cli("monitor", "--no-browser", "--port", 0, *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err and outcome.err.count("\n") == 1


def test_a_taken_port_is_explained(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = cli("monitor", "--no-browser", "--port", taken.getsockname()[1])
    assert outcome.status == 2 and "--port" in outcome.err
