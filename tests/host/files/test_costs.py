"""Memory follows the samples that are present: each of these reads under a cap of 2 GiB."""

import json
import os
import subprocess
import sys

import pytest

from support.logs import light, microvolts

resource = pytest.importorskip("resource")
IR = light(100, 60)


def capped(*arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))

    command = [sys.executable, "-m", "dicrotic", *map(str, arguments), "--json"]
    # Each of OpenBLAS's threads sets address space aside.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=cap, env=environment)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


def test_a_clock_that_jumps_by_days(log):
    rows = (f"{i / 100 + 13 * 86_400 * (i >= 3000):.2f},{ir}" for i, ir in enumerate(IR))
    beats, notes = capped("beats", log(["time_s,ir", *rows]))
    assert len(beats["times_s"]) == pytest.approx(72, abs=4)
    assert "jumps by 13 days" in notes


def test_two_lines_of_20_mib(log):
    minute = ",".join(map(str, 2000 + microvolts(1000, 60)))
    lines = [",".join([minute] * 70)] * 2
    beats, _ = capped("beats", log(lines), "--fs", 1000, "--signal", "ecg")
    assert len(beats["times_s"]) == pytest.approx(70 * 72, rel=0.02)
