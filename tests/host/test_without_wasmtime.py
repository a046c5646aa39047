"""On a 32-bit Raspberry Pi, wasmtime installs and then fails to import."""

import json
import shutil
import subprocess
import sys

import pytest

from support.data import ROOT

COMMANDS = {
    "doctor": ["doctor", "--json"],
    "doctor for a board": ["doctor", "--board", "pico", "--json"],
    "verify": ["verify", "--seconds", "1"],
    "verify a capture": ["verify", "old.dcap"],
    "build": ["build", "--board", "pico"],
    "build for an ATmega": ["build", "--board", "uno"],
    "flash": ["flash", "--board", "pico", "--port", "./no-port"],
    "simulate": ["simulate", "--seconds", "1"],
    "beats": ["beats", "old.dcap", "--signal", "ecg"],
    "convert": ["convert", "old.dcap", "-o", "old.csv"],
}
PROGRAM = """
import contextlib, io, json, sys
import serial.tools.list_ports
serial.tools.list_ports.comports = list
from dicrotic.apps.cli.main import main
import dicrotic.apps.monitor.server, dicrotic.board_tools.recorder, dicrotic.pytest_plugin
outcomes = {}
for name, arguments in json.loads(sys.argv[1]).items():
    said = io.StringIO()
    with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
        outcomes[name] = main(arguments), said.getvalue()
print(json.dumps(outcomes))
"""


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pi")
    (folder / "wasmtime.py").write_text('raise RuntimeError("unsupported architecture: armv7l")')
    shutil.copy(ROOT / "tests/host/link/capture/version1_pico.dcap", folder / "old.dcap")
    command = [sys.executable, "-c", PROGRAM, json.dumps(COMMANDS)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("name", ["verify", "build", "build for an ATmega", "flash", "simulate"])
def test_what_needs_it_says_so_in_a_sentence(outcomes, name):
    status, said = outcomes[name]
    assert (status, said.count("\n")) == (2, 1)
    assert "wasmtime" in said and "64-bit" in said


@pytest.mark.parametrize("name", ["doctor", "verify a capture", "beats", "convert"])
def test_the_rest_works(outcomes, name):
    assert outcomes[name][0] == 0, outcomes[name][1]


def test_doctor_names_it_for_a_board_that_is_to_be_flashed(outcomes):
    status, said = outcomes["doctor for a board"]
    problems = [f["topic"] for f in json.loads(said)["findings"] if f["state"] == "problem"]
    assert (status, problems) == (1, ["wasmtime"])
