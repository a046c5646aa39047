"""Build all the Cython under UBSan, so that an overflow aborts instead of wrapping.

The copy that is built also gets the example of docs/adding-a-kernel.md. That tests the page, and
shows that a new chain is driven without being named here.
"""

import json
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from support.data import ROOT

# Python's own flags make signed overflow wrap, so these must come last on the command line.
FLAGS = (
    "-O1 -fno-wrapv -fstrict-overflow "
    "-fsanitize=undefined,float-cast-overflow -fno-sanitize-recover=all"
)
PAST_THE_BOUND = """
import numpy as np
from dicrotic import fixedpoint
fixedpoint.create("moving_sum", (8, 0)).process(np.full(8, 2**29, dtype=np.int32))
"""


def copy_checkout(folder):
    ignored = shutil.ignore_patterns("*.so", "__pycache__")
    for name in ("boards", "firmware", "fixedpoint", "host", "hw_sim"):
        shutil.copytree(ROOT / name, folder / name, ignore=ignored)
    shutil.copy(ROOT / "setup.py", folder)


def build_sanitized(folder):
    """Give the folder to import the build from."""
    compiler = os.environ.get("CC") or sysconfig.get_config_var("CC")
    wrapper = folder / "cc"
    wrapper.write_text(f'#!/bin/sh\nexec {compiler} "$@" {FLAGS}\n')
    wrapper.chmod(0o755)
    command = shlex.quote(str(wrapper))
    built = python(
        "setup.py",
        "build",
        "--build-lib=lib",
        cwd=folder,
        CC=command,
        LDSHARED=f"{command} -shared",
    )
    assert built.returncode == 0, built.stderr[-3000:]
    return folder / "lib"


def python(*arguments, cwd, **variables):
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, **variables},
        capture_output=True,
        text=True,
    )


# One test, so that parallel workers do not each make the build.
@pytest.mark.skipif(sys.platform != "linux", reason="the sanitized build is set up for Linux")
def test_no_chain_has_undefined_behaviour_and_an_overflow_would_show(tmp_path):
    copy_checkout(tmp_path)
    library = build_sanitized(tmp_path)
    place = {"cwd": tmp_path, "PYTHONPATH": f"{library}{os.pathsep}{ROOT / 'tests'}"}

    control = python("-c", PAST_THE_BOUND, **place)
    assert control.returncode != 0
    assert "signed integer overflow" in control.stderr

    run = python(Path(__file__).with_name("sanitized_run.py"), library, **place)
    assert run.returncode == 0, f"{run.stdout.splitlines()[-1:]}\n{run.stderr[-3000:]}"
    assert "ppg default" in run.stdout

    verified = python("-m", "dicrotic", "verify", "--no-stress", "--json", **place)
    assert json.loads(verified.stdout)["bit_exact"]
