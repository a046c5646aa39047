import os
import subprocess
import sys
import tomllib

from dicrotic.targets import simulate
from dicrotic.virtual import VirtualPort
from support.data import ROOT
from support.firmware import edited_firmware, plain_board

EXAMPLE = ROOT / "examples/test_device.py"


def run_pytest(folder, *arguments):
    """Load the plugin that pyproject.toml names, however the package was installed."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    plugin = project["entry-points"]["pytest11"]["dicrotic"]
    command = [sys.executable, "-m", "pytest", "-p", plugin, "-p", "no:cacheprovider", "-rs"]
    environment = {**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    return subprocess.run(
        [*command, *arguments], cwd=folder, env=environment, capture_output=True, text=True
    ).stdout


def test_the_example_runs_on_a_target_and_on_a_port(tmp_path):
    with VirtualPort(simulate(board=plain_board()), speed=2) as port:
        targets = ("--dicrotic-target=micropython", f"--dicrotic-target={port.url}")
        printed = run_pytest(tmp_path, EXAMPLE, *targets)
    assert "7 passed, 1 skipped" in printed, printed
    assert "needs a simulated bench" in printed


def test_wrong_firmware_fails_and_a_wrong_target_is_explained(tmp_path):
    copy = edited_firmware(tmp_path, "kernels/moving_sum.py", "head += 1", "head += 0")
    options = (f"--dicrotic-firmware={copy}", "--dicrotic-target=micropython")
    printed = run_pytest(tmp_path, EXAMPLE, "-k", "streams", *options, "--dicrotic-target=toaster")
    assert "1 failed" in printed and "kernel moving_sum" in printed
    assert "'toaster' is neither a port nor a target" in printed


def test_other_projects_keep_their_own_device_and_load_nothing_heavy(tmp_path):
    (tmp_path / "test_other.py").write_text(
        "import sys, pytest\n"
        "@pytest.mark.parametrize('device', ['cpu', 'gpu'])\n"
        "def test_it(device):\n"
        "    assert not {'scipy', 'serial', 'wasmtime'} & set(sys.modules)\n"
    )
    targets = ("--dicrotic-target=micropython", "--dicrotic-target=pico")
    assert "2 passed" in run_pytest(tmp_path, *targets)
