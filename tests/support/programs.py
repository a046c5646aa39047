"""Our own sketch and scripts, as a user's programs."""

import importlib.util
import shutil
import subprocess
import textwrap

import pytest

from dicrotic.programs.sketches import build_command
from support.data import ROOT

SCRIPTS = ROOT / "tests" / "host" / "programs" / "scripts"
SKETCH = ROOT / "tests" / "host" / "programs" / "sketches" / "Pulse"

needs_arduino = pytest.mark.skipif(
    not (shutil.which("arduino-builder") and importlib.util.find_spec("yasimavr")),
    reason="no arduino-builder or no yasimavr",
)


def compiled(sketch, folder, *libraries):
    """Build with the real Arduino core, and give the .elf. The .hex lies beside it."""
    folder.mkdir(exist_ok=True)
    main = sketch / f"{sketch.name}.ino"
    done = subprocess.run(build_command(main, folder, libraries), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return folder / f"{main.name}.elf"


def script(folder, source):
    """Write a main.py that can import `oximeter`."""
    shutil.copy(SCRIPTS / "oximeter.py", folder)
    (folder / "main.py").write_text(textwrap.dedent(source), "utf-8")
    return folder / "main.py"


def kinds(run):
    return [finding.kind for finding in run.findings]


def texts(run):
    return [line.text for line in run.lines]
