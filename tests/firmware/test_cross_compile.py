import subprocess

import mpy_cross
import pytest

from support.data import ROOT


@pytest.mark.parametrize("architecture", ["armv6m", "xtensawin", "rv32imc"])
def test_every_module_compiles_to_native_code(architecture, tmp_path):
    sources = sorted((ROOT / "firmware").rglob("*.py"))
    assert sources
    for source in sources:
        arguments = (f"-march={architecture}", "-o", str(tmp_path / "out.mpy"), str(source))
        process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        printed = process.communicate()[0].decode()
        assert process.returncode == 0, printed
